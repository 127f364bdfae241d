/*
 * explanation.c
 *		The report that eod_explain() gives a person.
 *
 * It tells what happened in one sentence, and then where: the worst groups, the
 * largest breaks, the rows at fault and a picture.  It ends with what to do
 * next.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "question/list_syntax.h"
#include "report/advice.h"
#include "report/call.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/explanation.h"
#include "report/headline.h"
#include "report/plot.h"
#include "report/remedy.h"
#include "report/row_table.h"
#include "report/text_order.h"
#include "series/mend.h"

#define MAX_CALLS 4 /* for the columns of a list */

typedef struct Report
{
	EodPage page;
	Oid schema; /* of the extension, to name its functions in calls */
	const EodDependency *dependency;
	const EodRelation *relation;
	EodRuleTraits traits;
	const EodScan *scan;
	EodSeries series;
	EodSummary summary;
	EodAdvice advice;
} Report;

/* Never rounded to none or to all. */
static char *
percent(int64 part, int64 whole)
{
	double share = 100.0 * (double) part / (double) whole;

	if (part > 0 && share < 0.05)
		return "<0.1%";
	return part < whole && share >= 99.95 ? ">99.9%"
										  : psprintf("%.1f%%", share);
}

/*
 * They do if they cost little more than the rows at fault.  The good rows that
 * a reset makes outliers count only if the NULLs fit them closely.
 */
static bool
nulls_explain_it(const Report *report)
{
	int64 outliers = report->summary.faults.count;

	return report->advice.explaining != NULL &&
		   report->advice.lost <=
			   Max(2 * (outliers - report->summary.good_outliers),
				   outliers + outliers / 20);
}

static void
print_opening(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodCounts *counts = &report->scan->counts;
	int64 left_out = counts->total - counts->checked;

	eod_page_paragraph(&report->page, NULL,
					   eod_headline(dependency, counts, &report->summary));
	if (report->summary.is_noise && !report->advice.rereads)
		eod_page_paragraph(
			&report->page, NULL,
			"That is noise, and not a series with faults: no strays or resets can explain it.");
	if (nulls_explain_it(report))
		eod_page_paragraph(&report->page, NULL, report->advice.explaining);
	eod_page_paragraph(
		&report->page, NULL,
		psprintf("Checked %s of %s with op %s%s.",
				 eod_text_count(counts->checked, "row"),
				 eod_quote_name(report->relation->name),
				 eod_op_text(dependency),
				 left_out == 0
					 ? ""
					 : psprintf("; left out %s with a NULL in %s",
								eod_text_number(left_out),
								eod_format_set(report->relation,
											   counts->null_columns.words))));
}

static void
print_groups(Report *report)
{
	const EodSummary *summary = &report->summary;
	int count = (int) Min(summary->failing_groups, summary->nworst);
	int width = report->traits.has_outliers ? 3 : 2;
	char *cells[(EOD_EXAMPLES + 1) * 3] = {"rows", "breaks", "outliers"};
	EodWord ids[EOD_EXAMPLES];
	EodSet columns = {{0}};

	for (int i = 0; i < count; i++)
	{
		const EodGroup *group = &summary->worst[i];
		char **line = cells + (i + 1) * width;

		ids[i] = group->id;
		line[0] = eod_text_number(group->size);
		line[1] = eod_text_number(group->breaks);
		if (width > 2)
			line[2] = eod_text_number(group->faults);
	}
	eod_add_terms(&columns, report->dependency->partition);
	eod_page_section(&report->page, "Groups",
					 summary->failing_groups > count
						 ? "The worst; eod_groups() has all."
						 : "Those that fail.");
	eod_page_rows(&report->page, report->scan->fetcher, ids, count, columns,
				  cells, width);
}

/* Under an op that is how the value changed, whatever its direction. */
static char *
describe_step(const Report *report, const EodMark *mark)
{
	const EodBreakFinder *finder = &report->summary.finder;
	EodReadBuffer buffer =
		eod_read_buffer(report->scan->rows.job, report->scan->rows.spool, 0);
	EodNumber step = eod_measure_break(finder, &buffer, mark).step;

	return eod_describe_step(finder->y.sign < 0 &&
									 !report->traits.step_follows_desc
								 ? eod_negate(step)
								 : step,
							 finder->y.type);
}

static void
print_breaks(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodSummary *summary = &report->summary;
	const EodRows *rows = &report->scan->rows;
	bool has_steps = eod_has_steps(&summary->finder.y);
	char *cells[(EOD_EXAMPLES + 1) * 4] = {"before", "after",
										   pstrdup(report->traits.step_name)};
	int width = has_steps ? 4 : 3;
	EodSet columns = eod_relation_primary_key(report->relation);
	EodWord ids[EOD_EXAMPLES];

	cells[width - 1] = eod_has_kinds(summary) ? "kind" : "violation";
	for (int i = 0; i < summary->nlargest; i++)
	{
		const EodBreak *found = &summary->largest[i];
		char **line = cells + (i + 1) * width;

		ids[i] = eod_id_at(rows, found->mark.rows.first);
		line[0] = found->mark.before < 0
					  ? ""
					  : eod_describe_values(report->scan->fetcher,
											eod_id_at(rows, found->mark.before),
											dependency->rhs);
		line[1] =
			eod_describe_values(report->scan->fetcher, ids[i], dependency->rhs);
		if (has_steps)
			line[2] = describe_step(report, &found->mark);
		line[width - 1] = pstrdup(found->kind != EOD_NO_KIND
									  ? eod_kind_name(found->kind)
									  : eod_violation_name(found->mark.what));
	}
	eod_add_terms(&columns, dependency->partition);
	eod_add_terms(&columns, dependency->lhs);
	eod_page_section(&report->page, "Breaks",
					 summary->breaks == summary->nlargest
						 ? "Each row that does not follow the row before it."
						 : psprintf("The %s; eod_breaks() has all.",
									has_steps ? "largest" : "first"));
	eod_page_rows(&report->page, report->scan->fetcher, ids, summary->nlargest,
				  columns, cells, width);
}

static void
print_strays(Report *report)
{
	const EodRows *rows = &report->scan->rows;
	Form_pg_attribute y = eod_y_column(report->dependency);
	EodMender *mender = eod_mender(&report->series, y->atttypid, y->atttypmod);
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &report->summary.kinds);
	int64 strays = report->summary.rows_of[EOD_STRAY];
	char *cells[EOD_EXAMPLES + 1] = {"mended"};
	EodWord ids[EOD_EXAMPLES];
	int count = 0;

	eod_foreach_marked (at, &cursor)
	{
		if (cursor.mark.what != EOD_STRAY)
			continue;
		ids[count++] = eod_id_at(rows, at);
		cells[count] = eod_mend(mender, &cursor.mark, at);
		cells[count] = cells[count] != NULL ? cells[count] : "null";
		if (count == Min(strays, EOD_EXAMPLES))
			break;
	}
	eod_page_section(
		&report->page, "Strays",
		strays > count
			? "The first of the bad values; eod_diagnose() has all."
			: "Bad values, after which the series goes on from where it was.");
	eod_page_rows(&report->page, report->scan->fetcher, ids, count,
				  eod_witness_columns(report->dependency), cells, 1);
}

/* Where the rows have kinds, those say better which are wrong. */
static void
print_outliers(Report *report)
{
	const EodSummary *summary = &report->summary;
	const EodRows *rows = &report->scan->rows;
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &summary->faults);
	int64 outliers = summary->faults.count;
	int count = eod_has_kinds(summary) || summary->is_noise
					? 0
					: (int) Min(outliers, EOD_EXAMPLES);
	const char *more = "";
	EodWord ids[EOD_EXAMPLES];

	if (summary->good_outliers > 0 && summary->swaps == summary->breaks)
		more = psprintf(" But %s of them %s good, so do not delete them.",
						summary->good_outliers == outliers && outliers > 1
							? "all"
							: eod_text_number(summary->good_outliers),
						summary->good_outliers == 1 ? "is" : "are");
	else if (count > 0 && outliers > count)
		more = " These are the first; eod_outliers() has all.";
	eod_page_section(
		&report->page, "Outliers",
		psprintf("It holds without %s (%s), and no fewer will do.%s",
				 eod_text_count(outliers, "row"),
				 percent(outliers, report->scan->counts.checked), more));

	for (int64 i = 0, at = 0; i < count; i++, at++)
	{
		at = eod_next_marked(&cursor, at);
		ids[i] = eod_id_at(rows, at);
	}
	if (count > 0)
		eod_page_rows(&report->page, report->scan->fetcher, ids, count,
					  eod_witness_columns(report->dependency), NULL, 0);
}

static char *
describe_signs(const Report *report, EodRange group)
{
	EodMarkCursor cursor =
		eod_mark_cursor(report->scan->rows.job, &report->summary.kinds);
	bool present[EOD_KINDS] = {0};
	StringInfoData text;

	for (int64 at = group.first; eod_next_marked(&cursor, at) < group.end;
		 at = cursor.mark.rows.end)
		present[cursor.mark.what] = true;
	initStringInfo(&text);
	for (int kind = 0; kind < EOD_KINDS; kind++)
		if (present[kind])
			appendStringInfo(&text, text.len == 0 ? "; %c marks %s" : ", %c %s",
							 eod_kinds[kind].sign, eod_kinds[kind].legend);
	return text.data;
}

static void
print_plot(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodSummary *summary = &report->summary;
	const EodGroup *group = &summary->worst[0];
	bool by_kinds = eod_has_kinds(summary) && group->swaps > 0;
	const char *legend =
		by_kinds ? describe_signs(report, group->rows)
		: group->faults == 0
			? ""
			: psprintf("; X marks %s", report->traits.faults_name);

	eod_page_section(
		&report->page, "Plot",
		dependency->partition.count == 0
			? psprintf("All rows, by rank%s.", legend)
			: psprintf("The %s group, %s = %s, by rank%s.",
					   group->faults > 0 ? "worst" : "largest",
					   eod_subject(report->relation, dependency->partition),
					   eod_describe_values(report->scan->fetcher, group->id,
										   dependency->partition),
					   legend));
	eod_plot(&report->page, dependency, report->scan,
			 by_kinds ? &summary->kinds : &summary->faults, by_kinds,
			 group->rows);
}

/* Where numbers that are kept as text cause the first break shown, say so. */
static void
print_text_order(Report *report)
{
	const EodRows *rows = &report->scan->rows;
	const EodMark *mark = &report->summary.largest[0].mark;
	const char *note =
		eod_text_order_notes(report->dependency, report->scan->fetcher,
							 (EodWord[]){eod_id_at(rows, mark->before),
										 eod_id_at(rows, mark->rows.first)});

	if (*note != '\0')
		eod_page_section(&report->page, "Note", note + 1);
}

static List *
call_to_explain(const Report *report, const EodDependency *dependency)
{
	return eod_call_pieces(
		psprintf("SELECT %s", eod_function_name(report->schema, "eod_explain")),
		dependency, ";");
}

static void
print_tie_breakers(Report *report)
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

/* To allow ties is a better question, which comes before any remedy. */
static void
print_advice(Report *report)
{
	const EodAdvice *advice = &report->advice;
	EodRemedy steps[EOD_MAX_ADVICE + 2] = {{0}};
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
	EodRequest request = {
		.coverage = eod_coverage_for_advice(dependency, EOD_COVERS_WORST_GROUP),
		.candidates = report->relation->readable,
		.shown = report->relation->readable};
	EodVerdict verdict;
	EodMarks faults;

	eod_warn_of_row_security(report->relation);
	verdict = eod_reach_verdict(job, dependency, request, EOD_SCAN_ALWAYS);
	report->traits = verdict.traits;
	report->scan = verdict.scan;
	eod_warn_of_unchecked_rows(dependency, &report->scan->counts);
	eod_breaks_of(&verdict);
	faults = eod_faults_of(&verdict);
	report->series = verdict.series;
	report->summary = eod_summarize(&verdict.scan->rows, &verdict.finder,
									&verdict.breaks, &faults);
	if (verdict.status != EOD_VALID && verdict.traits.has_outliers)
		report->advice =
			eod_advise(dependency, &verdict, &report->summary.faults);
	if (!report->advice.rereads)
		eod_summarize_kinds(&report->series, &report->summary);
	eod_advise_periods(&report->advice, dependency, &report->series);
}

List *
eod_explanation(EodJob *job, const EodDependency *dependency, Oid schema)
{
	Report report = {.schema = schema,
					 .dependency = dependency,
					 .relation = dependency->relation};

	investigate(job, &report);
	print_opening(&report);
	if (report.summary.failing_groups > 1)
		print_groups(&report);
	if (report.summary.breaks > 0)
		print_breaks(&report);
	if (report.summary.rows_of[EOD_STRAY] > 0)
		print_strays(&report);
	if (report.summary.breaks > 0 && report.traits.has_outliers)
		print_outliers(&report);
	if (report.scan->counts.compared)
		print_plot(&report);
	if (report.summary.swaps > 0)
		print_text_order(&report);
	if (dependency->rhs.count > 1 && (dependency->op & EOD_SWAP))
		print_tie_breakers(&report);
	print_advice(&report);
	return report.page.lines;
}
