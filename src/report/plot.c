/*
 * plot.c
 *		A text plot of Y against X, with the outliers marked.
 *
 * Both axes are ranks.  A dependency is about order alone, and ranks exist for
 * every type and list, and do not let one wild value flatten the rest.  Only
 * one partition is drawn: the one with the most outliers, or else most rows.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "order/chain.h"
#include "report/describe.h"
#include "report/plot.h"

#define PLOT_HEIGHT 12
#define PLOT_WIDTH 72
#define MAX_STEP 6 /* columns between two values of X */
#define KEPT_MARK '.'
#define OUTLIER_MARK 'X'

typedef struct Partition
{
	uint32 first; /* its points */
	uint32 end;
	int64 rows;
	int64 outliers;
	uint32 nx;
	uint32 lowest; /* the points with the least and greatest Y */
	uint32 highest;
} Partition;

static Partition
survey(const EodPoints *points, uint32 first)
{
	Partition partition = {
		.first = first, .end = first, .lowest = first, .highest = first};

	do
	{
		uint32 i = partition.end++;

		partition.rows += points->at[i].rows;
		partition.outliers +=
			eod_is_outlier(points, i) ? points->at[i].rows : 0;
		partition.nx += (points->flags[i] & EOD_POINT_NEW_X) != 0;
		if (points->at[i].y < points->at[partition.lowest].y)
			partition.lowest = i;
		if (points->at[i].y > points->at[partition.highest].y)
			partition.highest = i;
		eod_job_tick_at(points->job, i);
	} while (partition.end < points->count &&
			 !(points->flags[partition.end] & EOD_POINT_NEW_PARTITION));
	return partition;
}

static Partition
worst_partition(const EodPoints *points)
{
	Partition worst = survey(points, 0);

	for (Partition next = worst; next.end < points->count;)
	{
		next = survey(points, next.end);
		if (next.outliers > worst.outliers ||
			(next.outliers == worst.outliers && next.rows > worst.rows))
			worst = next;
	}
	return worst;
}

/* Spread 0 .. count - 1 over 0 .. cells - 1. */
static int
scale(uint64 rank, uint64 count, int cells)
{
	return count > 1
			   ? (int) ((rank * (cells - 1) + (count - 1) / 2) / (count - 1))
			   : 0;
}

/* Returns the width that was used. */
static int
draw_points(EodPage *page, const EodPoints *points, const Partition *partition)
{
	char grid[PLOT_HEIGHT][PLOT_WIDTH];
	uint32 low = points->at[partition->lowest].y;
	uint32 ny = points->at[partition->highest].y - low + 1;
	int height = (int) Min(ny, PLOT_HEIGHT);
	int width =
		(int) Min((uint64) (partition->nx - 1) * MAX_STEP + 1, PLOT_WIDTH);
	uint32 x = 0;

	memset(grid, ' ', sizeof(grid));
	for (uint32 i = partition->first; i < partition->end; i++)
	{
		char *cell;

		x += i > partition->first && (points->flags[i] & EOD_POINT_NEW_X);
		cell = &grid[scale(points->at[i].y - low, ny, height)]
					[scale(x, partition->nx, width)];
		if (*cell != OUTLIER_MARK)
			*cell = eod_is_outlier(points, i) ? OUTLIER_MARK : KEPT_MARK;
		eod_job_tick_at(points->job, i);
	}
	for (int line = height - 1; line >= 0; line--)
		eod_page_line(page, psprintf("  | %.*s", PLOT_WIDTH, grid[line]));
	return width;
}

/* The values of a list in the first row of a point. */
static char *
values_at(const EodScan *scan, const EodPoints *points, uint32 point,
		  EodTerms terms)
{
	EodWalk walk = eod_points_walk(points, &scan->rows);
	const EodWord *row;
	HeapTuple tuple;
	StringInfoData text;

	do
		row = eod_walk_next(&walk);
	while (row != NULL && walk.point < point);
	if (row == NULL)
		elog(ERROR, "point %u has no row", point);
	tuple = eod_fetch(scan->fetcher, row[scan->rows.layout.id]).tuple;
	pfree(walk.cursor.stream);

	initStringInfo(&text);
	for (int i = 0; i < terms.count && text.len < 4 * EOD_PAGE_WIDTH; i++)
		appendStringInfo(
			&text, "%s%s", i > 0 ? ", " : "",
			eod_value_text(
				tuple, eod_fetcher_desc(scan->fetcher),
				eod_fetcher_attnum(scan->fetcher, terms.terms[i].column)));
	return eod_text_fit(text.data, EOD_PAGE_WIDTH / 3);
}

static char *
describe_axis(const EodDependency *dependency, const EodScan *scan,
			  const EodPoints *points, EodTerms terms, uint32 from, uint32 to)
{
	return psprintf("%s: from %s to %s",
					eod_format_terms(dependency->relation, terms),
					values_at(scan, points, from, terms),
					values_at(scan, points, to, terms));
}

void
eod_plot(EodPage *page, const EodDependency *dependency, const EodScan *scan,
		 const EodPoints *points)
{
	Partition partition = worst_partition(points);
	char axis[PLOT_WIDTH + 1];
	int width;

	if (dependency->partition.count == 0)
		eod_page_paragraph(page, "Plot",
						   "Both axes by rank; X marks outliers.");
	else
		eod_page_paragraph(
			page, "Plot",
			psprintf(
				"Only %s = %s, which has the most %s. Both axes by rank; X marks outliers.",
				eod_format_terms(dependency->relation, dependency->partition),
				values_at(scan, points, partition.first, dependency->partition),
				partition.outliers > 0 ? "outliers" : "rows"));

	width = draw_points(page, points, &partition);
	memset(axis, '-', sizeof(axis));
	eod_page_line(page, psprintf("  +%.*s", width + 1, axis));
	eod_page_paragraph(page, "  up",
					   describe_axis(dependency, scan, points, dependency->rhs,
									 partition.lowest, partition.highest));
	eod_page_paragraph(page, "  across",
					   describe_axis(dependency, scan, points, dependency->lhs,
									 partition.first, partition.end - 1));
}
