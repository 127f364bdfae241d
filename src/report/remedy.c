/*
 * remedy.c
 *		The statements with which a report ends: what to look at, and to keep.
 *
 * Where Y looks like a counter, the report offers the rule that says so, since
 * only the user knows.  Under that rule it offers a sum over eod_runs(), and a
 * view (mended_view.c).  Where there are causes, it offers eod_assert() without
 * their rows.
 *
 * We offer no statement that changes rows.  What it would do depends on
 * triggers, constraints and views that we cannot try without running it.
 */
#include "postgres.h"

#include <math.h>

#include "report/call.h"
#include "report/headline.h"
#include "report/remedy.h"
#include "report/text_width.h"
#include "series/step_literal.h"

/* Turn the pieces of a call into those of "SELECT results FROM call". */
static List *
select_from(const char *results, List *call)
{
	linitial(call) = psprintf("\nFROM %s", (char *) linitial(call));
	return lcons(psprintf("SELECT %s", results), call);
}

/*
 * Could Y be a count, by what the catalog says?  It must be one ascending
 * column of numbers, and no id: not in the primary key, nor named like one.
 */
static bool
may_count(const EodDependency *dependency, const EodSummary *summary)
{
	EodSet key = eod_relation_primary_key(dependency->relation);
	const char *name = NameStr(eod_y_column(dependency)->attname);
	const char *suffix = strrchr(name, '_');

	return dependency->rhs.count == 1 && summary->finder.y.sign > 0 &&
		   eod_is_number(summary->finder.y.type) &&
		   !eod_set_has(key.words, dependency->rhs.terms[0].column) &&
		   pg_strcasecmp(suffix != NULL ? suffix + 1 : name, "id") != 0;
}

/* Offer the report under a rule, which fits if Y is as "meaning" says. */
static EodRemedy
offer_rule(const EodDependency *dependency, const char *rule,
		   const char *meaning, Oid schema)
{
	EodDependency other = *dependency;

	other.rule = eod_parse_rule(rule);
	other.op = other.rule->op;
	return (EodRemedy){
		psprintf("If %s is %s, say so to have its falls explained.",
				 eod_subject(other.relation, other.rhs), meaning),
		eod_select_pieces(schema, "eod_explain", &other)};
}

int
eod_offer_rules(const EodDependency *dependency, const EodSummary *summary,
				Oid schema, EodRemedy *offers)
{
	int count = 0;

	if (!summary->may_be_counter || !may_count(dependency, summary))
		return 0;
	offers[count++] =
		offer_rule(dependency, "counter", "a device's counter", schema);
	if (summary->may_be_total)
		offers[count++] = offer_rule(
			dependency, "total", "a running total that gets revised", schema);
	return count;
}

EodRemedy
eod_offer_total(const EodDependency *dependency, const EodSummary *summary,
				Oid schema)
{
	bool grouped = dependency->partition.count > 0;
	List *statement = NIL;

	/* eod_runs() has taken an op for as long as there is eod_judge(). */
	if (eod_function_name(schema, "eod_judge") != NULL)
	{
		statement = select_from(
			grouped ? "group_values, sum(increase)" : "sum(increase)",
			eod_call_pieces(eod_function_name(schema, "eod_runs"), dependency,
							grouped ? "" : ";"));
		if (grouped)
			statement = lappend(statement, "\nGROUP BY group_values;");
	}
	return (EodRemedy){
		psprintf(
			"%s %s %s%s%s.", eod_subject(dependency->relation, dependency->rhs),
			summary->finder.y.sign > 0 ? "gained" : "lost",
			eod_literal_text((EodStepLiteral){.number = summary->increase}),
			grouped ? " in all groups" : "",
			summary->rows_of[EOD_JUMP] > 0 ? ", not counting any jump" : ""),
		statement};
}

EodRemedy
eod_list_outliers(const EodDependency *dependency, int64 outliers, Oid schema)
{
	return (EodRemedy){
		psprintf("List the %s that no cause explains.",
				 eod_text_count(outliers, "outlier")),
		select_from("row_data",
					eod_call_pieces(eod_function_name(schema, "eod_outliers"),
									dependency, ";"))};
}

/* Write a number with two significant digits that is just above a share. */
static char *
just_above(double share)
{
	int decimals = 1 - (int) floor(log10(share));
	double scale = pow(10, decimals);

	return psprintf("%.*f", decimals, (floor(share * scale) + 1) / scale);
}

EodRemedy
eod_call_to_keep(const EodDependency *dependency, int64 checked, int64 outliers,
				 Oid schema)
{
	List *call = eod_select_pieces(schema, "eod_assert", dependency);
	char *last = llast(call);

	/* eod_assert() refuses to vouch for rows that it cannot see. */
	if (dependency->relation->row_security)
		return (EodRemedy){
			"This checks the other rows, of those that you can see.",
			eod_select_pieces(schema, "eod_holds", dependency)};
	if (outliers == 0)
		return (EodRemedy){"This checks the other rows, and passes.", call};

	/* Take the ");" off the last argument, and add one more. */
	llast(call) = psprintf("%.*s,", (int) strlen(last) - 2, last);
	return (EodRemedy){
		psprintf(
			"This checks the other rows. It needs max_error only for the %s still among them.",
			eod_text_count(outliers, "outlier")),
		lappend(call, psprintf("max_error => %s);",
							   just_above(eod_error(outliers, checked))))};
}
