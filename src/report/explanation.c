/*
 * explanation.c
 *		The report that eod_explain() gives a person.
 *
 * This file decides what a report says, and in what order.  It leads with what
 * happened (headline.c) and why (advice.c): either another question that fits
 * better, or the causes.  It then shows where (examples.c), and ends with what
 * to do next (remedy.c).  The lines are laid out by typeset.c.
 *
 * The rows of a cause are explained, and are not shown as wrong.  So if there
 * are causes, the rows that we show are those of the question without them.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "question/list_syntax.h"
#include "report/advice.h"
#include "report/call.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/examples.h"
#include "report/explanation.h"
#include "report/headline.h"
#include "report/list_advice.h"
#include "report/mended_view.h"
#include "report/remedy.h"
#include "report/text_order.h"

#define NOISE                                                                  \
	"That is too often for a series with a few faults. It is noise, or in places it goes the other way."

/* A question, and what its rows show. */
typedef struct Answer
{
	const EodDependency *dependency;
	EodVerdict verdict;
	EodSummary summary;
} Answer;

/* A report that is being printed. */
typedef struct Report
{
	EodPage page;
	EodJob *job;
	Oid schema; /* of the extension, to name its functions in calls */
} Report;

/* Summarize the rows of a verdict with these faults. */
static Answer *
summarize(const EodDependency *dependency, EodVerdict verdict, EodMarks faults)
{
	Answer *answer = palloc(sizeof(Answer));

	*answer = (Answer){.dependency = dependency, .verdict = verdict};
	eod_breaks_of(&answer->verdict);
	answer->summary =
		eod_summarize(&answer->verdict.series, &answer->verdict.finder,
					  &answer->verdict.breaks, &faults);
	return answer;
}

/* Read the relation, and summarize its rows. */
static Answer *
answer_question(EodJob *job, const EodDependency *dependency)
{
	EodRequest request = eod_request_for_causes(
		dependency->relation, &dependency->relation->readable);
	EodVerdict verdict;
	EodMarks faults;

	request.coverage = EOD_COVERS_WORST_GROUP;
	verdict = eod_reach_verdict(job, dependency, request, EOD_SCAN_ALWAYS);
	faults = verdict.status == EOD_VALID ? *eod_breaks_of(&verdict)
										 : eod_faults_of(&verdict);
	return summarize(dependency, verdict,
					 eod_op_is_judged(dependency->op) ? verdict.kinds : faults);
}

/*
 * Write what happened.  If the rows are taken for the series that was meant,
 * their falls are weighed first, for the sections that follow.
 */
static char *
judge_and_describe(Answer *answer, bool is_series)
{
	if (is_series)
		eod_weigh_falls(&answer->verdict.series, &answer->summary);
	return eod_headline(answer->dependency, &answer->verdict.counts,
						&answer->summary);
}

/* Print the first paragraphs: what happened, and what was checked. */
static void
print_opening(Report *report, Answer *answer, bool is_series)
{
	const EodDependency *dependency = answer->dependency;
	const EodCounts *counts = &answer->verdict.counts;
	int64 left_out = counts->matched - counts->checked;

	eod_page_paragraph(&report->page, NULL,
					   judge_and_describe(answer, is_series));
	if (is_series && answer->summary.is_noise)
		eod_page_paragraph(&report->page, NULL, NOISE);
	eod_page_paragraph(
		&report->page, NULL,
		psprintf("Checked %s of %s%s with op %s%s.",
				 eod_text_count(counts->checked, "row"),
				 eod_quote_name(dependency->relation->name),
				 dependency->conditions == NIL
					 ? ""
					 : psprintf(" (%s)", eod_format_conditions(dependency)),
				 eod_op_text(dependency),
				 left_out == 0
					 ? ""
					 : psprintf("; left out %s with a NULL in %s",
								eod_text_number(left_out),
								eod_format_set(dependency->relation,
											   counts->null_columns.words))));
}

/*
 * Print a sentence and its statement.  A label starts a section, and without
 * one this is an alternative to what was offered last.
 */
static void
print_offer(Report *report, const char *label, EodRemedy offer)
{
	if (label != NULL)
		eod_page_section(&report->page, label, offer.sentence);
	else
		eod_page_paragraph(&report->page, "Or", offer.sentence);
	eod_page_statement(&report->page, offer.statement);
}

/* Print the other questions that do far better. */
static void
print_suggestions(Report *report, const EodAdvice *advice)
{
	for (int i = 0; i < advice->count; i++)
		print_offer(
			report, i == 0 ? "Try" : NULL,
			(EodRemedy){advice->suggestions[i].sentence,
						eod_select_pieces(report->schema, "eod_explain",
										  &advice->suggestions[i].dependency)});
	if (advice->reminder != NULL)
		eod_page_section(&report->page, "Note", advice->reminder);
}

/* Print the table of causes.  There must be one. */
static void
print_causes(Report *report, const EodCauses *found)
{
	int64 left = found->causes[found->count - 1].outliers_left;
	char *cells[(EOD_MAX_CAUSES + 1) * 4] = {"cause", "rows", "explains",
											 "outliers left"};

	for (int i = 0; i < found->count; i++)
	{
		const EodCause *cause = &found->causes[i];
		char **line = cells + (i + 1) * 4;

		line[0] = eod_text_printable(cause->condition);
		line[1] = eod_text_number(cause->covered);
		line[2] = eod_text_number(cause->explained);
		line[3] = eod_text_number(cause->outliers_left);
	}
	eod_page_section(
		&report->page, "Causes",
		left == 0 ? psprintf("It has %s, and holds without these rows.",
							 eod_text_count(found->outliers, "outlier"))
				  : psprintf("It has %s, and only %s without these rows.",
							 eod_text_count(found->outliers, "outlier"),
							 eod_text_number(left)));
	eod_page_table(&report->page, cells, found->count + 1, 4, 0);
}

/* Show the rows at fault, with a note if numbers as text cause the first. */
static void
print_rows(Report *report, const Answer *answer)
{
	const EodScan *scan = answer->verdict.scan;
	const EodMark *mark = &answer->summary.largest[0].mark;
	const char *note;

	eod_print_examples(&report->page, answer->dependency, &answer->verdict,
					   &answer->summary);
	if (answer->summary.swaps == 0)
		return;
	note = eod_text_order_notes(
		answer->dependency, scan->fetcher,
		(EodWord[]){eod_id_at(&scan->rows, mark->before),
					eod_id_at(&scan->rows, mark->rows.first)});
	if (*note != '\0')
		eod_page_section(&report->page, "Note", note + 1);
}

/* Print the rules that may fit Y better than an op. */
static void
print_rules(Report *report, const Answer *answer)
{
	EodRemedy offers[2];
	int count = eod_offer_rules(answer->dependency, &answer->summary,
								report->schema, offers);

	for (int i = 0; i < count; i++)
		print_offer(report, i == 0 ? "Try" : NULL, offers[i]);
}

/* Print the total of a counter or a total, and the view that mends it. */
static void
print_total_and_view(Report *report, const Answer *answer)
{
	EodRemedy total =
		eod_offer_total(answer->dependency, &answer->summary, report->schema);

	eod_page_section(&report->page, "Total", total.sentence);
	if (total.statement == NIL)
		return;
	eod_page_statement(&report->page, total.statement);
	print_offer(report, "Try",
				eod_offer_view(answer->dependency,
							   eod_has_steps(&answer->summary.finder.along),
							   report->schema));
}

/*
 * Show what is wrong with the rows that the causes leave, and return the call
 * to keep.
 */
static EodRemedy
print_rest(Report *report, const EodCauses *found)
{
	const EodDependency *question = found->causes[found->count - 1].without;
	Answer *rest =
		found->rest != NULL
			? summarize(question, found->rest->verdict, found->rest->outliers)
			: answer_question(
				  eod_subjob_begin(report->job, eod_job_spare(report->job)),
				  question);
	int64 outliers = rest->summary.faults.count;

	eod_page_section(&report->page, "The rest", judge_and_describe(rest, true));
	if (rest->summary.is_noise)
		eod_page_paragraph(&report->page, "", NOISE);
	print_rows(report, rest);

	/* A reset makes outliers of good rows, which would mislead in a list. */
	if (rest->summary.good_outliers == 0)
		print_offer(report, "Try",
					eod_list_outliers(question, outliers, report->schema));
	return eod_call_to_keep(question, rest->verdict.counts.checked, outliers,
							report->schema);
}

List *
eod_explanation(EodJob *job, const EodDependency *dependency, Oid schema)
{
	Report report = {.job = job, .schema = schema};
	EodAdvice advice = {0};
	const EodCause *last = NULL; /* of the causes, if there are any */
	Answer *answer;
	EodRemedy keep = {0};

	eod_warn_of_row_security(dependency->relation);
	answer = answer_question(job, dependency);
	eod_warn_of_unchecked_rows(dependency, &answer->verdict.counts);
	if (answer->verdict.status != EOD_VALID &&
		answer->verdict.traits.has_outliers)
		advice = eod_advise(dependency, &answer->verdict,
							&answer->summary.faults, true);
	if (advice.causes.count > 0)
		last = &advice.causes.causes[advice.causes.count - 1];

	/* The falls mean nothing if we have the wrong series in view. */
	print_opening(&report, answer, !advice.doubts_series && last == NULL);
	if (last != NULL)
		print_causes(&report, &advice.causes);
	print_suggestions(&report, &advice);
	eod_print_list_note(&report.page, dependency, &answer->verdict, schema);

	if (last == NULL)
	{
		print_rows(&report, answer);
		print_rules(&report, answer);
		if (eod_has_kinds(&answer->summary) && answer->verdict.counts.compared)
			print_total_and_view(&report, answer);
	}
	else if (last->outliers_left > 0)
		keep = print_rest(&report, &advice.causes);
	else
		keep = eod_call_to_keep(last->without, 0, 0, schema);

	/* A cause may only name the rows after a reset, which a rule would keep. */
	if (last != NULL && !advice.doubts_series)
	{
		eod_weigh_falls(&answer->verdict.series, &answer->summary);
		if (answer->summary.good_outliers > 0)
			print_rules(&report, answer);
	}
	eod_print_period_advice(&report.page, dependency, &answer->verdict, schema);
	if (keep.statement != NIL)
		print_offer(&report, "Keep", keep);
	return report.page.lines;
}
