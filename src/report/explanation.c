/*
 * explanation.c
 *		The report that eod_explain() gives a person.
 *
 * It tells what happened in one sentence, and then where: the worst groups, the
 * largest breaks, the outliers and a picture.  It ends with what to ask next.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "report/advice.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "series/summary.h"
#include "report/explanation.h"
#include "report/plot.h"
#include "report/row_table.h"

typedef struct Report
{
	EodPage page;
	const char *function; /* to name in calls */
	const EodDependency *dependency;
	const EodRelation *relation;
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

static const char *
times(int64 count)
{
	return count == 1	? "once"
		   : count == 2 ? "twice"
						: eod_text_count(count, "time");
}

/* A list as the subject of a sentence.  A verb gives one column's direction. */
static char *
subject(const Report *report, EodTerms terms)
{
	if (terms.count > 1)
		return psprintf("(%s)", eod_format_terms(report->relation, terms));
	return pstrdup(quote_identifier(
		eod_column_name(report->relation, terms.terms[0].column)));
}

static const char *
moves(EodTerms terms, bool forward)
{
	return forward != (terms.count == 1 && terms.terms[0].descending) ? "rises"
																	  : "falls";
}

static char *
describe_success(const Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodCounts *counts = &report->scan->counts;
	char *lhs = subject(report, dependency->lhs);
	char *rhs = subject(report, dependency->rhs);
	char *where =
		dependency->partition.count == 0 ? ""
		: report->summary.groups == 1
			? ", in its one group"
			: psprintf(", in each of %s",
					   eod_text_count(report->summary.groups, "group"));

	if (counts->total == 0)
		return "Valid, since there are no rows.";
	if (!counts->compared)
		return psprintf(
			"Valid, but only because there are no two rows to compare. %s",
			eod_why_vacuous(dependency, counts));
	if (dependency->op == EOD_OP_FUNCTIONAL)
		return psprintf("Valid: %s never differs for the same %s%s.", rhs, lhs,
						where);
	return psprintf("Valid: %s %s %s as %s %s%s.", rhs,
					(dependency->op & EOD_MERGE) ? "always" : "never",
					moves(dependency->rhs, dependency->op & EOD_MERGE), lhs,
					moves(dependency->lhs, true), where);
}

static char *
describe_failure(const Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodSummary *summary = &report->summary;
	const char *joint = summary->swaps > 0 ? " and" : "";
	char *lhs = subject(report, dependency->lhs);
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfoString(&text, subject(report, dependency->rhs));
	if (summary->swaps > 0)
		appendStringInfo(&text, " %s %s", moves(dependency->rhs, false),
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
		appendStringInfo(&text, " as %s %s", lhs, moves(dependency->lhs, true));
	appendStringInfoChar(&text, '.');
	return text.data;
}

/*
 * They do if they cost little more than the rows at fault.  The good rows that
 * a shift makes outliers count only if the NULLs fit them closely.
 */
static bool
nulls_explain_it(const Report *report)
{
	int64 outliers = report->summary.outliers.count;

	return report->advice.explaining != NULL &&
		   report->advice.lost <= Max(2 * (outliers - report->summary.shifted),
									  outliers + outliers / 20);
}

static void
print_opening(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodCounts *counts = &report->scan->counts;
	int64 left_out = counts->total - counts->checked;

	eod_page_paragraph(&report->page, NULL,
					   report->summary.outliers.count > 0
						   ? describe_failure(report)
						   : describe_success(report));
	if (nulls_explain_it(report))
		eod_page_paragraph(&report->page, NULL, report->advice.explaining);
	eod_page_paragraph(
		&report->page, NULL,
		psprintf("Checked %s of %s with op %s%s.",
				 eod_text_count(counts->checked, "row"),
				 quote_identifier(report->relation->name),
				 eod_op_name(dependency->op),
				 left_out == 0
					 ? ""
					 : psprintf("; left out %s with a NULL in %s",
								eod_text_number(left_out),
								eod_format_set(report->relation,
											   dependency->embedding.words))));
}

static void
print_groups(Report *report)
{
	const EodSummary *summary = &report->summary;
	int count = (int) Min(summary->failing_groups, summary->nworst);
	char *cells[EOD_EXAMPLES + 1][3] = {{"rows", "breaks", "outliers"}};
	EodWord ids[EOD_EXAMPLES];
	EodSet columns = {{0}};

	for (int i = 0; i < count; i++)
	{
		const EodGroup *group = &summary->worst[i];

		ids[i] = group->id;
		cells[i + 1][0] = eod_text_number(group->rows.end - group->rows.first);
		cells[i + 1][1] = eod_text_number(group->breaks);
		cells[i + 1][2] = eod_text_number(group->outliers);
	}
	eod_add_terms(&columns, report->dependency->partition);
	eod_page_section(&report->page, "Groups",
					 summary->failing_groups > count
						 ? "The worst; eod_groups() has all."
						 : "Those that fail.");
	eod_page_rows(&report->page, report->scan->fetcher, ids, count, columns,
				  cells[0], lengthof(cells[0]));
}

static char *
describe_step(const Report *report, int64 position)
{
	const EodRows *rows = &report->scan->rows;
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	EodWord *pair = palloc(2 * row_bytes);

	eod_spool_read(rows->spool, (position - 1) * row_bytes, pair,
				   2 * row_bytes);
	return eod_describe_step(&report->summary.scale, pair,
							 pair + rows->layout.width);
}

static void
print_breaks(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodSummary *summary = &report->summary;
	const EodRows *rows = &report->scan->rows;
	char *cells[(EOD_EXAMPLES + 1) * 4] = {"before", "after", "change"};
	int width = eod_has_steps(&summary->scale) ? 4 : 3;
	EodSet columns = eod_relation_primary_key(report->relation);
	EodWord ids[EOD_EXAMPLES];

	cells[width - 1] = "kind";
	for (int i = 0; i < summary->nlargest; i++)
	{
		const EodBreak *found = &summary->largest[i];
		char **line = cells + (i + 1) * width;

		ids[i] = eod_id_at(rows, found->position);
		line[0] = eod_describe_values(report->scan->fetcher,
									  eod_id_at(rows, found->position - 1),
									  dependency->rhs);
		line[1] =
			eod_describe_values(report->scan->fetcher, ids[i], dependency->rhs);
		if (eod_has_steps(&summary->scale))
			line[2] = describe_step(report, found->position);
		line[width - 1] =
			found->violation != EOD_SWAP || summary->disordered
				? unconstify(char *, eod_violation_name(found->violation))
			: found->shift ? "shift"
						   : "stray";
	}
	eod_add_terms(&columns, dependency->partition);
	eod_add_terms(&columns, dependency->lhs);
	eod_page_section(
		&report->page, "Breaks",
		summary->breaks == summary->nlargest
			? "Each row that does not follow the row before it."
			: psprintf("The %s; eod_breaks() has all.",
					   eod_has_steps(&summary->scale) ? "largest" : "first"));
	eod_page_rows(&report->page, report->scan->fetcher, ids, summary->nlargest,
				  columns, cells, width);
}

static char *
describe_outliers(const Report *report)
{
	const EodSummary *summary = &report->summary;
	int64 strays = summary->outliers.count - summary->shifted;
	StringInfoData text;

	initStringInfo(&text);
	appendStringInfo(
		&text, "It holds without %s (%s), and no fewer will do.",
		eod_text_count(summary->outliers.count, "row"),
		percent(summary->outliers.count, report->scan->rows.count));
	if (summary->shifted > 0)
		appendStringInfo(
			&text,
			" But %s like a shift or a reset, with rows in order on both sides, so %s of those may well be good.",
			summary->shifts == 1
				? "1 break looks"
				: psprintf("%s breaks look", eod_text_number(summary->shifts)),
			strays == 0 ? "all" : eod_text_number(summary->shifted));
	if (summary->disordered)
		appendStringInfoString(
			&text,
			" With so many breaks, this is not a matter of a few bad rows.");
	else if (strays > 0 && summary->shifted > 0)
		appendStringInfoString(&text, strays > summary->nstrays
										  ? " The first of the rest:"
										  : " The rest:");
	else if (strays > summary->nstrays)
		appendStringInfoString(&text,
							   " These are the first; eod_outliers() has all.");
	return text.data;
}

static void
print_outliers(Report *report)
{
	const EodSummary *summary = &report->summary;
	EodWord ids[EOD_EXAMPLES];

	for (int i = 0; i < summary->nstrays; i++)
		ids[i] = eod_id_at(&report->scan->rows, summary->strays[i]);
	eod_page_section(&report->page, "Outliers", describe_outliers(report));
	if (summary->nstrays > 0)
		eod_page_rows(&report->page, report->scan->fetcher, ids,
					  summary->nstrays, eod_witness_columns(report->dependency),
					  NULL, 0);
}

static void
print_plot(Report *report)
{
	const EodDependency *dependency = report->dependency;
	const EodGroup *group = &report->summary.worst[0];
	const char *legend =
		group->outliers > 0 ? "by rank; X marks outliers." : "by rank.";

	eod_page_section(
		&report->page, "Plot",
		dependency->partition.count == 0
			? psprintf("All rows, %s", legend)
			: psprintf("The %s group, %s = %s, %s",
					   group->outliers > 0 ? "worst" : "largest",
					   subject(report, dependency->partition),
					   eod_describe_values(report->scan->fetcher, group->id,
										   dependency->partition),
					   legend));
	eod_plot(&report->page, dependency, report->scan, &report->summary.outliers,
			 group->rows);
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
			subject(report, (EodTerms){1, rhs.terms})));

	/* Each is to be asked on all the rows that it has. */
	for (int i = 0; i < rhs.count; i++)
		eod_set_remove(single.embedding.words, rhs.terms[i].column);
	for (int i = 0; i < Min(rhs.count, EOD_MAX_ADVICE); i++)
	{
		single.rhs = (EodTerms){1, &rhs.terms[i]};
		eod_page_statement(&report->page,
						   eod_call_pieces(report->function, &single));
	}
	if (rhs.count > EOD_MAX_ADVICE)
		eod_page_line(&report->page, "  and so on.");
}

static void
print_advice(Report *report)
{
	const EodAdvice *advice = &report->advice;

	if (advice->reminder != NULL)
		eod_page_section(&report->page, "Note", advice->reminder);
	for (int i = 0; i < advice->count; i++)
	{
		if (i == 0)
			eod_page_section(&report->page, "Try",
							 advice->suggestions[i].sentence);
		else
			eod_page_paragraph(&report->page, "Or",
							   advice->suggestions[i].sentence);
		eod_page_statement(&report->page,
						   eod_call_pieces(report->function,
										   &advice->suggestions[i].dependency));
	}
}

List *
eod_explanation(EodJob *job, const EodDependency *dependency,
				const char *function)
{
	Report report = {.function = function,
					 .dependency = dependency,
					 .relation = dependency->relation};
	const EodSet *readable = &report.relation->readable;
	EodVerdict verdict;

	eod_warn_of_row_security(report.relation);
	verdict = eod_judge(job, dependency, readable, readable, EOD_ALL_ROWS);
	eod_warn_of_unchecked_rows(dependency, &verdict.counts);
	report.scan = verdict.scan;
	report.series = eod_series_of(report.scan);
	report.summary = eod_summarize(&report.series);
	if (verdict.status != EOD_VALID)
		report.advice =
			eod_advise(dependency, &verdict, &report.summary.outliers);

	print_opening(&report);
	if (report.summary.failing_groups > 1)
		print_groups(&report);
	if (verdict.status != EOD_VALID)
	{
		print_breaks(&report);
		print_outliers(&report);
	}
	if (verdict.counts.compared)
		print_plot(&report);
	if (dependency->rhs.count > 1 && dependency->op != EOD_OP_FUNCTIONAL)
		print_tie_breakers(&report);
	print_advice(&report);
	return report.page.lines;
}
