/*
 * advice.c
 *		Why a dependency fails: another question was meant, or there are causes.
 *
 * A failure often means that the question was slightly wrong.  So we first
 * change one thing at a time: allow ties, reverse Y, or add to partition_by.
 * Each new question is answered on all rows, and is suggested only if it at
 * least halves the outliers, which makes it the main reason for them.
 *
 * The causes (causes/causes.c) of a wrong question are its shadows: of two
 * interleaved meters, either one "explains" all outliers.  So we look for
 * causes only if there is no such question, or if it would make a group of a
 * few rows, at most a tenth of all.  Every number in the advice is exact, which
 * test/sql/advice.sql checks by running it.
 *
 * The sorted rows at hand answer most of our questions.  Where they omit rows
 * that could matter, they still give a bound, and we read the relation again
 * only if that bound leaves the suggestion a chance.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "order/omitted.h"
#include "question/sources.h"
#include "report/advice.h"
#include "report/call.h"
#include "report/caveats.h"
#include "report/group_advice.h"
#include "report/text_width.h"
#include "search/accident.h"

/* Add a suggestion, behind all that leave no more outliers. */
static void
suggest(EodAdvice *advice, const EodDependency *dependency, int64 outliers,
		char *sentence)
{
	int place = advice->count++;

	Assert(place < EOD_MAX_ADVICE);
	for (; place > 0 && outliers < advice->suggestions[place - 1].outliers;
		 place--)
		advice->suggestions[place] = advice->suggestions[place - 1];
	advice->suggestions[place] =
		(EodSuggestion){*dependency, sentence, outliers};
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
 * Suggest the embedding that keeps the most rows, unless it is an accident or
 * leaves nothing to compare.  The result of a search that ends early is still
 * valid, so we take it without a notice.
 */
static void
try_embedding(EodAdvice *advice, const EodDependency *dependency,
			  const EodVerdict *verdict)
{
	const EodRows *rows = &verdict->scan->rows;
	EodRows stored = eod_stored_rows_only(rows);
	EodBest best = eod_search_best(rows, verdict->candidates.words, 1, 2);
	const EodEmbedding *embedding = best.embeddings;
	EodDependency other = *dependency;
	EodAccident accident;

	if (best.count == 0 || !eod_has_pair(&stored, embedding->added.words) ||
		eod_is_accident(rows, embedding, &accident))
		return;
	eod_set_add_all(other.named.words, embedding->added.words, EOD_SET_WORDS);
	eod_derive_embedding(&other);
	suggest(advice, &other, 0,
			psprintf("It holds with %s, which keeps %s of the %s rows.",
					 eod_embedding_argument(&other),
					 eod_text_number(embedding->kept),
					 eod_text_number(verdict->counts.checked)));
}

EodAdvice
eod_advise(const EodDependency *dependency, const EodVerdict *verdict,
		   const EodMarks *outliers, bool look_for_causes)
{
	const EodScan *scan = verdict->scan;
	EodAdvice advice = {0};

	if (dependency->op & EOD_SWAP)
	{
		try_allowing_ties(&advice, dependency, &scan->rows, outliers->count);
		try_other_direction(&advice, dependency, &scan->rows, outliers->count);
	}

	/* Groups are not looked for if a suggestion holds already. */
	if ((advice.count == 0 || advice.suggestions[0].outliers > 0) &&
		!try_grouping(&advice, dependency, scan, outliers) &&
		eod_embedding_is_idle(dependency, &scan->counts))
		advice.reminder =
			"The fourth argument, embedding, only leaves out rows with NULLs. To compare within groups, write partition_by =>.";

	/* A few rows that only agree with each other may be a faulty batch. */
	if (advice.count > 0 && (advice.suggestions[0].dependency.partition.count ==
								 dependency->partition.count ||
							 10 * outliers->count > verdict->counts.checked))
		return advice;

	/* Advice must not turn the verdict into a serialization failure. */
	if (look_for_causes && eod_snapshot_takes_conditions(dependency->relation))
		advice.causes = eod_find_causes(
			scan->rows.job, (EodTrial){dependency, *verdict, *outliers, NULL},
			&dependency->relation->readable);
	else if (verdict->status == EOD_VALID_WITH && advice.count == 0)
		try_embedding(&advice, dependency, verdict);
	return advice;
}

/* Name the causes with their counts, and the embedding that leaves them out. */
static char *
describe_causes(const EodCauses *found)
{
	const EodCause *last = &found->causes[found->count - 1];
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfoString(&text, found->count > 1			? "The causes are "
								  : last->outliers_left > 0 ? "One cause is "
															: "The cause is ");
	for (const EodCause *cause = found->causes; cause <= last; cause++)
		appendStringInfo(&text, "%s%s (%s, %s)",
						 cause == found->causes ? ""
						 : cause < last			? ", "
												: " and ",
						 eod_text_printable(cause->condition),
						 eod_text_count(cause->covered, "row"),
						 eod_text_count(cause->explained, "outlier"));
	appendStringInfo(&text, ". %s.",
					 outcome_with(eod_embedding_argument(last->without),
								  last->outliers_left, found->outliers));
	return text.data;
}

char *
eod_advice_hint(const EodAdvice *advice)
{
	if (advice->causes.count > 0 && advice->count > 0)
		return psprintf("%s Or are those rows a series of their own? %s",
						describe_causes(&advice->causes),
						advice->suggestions[0].sentence);
	if (advice->causes.count > 0)
		return describe_causes(&advice->causes);
	if (advice->count > 0)
		return advice->suggestions[0].sentence;
	return psprintf("eod_explain() shows where it breaks.%s%s",
					advice->reminder != NULL ? " " : "",
					advice->reminder != NULL ? advice->reminder : "");
}
