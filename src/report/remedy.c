/*
 * remedy.c
 *		The statements with which a report ends: what to look at, and to keep.
 *
 * Where the falls of a series have kinds, the report offers eod_diagnose() for
 * the strays, and a sum over eod_runs() if there is any other kind.  Where
 * there are causes, it offers eod_assert() without their rows.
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

/* Offer the query that lists the strays; "function" names eod_diagnose(). */
static EodRemedy
list_strays(const EodDependency *dependency, const EodSummary *summary,
			const char *function)
{
	return (EodRemedy){
		psprintf("List the %s, with a mended value for each.",
				 eod_text_count(summary->rows_of[EOD_STRAY], "stray row")),
		lappend(select_from("this_row, mended",
							eod_call_pieces(function, dependency, "")),
				"\nWHERE kind = 'stray';")};
}

/* Offer the query that sums the increase; "function" names eod_runs(). */
static EodRemedy
sum_increase(const EodDependency *dependency, const EodSummary *summary,
			 const char *function)
{
	bool grouped = dependency->partition.count > 0;
	List *statement =
		select_from(grouped ? "group_values, sum(increase)" : "sum(increase)",
					eod_call_pieces(function, dependency, grouped ? "" : ";"));

	return (EodRemedy){
		psprintf(
			"Sum what %s really %s, which comes to %s%s%s.",
			eod_subject(dependency->relation, dependency->rhs),
			summary->finder.y.sign > 0 ? "gained" : "lost",
			eod_literal_text((EodStepLiteral){.number = summary->increase}),
			summary->finder.y.type->unit->after_total,
			grouped ? " in all groups" : ""),
		grouped ? lappend(statement, "\nGROUP BY group_values;") : statement};
}

int
eod_remedies(const EodDependency *dependency, const EodSummary *summary,
			 Oid schema, EodRemedy *remedies)
{
	const char *diagnose = eod_function_name(schema, "eod_diagnose");
	EodDependency lists = *dependency;
	int count = 0;

	/* A database that is at an earlier version has neither function. */
	if (diagnose == NULL)
		return 0;

	/* Neither function takes an op, and the default one is not printed. */
	lists.op = EOD_OP_ORDER;
	if (summary->rows_of[EOD_STRAY] > 0)
		remedies[count++] = list_strays(&lists, summary, diagnose);
	if (summary->rows_of[EOD_STRAY] < summary->kinds.count)
		remedies[count++] = sum_increase(&lists, summary,
										 eod_function_name(schema, "eod_runs"));
	return count;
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
