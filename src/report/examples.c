/*
 * examples.c
 *		The sections of a report that show rows: tables of faults, and a plot.
 *
 * The summary (series/summary.h) has the counts, and has picked the worst
 * groups and the largest breaks.  Each section here says in a sentence what it
 * shows, collects the row ids of up to EOD_EXAMPLES rows, and adds cells of its
 * own, such as a count or a mended value. row_table.c fetches those rows and
 * prints them with the cells.
 *
 * The arrays of cells are laid out as eod_page_rows() wants them: "width"
 * headings, and then as many cells for each row.
 */
#include "postgres.h"

#include "report/describe.h"
#include "report/examples.h"
#include "report/headline.h"
#include "report/plot.h"
#include "report/row_table.h"
#include "series/mend.h"

/* Where the sections are printed, and what they are made from. */
typedef struct Examples
{
	EodPage *page;
	const EodDependency *dependency;
	const EodVerdict *verdict;
	const EodScan *scan;
	const EodSummary *summary;
} Examples;

/* Write a share as a percentage, which is never rounded to none or to all. */
static char *
percent(int64 part, int64 whole)
{
	double share = 100.0 * (double) part / (double) whole;

	if (part > 0 && share < 0.05)
		return "<0.1%";
	return part < whole && share >= 99.95 ? ">99.9%"
										  : psprintf("%.1f%%", share);
}

/* Print the worst of the groups that fail, with their counts. */
static void
print_groups(const Examples *examples)
{
	const EodSummary *summary = examples->summary;
	int count = (int) Min(summary->failing_groups, summary->nworst);
	int width = examples->verdict->traits.has_outliers ? 3 : 2;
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
	eod_add_terms(&columns, examples->dependency->partition);
	eod_page_section(examples->page, "Groups",
					 summary->failing_groups > count
						 ? "The worst; eod_groups() has all."
						 : "Those that fail.");
	eod_page_rows(examples->page, examples->scan->fetcher, ids, count, columns,
				  cells, width);
}

/*
 * Write the size of a break.  Under an op that is how the value itself changed,
 * so the sign that DESC gave it is undone.
 */
static char *
describe_step(const Examples *examples, const EodMark *mark)
{
	const EodBreakFinder *finder = &examples->summary->finder;
	EodReadBuffer buffer = eod_read_buffer(examples->scan->rows.job,
										   examples->scan->rows.spool, 0);
	EodNumber step = eod_measure_break(finder, &buffer, mark).step;

	return eod_describe_step(
		finder->y.sign < 0 && !examples->verdict->traits.step_follows_desc
			? eod_negate(step)
			: step,
		finder->y.type);
}

/*
 * Print the largest breaks, each with Y before and after it, its size if Y has
 * steps, and its violation.
 */
static void
print_breaks(const Examples *examples)
{
	const EodDependency *dependency = examples->dependency;
	const EodSummary *summary = examples->summary;
	const EodRows *rows = &examples->scan->rows;
	bool has_steps = eod_has_steps(&summary->finder.y);
	char *cells[(EOD_EXAMPLES + 1) * 4] = {
		"before", "after", pstrdup(examples->verdict->traits.step_name)};
	int width = has_steps ? 4 : 3;
	EodSet columns = eod_relation_primary_key(examples->dependency->relation);
	EodWord ids[EOD_EXAMPLES];

	cells[width - 1] = eod_has_kinds(summary) ? "kind" : "violation";
	for (int i = 0; i < summary->nlargest; i++)
	{
		const EodBreak *found = &summary->largest[i];
		char **line = cells + (i + 1) * width;

		ids[i] = eod_id_at(rows, found->mark.rows.first);
		line[0] = found->mark.before < 0
					  ? ""
					  : eod_describe_values(examples->scan->fetcher,
											eod_id_at(rows, found->mark.before),
											dependency->rhs);
		line[1] = eod_describe_values(examples->scan->fetcher, ids[i],
									  dependency->rhs);
		if (has_steps)
			line[2] = found->mark.before < 0
						  ? ""
						  : describe_step(examples, &found->mark);
		line[width - 1] = pstrdup(eod_violation_name(found->mark.what));
	}
	eod_add_terms(&columns, dependency->partition);
	eod_add_terms(&columns, dependency->lhs);
	eod_page_section(
		examples->page, "Breaks",
		summary->breaks > summary->nlargest
			? psprintf("The %s; eod_breaks() has all.",
					   has_steps ? "largest" : "first")
		: eod_has_kinds(summary)
			? "Each row that breaks the rule, with the last good value before it."
		: eod_has_start(dependency->rule)
			? "Each row that starts wrongly, or does not follow the row before it."
			: "Each row that does not follow the row before it.");
	eod_page_rows(examples->page, examples->scan->fetcher, ids,
				  summary->nlargest, columns, cells, width);
}

/* Print the first strays, each with its mended value.  There must be one. */
static void
print_strays(const Examples *examples)
{
	const EodRows *rows = &examples->scan->rows;
	Form_pg_attribute y = eod_y_column(examples->dependency);
	EodMender *mender =
		eod_mender(&examples->verdict->series, &examples->summary->finder,
				   &examples->summary->faults, y->atttypid, y->atttypmod);
	EodMarkCursor cursor =
		eod_mark_cursor(rows->job, &examples->summary->faults);
	int64 strays = examples->summary->rows_of[EOD_STRAY];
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
		examples->page, "Strays",
		strays > count
			? "The first of the bad values; eod_breaks() has all."
			: "Bad values, after which the series goes on from where it was.");
	eod_page_rows(examples->page, examples->scan->fetcher, ids, count,
				  eod_witness_columns(examples->dependency), cells, 1);
}

/*
 * Say how many outliers there are, and print the first.  None is printed for
 * noise, or where some of them may be good rows.
 */
static void
print_outliers(const Examples *examples)
{
	const EodSummary *summary = examples->summary;
	const EodRows *rows = &examples->scan->rows;
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &summary->faults);
	int64 outliers = summary->faults.count;
	int count = summary->good_outliers > 0 || summary->is_noise
					? 0
					: (int) Min(outliers, EOD_EXAMPLES);
	const char *more = "";
	EodWord ids[EOD_EXAMPLES];

	/* A reset makes outliers of good rows, which nobody should delete. */
	if (summary->good_outliers > 0)
		more = psprintf(" But %s may be good, so do not delete %s.",
						outliers == 1 ? "that row"
						: summary->good_outliers == outliers
							? "all of them"
							: psprintf("%s of them",
									   eod_text_number(summary->good_outliers)),
						outliers == 1 ? "it" : "them");
	else if (count > 0 && outliers > count)
		more = " These are the first; eod_outliers() has all.";
	eod_page_section(
		examples->page, "Outliers",
		psprintf("It holds without %s (%s), and no fewer will do.%s",
				 eod_text_count(outliers, "row"),
				 percent(outliers, examples->scan->counts.checked), more));

	for (int64 i = 0, at = 0; i < count; i++, at++)
	{
		at = eod_next_marked(&cursor, at);
		ids[i] = eod_id_at(rows, at);
	}
	if (count > 0)
		eod_page_rows(examples->page, examples->scan->fetcher, ids, count,
					  eod_witness_columns(examples->dependency), NULL, 0);
}

/* Write the plot's legend for the kinds that occur in a group. */
static char *
describe_signs(const Examples *examples, EodRange group)
{
	EodMarkCursor cursor =
		eod_mark_cursor(examples->scan->rows.job, &examples->summary->faults);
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

/*
 * Plot the worst group.  If none fails, plot the one with the most rows that
 * have a kind, or else the largest.  Under a rule that has kinds, each has its
 * own sign.
 */
static void
print_plot(const Examples *examples)
{
	const EodDependency *dependency = examples->dependency;
	const EodSummary *summary = examples->summary;
	const EodGroup *group = &summary->worst[0];
	bool by_kinds = eod_has_kinds(summary);
	const char *legend =
		by_kinds ? describe_signs(examples, group->rows)
		: group->faults == 0
			? ""
			: psprintf("; X marks %s", examples->verdict->traits.faults_name);

	eod_page_section(
		examples->page, "Plot",
		dependency->partition.count == 0
			? psprintf("All rows, by rank%s.", legend)
			: psprintf("The %s group, %s = %s, by rank%s.",
					   group->breaks > 0   ? "worst"
					   : group->faults > 0 ? "most eventful"
										   : "largest",
					   eod_subject(examples->dependency->relation,
								   dependency->partition),
					   eod_describe_values(examples->scan->fetcher, group->id,
										   dependency->partition),
					   legend));
	eod_plot(examples->page, dependency, examples->scan, &summary->faults,
			 by_kinds, group->rows);
}

void
eod_print_examples(EodPage *page, const EodDependency *dependency,
				   const EodVerdict *verdict, const EodSummary *summary)
{
	Examples examples = {page, dependency, verdict, verdict->scan, summary};

	if (summary->failing_groups > 1)
		print_groups(&examples);
	if (summary->breaks > 0)
		print_breaks(&examples);
	if (summary->rows_of[EOD_STRAY] > 0)
		print_strays(&examples);
	if (summary->breaks > 0 && verdict->traits.has_outliers)
		print_outliers(&examples);
	if (verdict->scan->counts.compared)
		print_plot(&examples);
}
