/*
 * kinds.c
 *		Find the rows of a series that have a kind, and the breaks among those.
 *
 * Only rows near a fall can have a kind, and the breaks tell us where the falls
 * are.  So we go from fall to fall, and never look at a group that has none.
 * Within a group the judge (judge.c) gets the rows in order, but may skip those
 * far from the next fall.  The kinds that it hands back become marks.
 *
 * A counter may also jump up.  Where it has a bound, the breaks tell us of that
 * too.  Otherwise we judge each group whose rises are uneven enough.
 *
 * The array of kind_table.h is defined here too.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "order/groups.h"
#include "series/kinds.h"

/* The state of eod_find_kinds().  Rows are named by position among all. */
typedef struct Finder
{
	const EodSeries *series;
	const EodBreakFinder *rule;
	EodJob *job; /* a subjob with scratch memory */
	EodReadBuffer buffer;
	EodJudge *judge;  /* NULL until a group falls */
	EodMarks marks;	  /* the result */
	int64 first;	  /* the first row of the group being judged */
	bool is_backward; /* that group is judged upside down */
	int64 added;	  /* how many of its rows the judge has had or skipped */
	EodMark open;	  /* the mark that ends with the last row taken */
	int64 last_good;  /* the group's last good row taken, or -1 */
} Finder;

/*
 * A bad row can add nothing.  And runs.c takes the increases within a run to
 * add up to the step from its first good row to its last, and its wraps.
 */
#define CHECK_KIND(constant, name, role, increase, ...)                        \
	StaticAssertDecl(                                                          \
		(role) == EOD_STARTS_RUN ||                                            \
			((role) == EOD_GOES_ON                                             \
				 ? (increase) == EOD_ADDS_STEP || (increase) == EOD_ADDS_WRAP  \
				 : (increase) == EOD_ADDS_NOTHING),                            \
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
		if (finder->is_backward && finder->last_good < 0 && eod_is_good(kind))
			kind = EOD_BACKWARD;
		if (eod_is_good(kind) || kind != finder->open.what)
			close_mark(finder);
		if (eod_is_good(kind))
			finder->last_good = finder->open.rows.end;
		finder->open.what = kind;
		finder->open.rows.end++;
	}
}

/* Start to judge a group. */
static void
begin_group(Finder *finder, EodRange group)
{
	EodPace pace =
		eod_measure_pace(finder->job, finder->rule, &finder->buffer, group);

	if (finder->judge == NULL)
		finder->judge = eod_judge_create(finder->job, finder->rule,
										 finder->series->rows.stored);
	finder->first = group.first;
	finder->is_backward =
		pace.counts_down && finder->rule->given.op == EOD_OP_COUNTER;
	finder->added = 0;
	finder->last_good = -1;
	finder->open = (EodMark){{group.first, group.first}, -1, 0};
	eod_judge_begin(finder->judge, pace);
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
}

/* Return the first break from a position on that needs an explanation. */
static int64
next_fall(EodMarkCursor *cursor, int64 at)
{
	while ((at = eod_next_marked(cursor, at)) != EOD_NO_MARK &&
		   !(cursor->mark.what & (EOD_SWAP | EOD_STEP)))
		at++;
	return at;
}

EodMarks
eod_find_kinds(const EodSeries *series, const EodBreakFinder *rule,
			   const EodMarks *breaks)
{
	const EodRows *rows = &series->rows;
	Finder finder = {.series = series,
					 .rule = rule,
					 .marks = eod_marks_begin(rows),
					 .job = eod_job_begin_scratch(rows->job)};
	EodMarkCursor cursor = eod_mark_cursor(finder.job, breaks);
	int64 fall = next_fall(&cursor, 0);
	EodRange group = {0};

	eod_require_coverage(&series->rows, EOD_COVERS_FAILING_GROUPS);
	finder.buffer = eod_read_buffer(finder.job, rows->spool, EOD_BLOCK_BYTES);
	eod_job_phase(rows->job, EOD_JUDGING, rows->stored);
	while (group.end < rows->stored &&
		   (fall != EOD_NO_MARK || eod_infers_bound(&rule->given)))
	{
		group = eod_group_at(rows, &finder.buffer, group.end);
		eod_job_advance(rows->job, EOD_JUDGING, group.end - group.first);
		if (fall >= group.end &&
			!eod_has_uneven_rises(finder.job, rule, &finder.buffer, group))
			continue;
		begin_group(&finder, group);
		for (; fall < group.end; fall = next_fall(&cursor, fall + 1))
			judge_rows(&finder, fall + 1);
		end_group(&finder, group.end);
	}
	eod_job_end_scratch(finder.job);
	return finder.marks;
}

EodMarks
eod_find_all_breaks(const EodSeries *series, const EodBreakFinder *finder,
					EodMarks *kinds)
{
	EodMarks breaks = eod_find_breaks(&series->rows, finder);
	EodMarkCursor cursor;

	if (!eod_op_is_judged(finder->given.op))
		return breaks;
	*kinds = eod_find_kinds(series, finder, &breaks);
	eod_spool_end(breaks.spool);
	breaks = eod_marks_begin(&series->rows);
	cursor = eod_mark_cursor(series->rows.job, kinds);
	eod_foreach_marked (at, &cursor)
	{
		EodViolation violation = eod_kinds[cursor.mark.what].violation;

		if (violation != EOD_NO_VIOLATION)
			eod_add_mark(
				&breaks,
				(EodMark){{at, at + 1}, cursor.mark.before, violation});
		CHECK_FOR_INTERRUPTS();
	}
	return breaks;
}
