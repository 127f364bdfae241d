/*
 * explanation.c
 *		The report that eod_explain() gives a person.
 *
 * This file decides what a report says, and in what order.  It first finds out
 * everything (investigate()), since the opening depends on the advice.  The
 * report then tells what happened (headline.c), shows where (examples.c), adds
 * notes on what is easily misread, and ends with what to do next (advice.c and
 * remedy.c).  The lines are laid out by typeset.c.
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
#include "report/remedy.h"
#include "report/text_order.h"

/* The note on a list offers a call for at most so many of its columns. */
#define MAX_CALLS 4

/* A report that is being printed, and all that was found out for it. */
typedef struct Report
{
	EodPage page;
	Oid schema; /* of the extension, to name its functions in calls */
	const EodDependency *dependency;
	const EodRelation *relation;
	EodVerdict verdict;
	EodSummary summary;
	EodAdvice advice;
} Report;

/*
 * Do NULLs explain the failure, so that the opening should say so?  They do if
 * the best embedding leaves out at most twice as many rows as are wrong, not
 * counting the good rows that a reset makes outliers.  They also do if it fits
 * all outliers closely, with at most a twentieth more rows.
 */
static bool
nulls_explain_it(const Report *report)
{
	int64 outliers = report->summary.faults.count;

	return report->advice.on_nulls != NULL &&
		   report->advice.lost <=
			   Max(2 * (outliers - report->summary.good_outliers),
				   outliers + outliers / 20);
}

/*
 * Print the first paragraphs: what happened, why if we know, and what was
 * checked.
 */
static void
print_opening(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodCounts *counts = &report->verdict.scan->counts;
	int64 left_out = counts->matched - counts->checked;

	eod_page_paragraph(&report->page, NULL,
					   eod_headline(dependency, counts, &report->summary));
	if (report->summary.is_noise && !report->advice.doubts_series)
		eod_page_paragraph(
			&report->page, NULL,
			"That is noise, and not a series with faults: no strays or resets can explain it.");
	if (nulls_explain_it(report))
		eod_page_paragraph(&report->page, NULL, report->advice.on_nulls);
	eod_page_paragraph(
		&report->page, NULL,
		psprintf("Checked %s of %s%s with op %s%s.",
				 eod_text_count(counts->checked, "row"),
				 eod_quote_name(report->relation->name),
				 dependency->conditions == NIL
					 ? ""
					 : psprintf(" (%s)", eod_format_conditions(dependency)),
				 eod_op_text(dependency),
				 left_out == 0
					 ? ""
					 : psprintf("; left out %s with a NULL in %s",
								eod_text_number(left_out),
								eod_format_set(report->relation,
											   counts->null_columns.words))));
}

/* If numbers that are kept as text cause the first break shown, say so. */
static void
print_text_order(Report *report)
{
	const EodRows *rows = &report->verdict.scan->rows;
	const EodMark *mark = &report->summary.largest[0].mark;
	const char *note =
		eod_text_order_notes(report->dependency, report->verdict.scan->fetcher,
							 (EodWord[]){eod_id_at(rows, mark->before),
										 eod_id_at(rows, mark->rows.first)});

	if (*note != '\0')
		eod_page_section(&report->page, "Note", note + 1);
}

/* Write the statement that asks eod_explain() about a dependency, in pieces. */
static List *
call_to_explain(const Report *report, const EodDependency *dependency)
{
	return eod_call_pieces(
		psprintf("SELECT %s", eod_function_name(report->schema, "eod_explain")),
		dependency, ";");
}

/*
 * Point out that several columns on the right are not each checked, and offer a
 * call for each.
 */
static void
print_note_on_lists(Report *report)
{
	EodTerms rhs = report->dependency->rhs;
	EodDependency single = *report->dependency;

	eod_page_section(
		&report->page, "Note",
		psprintf(
			"The columns on the right compare as in ORDER BY: those after %s only break its ties. To learn whether each follows the left, ask about each:",
			eod_subject(report->relation, (EodTerms){1, rhs.terms})));

	for (int i = 0; i < Min(rhs.count, MAX_CALLS); i++)
	{
		single.rhs = (EodTerms){1, &rhs.terms[i]};
		eod_page_statement(&report->page, call_to_explain(report, &single));
	}
	if (rhs.count > MAX_CALLS)
		eod_page_line(&report->page, "  and so on.");
}

/*
 * Print the suggestions and the remedies, each with its statement.  Remedies
 * come first, except that a best suggestion to allow ties goes before them.
 */
static void
print_advice(Report *report)
{
	const EodAdvice *advice = &report->advice;
	EodRemedy steps[EOD_MAX_ADVICE + 2] = {{0}};

	/* "first" is the number of suggestions before the remedies: 0 or 1. */
	int first = advice->count > 0 &&
				advice->suggestions[0].dependency.op == EOD_OP_COMPATIBLE &&
				report->dependency->op != EOD_OP_COMPATIBLE;
	int nremedies = eod_has_kinds(&report->summary)
						? eod_remedies(report->dependency, &report->summary,
									   report->schema, steps + first)
						: 0;

	for (int i = 0; i < advice->count; i++)
		steps[i < first ? i : i + nremedies] = (EodRemedy){
			advice->suggestions[i].sentence,
			call_to_explain(report, &advice->suggestions[i].dependency)};

	if (advice->reminder != NULL)
		eod_page_section(&report->page, "Note", advice->reminder);
	for (int i = 0; i < advice->count + nremedies; i++)
	{
		if (i == 0)
			eod_page_section(&report->page, "Try", steps[i].sentence);
		else
			eod_page_paragraph(&report->page, "Or", steps[i].sentence);
		eod_page_statement(&report->page, steps[i].statement);
	}
}

/* Read the relation, and find out all that is to be told. */
static void
investigate(EodJob *job, Report *report)
{
	const EodDependency *dependency = report->dependency;
	EodRequest request = {.coverage = EOD_COVERS_WORST_GROUP,
						  .candidates = report->relation->readable,
						  .shown = report->relation->readable};
	EodVerdict *verdict = &report->verdict;
	EodMarks faults;

	eod_warn_of_row_security(report->relation);
	*verdict = eod_reach_verdict(job, dependency, request, EOD_SCAN_ALWAYS);
	eod_warn_of_unchecked_rows(dependency, &verdict->scan->counts);
	eod_breaks_of(verdict);
	faults =
		verdict->status == EOD_VALID ? verdict->breaks : eod_faults_of(verdict);
	report->summary = eod_summarize(&verdict->scan->rows, &verdict->finder,
									&verdict->breaks, &faults);
	if (verdict->status != EOD_VALID && verdict->traits.has_outliers)
		report->advice = eod_advise(dependency, verdict, &faults);

	/* Strays and resets mean nothing if we have the wrong series in view. */
	if (!report->advice.doubts_series)
		eod_summarize_kinds(&verdict->series, &report->summary);
	eod_advise_periods(&report->advice, dependency, &verdict->series);
}

List *
eod_explanation(EodJob *job, const EodDependency *dependency, Oid schema)
{
	Report report = {.schema = schema,
					 .dependency = dependency,
					 .relation = dependency->relation};

	investigate(job, &report);
	print_opening(&report);
	eod_print_examples(&report.page, dependency, &report.verdict,
					   &report.summary);
	if (report.summary.swaps > 0)
		print_text_order(&report);
	if (dependency->rhs.count > 1 && (dependency->op & EOD_SWAP))
		print_note_on_lists(&report);
	print_advice(&report);
	return report.page.lines;
}
