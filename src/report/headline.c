/*
 * headline.c
 *		The first sentences of a report: what happened, in plain words.
 *
 * The sentences speak of the user's columns, and avoid the manual's names for
 * violations: Y "falls" for a swap, "stands still" for a merge, and "differs"
 * for a split.  They are put together from the counts in the summary.  Under
 * the rules "counter" and "total", another sentence counts the kinds.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "question/list_syntax.h"
#include "report/caveats.h"
#include "report/headline.h"
#include "report/text_width.h"

/* Write how often something happens, like "twice" or "3 times". */
static const char *
times(int64 count)
{
	return count == 1	? "once"
		   : count == 2 ? "twice"
						: eod_text_count(count, "time");
}

char *
eod_subject(const EodRelation *relation, EodTerms terms)
{
	if (terms.count > 1)
		return psprintf("(%s)", eod_format_terms(relation, terms));
	return pstrdup(
		eod_quote_name(eod_column_name(relation, terms.terms[0].column)));
}

const char *
eod_moves(EodTerms terms, bool forward)
{
	return forward != (terms.count == 1 && terms.terms[0].descending) ? "rises"
																	  : "falls";
}

/*
 * Write the sentence for a dependency that holds, which says so if that is only
 * because nothing was compared.
 */
static char *
describe_success(const EodDependency *dependency, const EodCounts *counts,
				 int64 groups)
{
	char *lhs = eod_subject(dependency->relation, dependency->lhs);
	char *rhs = eod_subject(dependency->relation, dependency->rhs);
	char *where = dependency->partition.count == 0 ? ""
				  : groups == 1					   ? ", in its one group"
												   : psprintf(", in each of %s",
															  eod_text_count(groups, "group"));

	if (counts->matched == 0 && (dependency->conditions == NIL ||
								 eod_why_vacuous(dependency, counts) == NULL))
		return "Valid, since there are no rows.";
	if (!eod_was_compared(dependency, counts))
		return psprintf(
			"Valid, but only because there are no two rows to compare. %s",
			eod_why_vacuous(dependency, counts));
	if (eod_op_is_rule(dependency->op))
		return psprintf("Valid: %s keeps to the rule as %s %s%s.", rhs, lhs,
						eod_moves(dependency->lhs, true), where);
	if (dependency->op == EOD_OP_FUNCTIONAL)
		return psprintf("Valid: %s never differs for the same %s%s.", rhs, lhs,
						where);
	return psprintf("Valid: %s %s %s as %s %s%s.", rhs,
					(dependency->op & EOD_MERGE) ? "always" : "never",
					eod_moves(dependency->rhs, dependency->op & EOD_MERGE), lhs,
					eod_moves(dependency->lhs, true), where);
}

/*
 * Write the sentence that counts the breaks of each violation, like "y falls
 * twice and stands still once as x rises." It starts with "subject".
 */
static char *
describe_failure(const EodDependency *dependency, const EodSummary *summary,
				 const char *subject)
{
	const char *joint = summary->swaps > 0 ? " and" : "";
	char *lhs = eod_subject(dependency->relation, dependency->lhs);
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfoString(&text, subject);
	if (summary->breaks > summary->swaps + summary->merges + summary->splits)
		appendStringInfo(&text, " breaks the rule %s", times(summary->breaks));
	if (summary->swaps > 0)
		appendStringInfo(&text, " %s %s", eod_moves(dependency->rhs, false),
						 times(summary->swaps));
	if (summary->merges > 0)
		appendStringInfo(&text, "%s stands still %s", joint,
						 times(summary->merges));
	if (summary->splits > 0)
		appendStringInfo(&text, "%s differs %s for the same %s", joint,
						 times(summary->splits), lhs);

	if (dependency->partition.count > 0)
		appendStringInfo(&text, ", in %s of %s",
						 eod_text_number(summary->failing_groups),
						 eod_text_count(summary->groups, "group"));
	else if (summary->splits == 0)
		appendStringInfo(&text, " as %s %s", lhs,
						 eod_moves(dependency->lhs, true));
	appendStringInfoChar(&text, '.');
	return text.data;
}

/* Count the rows by kind, like "2 resets, and 11 stray rows in 3 stretches". */
static char *
describe_kinds(const EodSummary *summary)
{
	int64 left = summary->faults.count;
	StringInfoData text;

	initStringInfo(&text);

	/* Go through the kinds twice: for the good ones, and then for the bad. */
	for (int i = 0; i < 2 * EOD_KINDS; i++)
	{
		EodKind kind = i % EOD_KINDS;
		int64 count = summary->rows_of[kind];

		if (count == 0 || eod_is_good(kind) != (i < EOD_KINDS))
			continue;
		left -= count;
		appendStringInfo(&text, "%s%s",
						 text.len == 0 ? ""
						 : left > 0	   ? ", "
									   : ", and ",
						 eod_text_count(count, eod_kinds[kind].noun));
		if (kind == EOD_STRAY && summary->stretches < count)
			appendStringInfo(&text, " in %s stretch%s",
							 eod_text_number(summary->stretches),
							 summary->stretches > 1 ? "es" : "");
	}
	return text.data;
}

char *
eod_headline(const EodDependency *dependency, const EodCounts *counts,
			 const EodSummary *summary)
{
	char *rhs = eod_subject(dependency->relation, dependency->rhs);
	bool has_kinds = eod_has_kinds(summary) && summary->faults.count > 0;

	if (summary->breaks == 0)
		return psprintf(
			"%s%s", describe_success(dependency, counts, summary->groups),
			has_kinds ? psprintf(" It has %s.", describe_kinds(summary)) : "");
	if (has_kinds)
		return psprintf("%s has %s. %s", rhs, describe_kinds(summary),
						describe_failure(dependency, summary, "It"));
	return describe_failure(dependency, summary, rhs);
}
