/*
 * advice.c
 *		Other questions that are worth asking when a dependency fails.
 *
 * A failure often means that the question was slightly wrong.  So we change one
 * thing at a time: allow ties, reverse Y, add to the embedding, or add to
 * partition_by.  Each new question is answered on all rows, and is suggested
 * only if it at least halves the outliers.  An embedding must also keep half of
 * the rows.  Every number in a suggestion is exact, which test/sql/advice.sql
 * checks by running them.
 *
 * A Y of two columns may be a start and an end.  We then also offer to check
 * for overlaps, whatever the outliers, and even if the dependency holds.
 *
 * The sorted rows at hand answer most of our questions.  Where they omit rows
 * that could matter, they still give a bound, and we read the relation again
 * only if that bound leaves the suggestion a chance.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "order/omitted.h"
#include "report/advice.h"
#include "report/call.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/group_advice.h"
#include "report/text_width.h"
#include "search/accident.h"

/* Add a suggestion, behind all that cost no more. */
static void
suggest(EodAdvice *advice, const EodDependency *dependency, int64 cost,
		char *sentence)
{
	int place = advice->count++;

	for (; place > 0 && cost < advice->suggestions[place - 1].cost; place--)
		advice->suggestions[place] = advice->suggestions[place - 1];
	advice->suggestions[place] = (EodSuggestion){*dependency, sentence, cost};
}

/* Write what an argument achieves, as a sentence without its full stop. */
static char *
outcome_with(const char *argument, int64 outliers, int64 before)
{
	if (outliers == 0)
		return psprintf("It holds with %s", argument);
	return psprintf("With %s, it has %s in place of %s", argument,
					eod_text_count(outliers, "outlier"),
					eod_text_number(before));
}

/*
 * Count the outliers of the opposite direction, or stop above "limit".  Omitted
 * rows can only add to the count, so they are read only if it is still low.
 */
static int64
count_opposite(const EodDependency *dependency, const EodRows *rows,
			   int64 limit)
{
	EodRows stored = eod_stored_rows_only(rows);
	int64 outliers = eod_count_opposite(&stored, limit);
	EodJob *job;

	if (outliers > limit || !eod_may_omit_rows(&rows->layout))
		return outliers;
	job = eod_subjob_begin(rows->job, eod_job_spare(rows->job));
	outliers = eod_count_opposite(
		&eod_scan(job, dependency, &(EodRequest){.any_group_order = true})
			 ->rows,
		limit);
	eod_subjob_end(job);
	return outliers;
}

/* Return a list in the opposite order, in which the NULLs change ends too. */
static EodTerms
reversed(EodTerms terms)
{
	terms = eod_copy_terms(terms);
	for (int i = 0; i < terms.count; i++)
	{
		EodTerm *term = &terms.terms[i];

		term->descending = !term->descending;
		if (term->nulls != EOD_NULLS_LEFT_OUT)
			term->nulls = term->nulls == EOD_NULLS_FIRST ? EOD_NULLS_LAST
														 : EOD_NULLS_FIRST;
	}
	return terms;
}

/* Suggest reversing Y, if that leaves under half of the outliers "before". */
static void
try_other_direction(EodAdvice *advice, const EodDependency *dependency,
					const EodRows *rows, int64 before)
{
	int64 limit = (before - 1) / 2;
	int64 outliers = count_opposite(dependency, rows, limit);
	EodDependency other = *dependency;

	if (outliers > limit)
		return;
	advice->doubts_series = true;
	other.rhs = reversed(dependency->rhs);
	suggest(advice, &other, outliers,
			psprintf("%s.", outcome_with(eod_list_argument(
											 "rhs", other.relation, other.rhs),
										 outliers, before)));
}

/*
 * Suggest op '~', if some ties are at fault and allowing them leaves at most
 * half of the outliers "before".
 */
static void
try_allowing_ties(EodAdvice *advice, const EodDependency *dependency,
				  const EodRows *rows, int64 before)
{
	EodDependency other = *dependency;
	EodRows loose = *rows;
	EodSweep ties = {.op = rows->op & ~EOD_SWAP};
	int64 outliers;

	if (ties.op == 0 || eod_sweep(rows, &ties))
		return;
	other.op = loose.op = EOD_OP_COMPATIBLE;
	other.rule = eod_rule_of_op(other.op);
	outliers = eod_count_outliers(&loose);
	if (outliers == 0)
		suggest(advice, &other, 0,
				"It holds with op => '~', since only ties are at fault.");
	else if (2 * outliers <= before)
		suggest(advice, &other, outliers,
				psprintf("%s.", outcome_with("op => '~', which allows ties",
											 outliers, before)));
}

/* Suggest one more column for partition_by, and return whether there is one. */
static bool
try_grouping(EodAdvice *advice, const EodDependency *dependency,
			 const EodScan *scan, const EodMarks *outliers)
{
	EodDependency grouped;
	int64 left = eod_find_grouping(dependency, scan, outliers, &grouped);
	char *argument;

	if (left < 0)
		return false;
	advice->doubts_series = true;
	argument =
		eod_list_argument("partition_by", grouped.relation, grouped.partition);
	suggest(advice, &grouped, left,
			psprintf("%s.", outcome_with(argument, left, outliers->count)));
	return true;
}

/*
 * Does an embedding leave two rows in some group?  Omitted rows can only help,
 * so they are read only if the stored ones have no such pair.
 */
static bool
leaves_a_pair(const EodDependency *larger, const EodRows *rows,
			  const EodWord *added)
{
	EodJob *job;
	EodRows stored = eod_stored_rows_only(rows);
	bool compared;

	if (eod_has_pair(&stored, added))
		return true;
	if (eod_count_omitted(rows, added) == 0)
		return false;
	job = eod_subjob_begin(rows->job, eod_job_spare(rows->job));
	compared = eod_scan(job, larger, &(EodRequest){.any_group_order = true})
				   ->counts.compared;
	eod_subjob_end(job);
	return compared;
}

/*
 * Suggest the embedding that keeps the most rows.  One that keeps under half of
 * them is no advice, and that bound ends most searches at once.  The result of
 * a search that ends early is still valid, so we take it without a notice.
 */
static void
try_embedding(EodAdvice *advice, const EodDependency *dependency,
			  const EodVerdict *verdict)
{
	const EodRows *rows = &verdict->scan->rows;
	int64 checked = verdict->counts.checked;
	EodBest best =
		eod_search_best(rows, verdict->candidates.words, 1, (checked + 1) / 2);
	const EodEmbedding *embedding = best.embeddings;
	EodDependency other = *dependency;
	EodAccident accident;
	int64 lost;

	if (best.count == 0 ||
		eod_is_accident(rows, &verdict->candidates, embedding, &accident))
		return;
	lost = checked - embedding->kept;
	eod_set_add_all(other.named.words, embedding->added.words, EOD_SET_WORDS);
	eod_derive_embedding(&other);
	if (!leaves_a_pair(&other, rows, embedding->added.words))
		return;
	suggest(advice, &other, lost,
			psprintf("It holds with %s, which keeps %s of the %s rows.",
					 eod_embedding_argument(&other),
					 eod_text_number(embedding->kept),
					 eod_text_number(checked)));
	advice->lost = lost;
	advice->on_nulls =
		psprintf("NULLs explain it: it holds without the %s with a NULL in %s.",
				 eod_text_count(lost, "row"),
				 eod_format_set(dependency->relation, embedding->added.words));
}

EodAdvice
eod_advise(const EodDependency *dependency, const EodVerdict *verdict,
		   const EodMarks *outliers)
{
	const EodScan *scan = verdict->scan;
	EodAdvice advice = {0};

	if (dependency->op & EOD_SWAP)
	{
		try_allowing_ties(&advice, dependency, &scan->rows, outliers->count);
		try_other_direction(&advice, dependency, &scan->rows, outliers->count);
	}
	if (verdict->status == EOD_VALID_WITH)
		try_embedding(&advice, dependency, verdict);

	/* Groups are not looked for if a suggestion holds on all rows already. */
	if ((advice.count == 0 || advice.suggestions[0].cost > 0) &&
		!try_grouping(&advice, dependency, scan, outliers) &&
		eod_embedding_is_idle(dependency, &scan->counts))
		advice.reminder =
			"The fourth argument, embedding, only leaves out rows with NULLs. To compare within groups, write partition_by =>.";

	/* NULLs are not the explanation if another question holds on all rows. */
	if (advice.count > 0 && advice.suggestions[0].cost == 0)
		advice.on_nulls = NULL;
	return advice;
}

/* Does a period among the breaks of "gap >= 0" end before it starts? */
static bool
has_reversed_period(const EodRows *rows, const EodMarks *breaks)
{
	EodMarkCursor cursor = eod_mark_cursor(rows->job, breaks);

	eod_foreach_marked (at, &cursor)
	{
		if (cursor.mark.what == EOD_REVERSED)
			return true;
		eod_job_tick_at(rows->job, at);
	}
	return false;
}

/*
 * Count the periods that overlap one that starts no later, by reading the
 * relation again.  Returns -1 if some row ends before it starts, so that the
 * columns are not periods.
 */
static int64
count_overlaps(EodJob *caller, const EodDependency *periods)
{
	EodJob *job = eod_subjob_begin(caller, eod_job_spare(caller));
	EodRequest request = {.coverage = EOD_COVERS_BREAKS,
						  .any_group_order = true};
	EodVerdict verdict =
		eod_reach_verdict(job, periods, request, EOD_FIND_BREAKS);
	int64 count = has_reversed_period(&verdict.scan->rows, &verdict.breaks)
					  ? -1
					  : verdict.breaks.count;

	eod_subjob_end(job);
	return count;
}

/*
 * Two columns may be periods if none ends before it starts.  A negative gap
 * means an overlap only if the rows are in the order of their starts, so the
 * question that we offer has the start for its left side.
 */
void
eod_advise_periods(EodAdvice *advice, const EodDependency *dependency,
				   const EodSeries *series)
{
	const EodRows *rows = &series->rows;
	EodRuleColumns y =
		eod_rule_columns(series->format, rows->layout.y, rows->layout.pattern);
	EodDependency periods = *dependency;
	EodBreakFinder finder;
	EodMarks breaks;
	int64 overlaps;

	if (!(dependency->op & EOD_SWAP) || y.count != 2 ||
		y.types[0] != y.types[1] || y.mixed ||
		eod_step_type(y.types[0]) == NULL)
		return;
	periods.lhs = (EodTerms){1, dependency->rhs.terms};
	periods.rule = eod_parse_rule("gap >= 0");
	periods.op = periods.rule->op;
	eod_derive_embedding(&periods);

	/*
	 * If they are not periods, the rows at hand mostly show it, and spare a
	 * scan.
	 */
	finder = eod_break_finder(series, periods.rule);
	breaks = eod_find_breaks(rows, &finder);
	overlaps = has_reversed_period(rows, &breaks)
				   ? -1
				   : count_overlaps(rows->job, &periods);
	if (overlaps < 0)
		return;
	suggest(
		advice, &periods, PG_INT64_MAX,
		psprintf(
			"If the two columns are a start and an end, this asks whether a period overlaps an earlier one: %s.",
			overlaps == 0 ? "none does"
						  : psprintf("%s %s", eod_text_number(overlaps),
									 overlaps == 1 ? "does" : "do")));
}
