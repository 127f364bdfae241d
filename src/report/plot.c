/*
 * plot.c
 *		A text plot of Y against X, with the rows at fault marked.
 *
 * Both axes show where a value comes among the group's distinct values, and not
 * how large it is.  A dependency is about order alone, an order exists for
 * every type and list, and one wild value cannot then flatten the rest.
 *
 * We go through the sorted rows twice.  The first time we count the values of X
 * and sample those of Y, from which we choose where each line of the plot
 * begins.  The second time we put each row into its cell.
 */
#include "postgres.h"

#include "order/radix.h"
#include "report/describe.h"
#include "report/plot.h"
#include "series/kind_table.h"

/* A plot has up to so many lines, or SMALL_HEIGHT for up to FEW_ROWS rows. */
#define PLOT_HEIGHT 10
#define SMALL_HEIGHT 5
#define FEW_ROWS 24

#define PLOT_WIDTH 72
#define MAX_SPACING 6 /* columns from one value of X to the next */
#define MAX_LABEL_WIDTH 64

/* In a large group we find the column once for so many values of X. */
#define STRIDE 256

/* The sample of Y takes about this much memory at most. */
#define SAMPLE_BYTES ((size_t) 256 * 1024)

typedef struct Plot
{
	EodJob *job; /* a subjob, for all that the plot allocates */
	const EodRows *rows;
	EodRange group;
	int ny;			  /* the words of Y's keys */
	EodWord *lowest;  /* a row with the least Y */
	EodWord *highest; /* and one with the greatest */
	uint64 nx;		  /* the number of distinct values of X */
	int height;		  /* in lines */
	EodWord *floors;  /* for each line from the bottom, the least Y on it */
} Plot;

/* Spread the numbers 0 .. count - 1 evenly over the cells 0 .. cells - 1. */
static int
cell_of_rank(uint64 rank, uint64 count, int cells)
{
	return count > 1
			   ? (int) ((rank * (cells - 1) + (count - 1) / 2) / (count - 1))
			   : 0;
}

/*
 * Choose the plot's height, and the least Y of each line, so that the lines get
 * equal shares of the sample's distinct values.  This overwrites the sample.
 */
static void
choose_floors(Plot *plot, EodWord *sample, size_t count)
{
	int ny = plot->ny;
	size_t distinct = 1;

	eod_radix_sort(eod_radix_begin(plot->job, ny, ny), sample, count);
	for (size_t i = 1; i < count; i++)
		if (eod_compare_words(sample + (i - 1) * ny, sample + i * ny, 0, ny) !=
			0)
			eod_copy_words(sample + distinct++ * ny, sample + i * ny, ny);

	plot->height =
		(int) Min(distinct, plot->group.end - plot->group.first <= FEW_ROWS
								? SMALL_HEIGHT
								: PLOT_HEIGHT);
	plot->floors = eod_job_alloc(plot->job, plot->height * eod_row_bytes(ny));

	/* Going downward, the last value that is written to a line is its least. */
	for (size_t rank = distinct; rank-- > 0;)
		eod_copy_words(plot->floors +
						   cell_of_rank(rank, distinct, plot->height) * ny,
					   sample + rank * ny, ny);
}

/*
 * Go through the group to count the values of X, find the extremes of Y, and
 * choose the lines from a sample of Y that includes those extremes.
 */
static void
survey(Plot *plot)
{
	const EodLayout *layout = &plot->rows->layout;
	int64 size = plot->group.end - plot->group.first;
	int64 stride = (int64) (size * eod_row_bytes(plot->ny) / SAMPLE_BYTES) + 1;
	EodWord *sample =
		eod_job_alloc(plot->job, (size / stride + 3) * eod_row_bytes(plot->ny));
	EodPairCursor pair = eod_pair_cursor_on(plot->job, plot->rows, plot->group);
	size_t count = 0;

	for (int64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		if (i == 0 || eod_compare_y(layout, pair.row, plot->lowest) < 0)
			eod_copy_words(plot->lowest, pair.row, layout->width);
		if (i == 0 || eod_compare_y(layout, pair.row, plot->highest) > 0)
			eod_copy_words(plot->highest, pair.row, layout->width);
		plot->nx += pair.previous == NULL ||
					eod_compare_x(layout, pair.previous, pair.row) != 0;
		if (i == (int64) count * stride)
			eod_copy_words(sample + count++ * plot->ny, pair.row + layout->y,
						   plot->ny);
		eod_job_tick_at(plot->job, i);
	}
	eod_copy_words(sample + count++ * plot->ny, plot->lowest + layout->y,
				   plot->ny);
	eod_copy_words(sample + count++ * plot->ny, plot->highest + layout->y,
				   plot->ny);
	choose_floors(plot, sample, count);
}

/*
 * Find the line for a value of Y.  The search starts at "line", that of the row
 * before, which is mostly right.
 */
static inline size_t
line_of(const Plot *plot, const EodWord *y, size_t line)
{
	int ny = plot->ny;

	while (line > 0 &&
		   eod_compare_words(y, plot->floors + line * ny, 0, ny) < 0)
		line--;
	while (line + 1 < (size_t) plot->height &&
		   eod_compare_words(y, plot->floors + (line + 1) * ny, 0, ny) >= 0)
		line++;
	return line;
}

/* Put each row of the group into a grid, and print that with its axes. */
static void
draw(EodPage *page, const Plot *plot, const EodMarks *marks, bool by_kinds)
{
	const EodLayout *layout = &plot->rows->layout;
	int width = (int) Min((plot->nx - 1) * MAX_SPACING + 1, PLOT_WIDTH);
	EodPairCursor pair = eod_pair_cursor_on(plot->job, plot->rows, plot->group);
	EodMarkCursor cursor = eod_mark_cursor(plot->job, marks);
	char grid[PLOT_HEIGHT][PLOT_WIDTH];
	char axis[PLOT_WIDTH + 1];
	uint64 x = 0;
	int column = 0;
	uint64 next_column = 0; /* an X from which the column may be another */
	size_t line = 0;

	memset(grid, ' ', sizeof(grid));
	for (int64 at = plot->group.first; eod_pair_cursor_next(&pair); at++)
	{
		char *cell;
		int what;

		x += pair.previous != NULL &&
			 eod_compare_x(layout, pair.previous, pair.row) != 0;

		/* Spare the divisions while the next STRIDE values share a column. */
		if (x >= next_column)
		{
			column = cell_of_rank(x, plot->nx, width);
			next_column = cell_of_rank(x + STRIDE, plot->nx, width) == column
							  ? x + STRIDE
							  : x + 1;
		}
		line = line_of(plot, pair.row + layout->y, line);
		cell = &grid[line][column];
		what = eod_mark_at(&cursor, at);

		/* A marked row hides the ordinary rows in its cell. */
		if (what != 0)
			*cell = by_kinds ? eod_kinds[what].sign : 'X';
		else if (*cell == ' ')
			*cell = '.';
		eod_job_tick_at(plot->job, at);
	}
	for (int line = plot->height - 1; line >= 0; line--)
		eod_page_line(page, psprintf("  | %.*s", PLOT_WIDTH, grid[line]));
	memset(axis, '-', sizeof(axis));
	eod_page_line(page, psprintf("  +%.*s", width + 1, axis));
}

/* Write an axis's label, given the row ids of the rows at its two ends. */
static char *
describe_axis(const EodRelation *relation, const EodScan *scan, EodTerms terms,
			  EodWord from, EodWord to)
{
	return psprintf(
		"%s from %s to %s", eod_format_terms(relation, terms),
		eod_text_fit(eod_describe_values(scan->fetcher, from, terms),
					 MAX_LABEL_WIDTH),
		eod_text_fit(eod_describe_values(scan->fetcher, to, terms),
					 MAX_LABEL_WIDTH));
}

/* Print the labels of both axes, on one line if they fit. */
static void
label_axes(EodPage *page, const char *up, const char *across)
{
	char *both = psprintf("  up: %s; across: %s", up, across);

	if (eod_text_width(both) <= EOD_PAGE_WIDTH)
		eod_page_line(page, both);
	else
	{
		eod_page_paragraph(page, "  up:", up);
		eod_page_paragraph(page, "  across:", across);
	}
}

void
eod_plot(EodPage *page, const EodDependency *dependency, const EodScan *scan,
		 const EodMarks *marks, bool by_kinds, EodRange group)
{
	const EodRows *rows = &scan->rows;
	const EodLayout *layout = &rows->layout;
	EodJob *job = eod_subjob_begin(rows->job, 0);
	Plot plot = {.job = job,
				 .rows = rows,
				 .group = group,
				 .ny = layout->pattern - layout->y,
				 .lowest = eod_job_alloc0(job, eod_row_bytes(layout->width)),
				 .highest = eod_job_alloc0(job, eod_row_bytes(layout->width))};

	eod_require_coverage(rows, marks->count > 0 ? EOD_COVERS_FAILING_GROUPS
												: EOD_COVERS_WORST_GROUP);
	survey(&plot);
	draw(page, &plot, marks, by_kinds);
	label_axes(page,
			   describe_axis(dependency->relation, scan, dependency->rhs,
							 plot.lowest[layout->id], plot.highest[layout->id]),
			   describe_axis(dependency->relation, scan, dependency->lhs,
							 eod_id_at(rows, group.first),
							 eod_id_at(rows, group.end - 1)));
	eod_subjob_end(job);
}
