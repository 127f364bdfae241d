/*
 * kinds.c
 *		Find the strays, resets, shifts and unsure rows of a series.
 *
 * Only rows near a fall can have a kind, and the breaks tell us where the falls
 * are.  So we go from fall to fall, and never look at a group that has none.
 * Within a group the judge (judge.c) gets the rows in order, but may skip those
 * far from the next fall.  The kinds that it hands back become marks.
 *
 * The array of kind_table.h is defined here too.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "order/groups.h"
#include "series/kinds.h"

/* The state of eod_find_kinds().  Rows are named by position among all. */
typedef struct Finder
{
	const EodSeries *series;
	EodJob *job; /* a subjob with scratch memory */
	EodReadBuffer buffer;
	EodJudge *judge; /* NULL until a group falls */
	EodMarks marks;	 /* the result */
	int64 first;	 /* the first row of the group being judged, or -1 */
	int64 added;	 /* how many of its rows the judge has had or skipped */
	EodMark open;	 /* the mark that ends with the last row taken */
	int64 last_good; /* the group's last good row taken, or -1 */
} Finder;

/*
 * A bad row can add nothing.  And runs.c takes the increases within a run to
 * add up to the step from its first good row to its last.
 */
#define CHECK_KIND(constant, name, role, increase, sign, legend, noun)         \
	StaticAssertDecl(                                                          \
		(role) == EOD_STARTS_RUN ||                                            \
			(increase) ==                                                      \
				((role) == EOD_IS_BAD ? EOD_ADDS_NOTHING : EOD_ADDS_STEP),     \
		"the increase of " #constant " does not suit its role");
EOD_KIND_TABLE(CHECK_KIND)

#define KIND_INFO(constant, ...) {__VA_ARGS__},
const EodKindInfo eod_kinds[EOD_KINDS] = {EOD_KIND_TABLE(KIND_INFO)};

void
eod_require_steps(Oid function, int ncolumns, Oid type)
{
	if (ncolumns > 1)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s() needs a single column in rhs",
					   get_func_name(function)),
				errhint("Ask about each column in turn."));
	if (eod_step_type(getBaseType(type)) == NULL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("%s() cannot judge values of type %s",
				   get_func_name(function), format_type_be(type)),
			errdetail(
				"It goes by the size of their steps, which only numbers, dates, times and intervals have."),
			errhint(
				"Cast the values, or find the rows that are out of order with eod_breaks()."));
}

/* Add the open mark to the result if it has a kind, and open an empty one. */
static void
close_mark(Finder *finder)
{
	EodMark *open = &finder->open;

	if (open->what != EOD_NO_KIND)
		eod_add_mark(&finder->marks, *open);
	*open = (EodMark){{open->rows.end, open->rows.end}, finder->last_good, 0};
}

/* Take all kinds that the judge has ready, and turn them into marks. */
static void
take_kinds(Finder *finder)
{
	EodKind kind;

	while (eod_judge_take(finder->judge, &kind))
	{
		if (eod_is_good(kind) || kind != finder->open.what)
			close_mark(finder);
		if (eod_is_good(kind))
			finder->last_good = finder->open.rows.end;
		finder->open.what = kind;
		finder->open.rows.end++;
	}
}

/* Start to judge the group whose first row is at this position. */
static void
begin_group(Finder *finder, int64 first)
{
	if (finder->judge == NULL)
	{
		EodStepColumn column = eod_y_step_column(finder->series);

		finder->judge =
			eod_judge_create(finder->job, &column, finder->series->rows.stored);
	}
	finder->first = first;
	finder->added = 0;
	finder->last_good = -1;
	finder->open = (EodMark){{first, first}, -1, 0};
	eod_judge_begin(finder->judge);
}

/*
 * Give the judge the group's further rows, up to before position "end".  Only
 * the last of them may be a fall.
 */
static void
judge_rows(Finder *finder, int64 end)
{
	const EodRows *rows = &finder->series->rows;

	for (; finder->first + finder->added < end; finder->added++)
	{
		int64 next = eod_judge_skip(finder->judge, end - 1 - finder->first);
		int64 at = finder->first + next;

		/*
		 * The judge skipped rows, so the next kind is that of the row at "at".
		 */
		if (next > finder->added)
		{
			close_mark(finder);
			finder->open.rows = (EodRange){at, at};
			finder->added = next;
		}
		eod_judge_add(finder->judge,
					  eod_row_at(&finder->buffer, &rows->layout, at));
		take_kinds(finder);
		eod_job_tick_at(finder->job, at);
	}
}

/* Judge the rest of the group, which ends before position "end". */
static void
end_group(Finder *finder, int64 end)
{
	judge_rows(finder, end);
	eod_judge_end(finder->judge);
	take_kinds(finder);
	close_mark(finder);
	finder->first = -1;
}

EodMarks
eod_find_kinds(const EodSeries *series, const EodMarks *breaks)
{
	const EodRows *rows = &series->rows;
	Finder finder = {.series = series,
					 .marks = eod_marks_begin(rows),
					 .job = eod_job_begin_scratch(rows->job),
					 .first = -1};
	EodMarkCursor cursor = eod_mark_cursor(finder.job, breaks);
	EodRange group = {0};

	eod_require_coverage(&series->rows, EOD_COVERS_FAILING_GROUPS);
	finder.buffer = eod_read_buffer(finder.job, rows->spool, EOD_BLOCK_BYTES);
	eod_job_phase(rows->job, EOD_JUDGING, breaks->count);
	eod_foreach_marked (at, &cursor)
	{
		eod_job_advance_at(rows->job, EOD_JUDGING,
						   cursor.offset / sizeof(EodMark));
		if (cursor.mark.what != EOD_SWAP)
			continue;

		/* A fall beyond the current group finishes that, and starts its own. */
		if (at >= group.end && finder.first >= 0)
			end_group(&finder, group.end);
		while (at >= group.end)
			group = eod_group_at(rows, &finder.buffer, group.end);
		if (finder.first < 0)
			begin_group(&finder, group.first);
		judge_rows(&finder, at + 1);
	}
	if (finder.first >= 0)
		end_group(&finder, group.end);
	eod_job_end_scratch(finder.job);
	return finder.marks;
}
