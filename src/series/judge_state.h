/*
 * judge_state.h
 *		The rows that a judge has at hand, and the explanations that it follows.
 *
 * This is private to judge.c and costs.c.
 */
#ifndef EOD_JUDGE_STATE_H
#define EOD_JUDGE_STATE_H

#include "series/judge.h"
#include "series/typical.h"

/*
 * So many of the latest rows are at hand, and so many stretches are followed.
 */
#define RING_ROWS 8192
#define MAX_OPEN 8

/* Rows are numbered from 0 in their group. */
typedef struct Row
{
	EodWord words[EOD_MAX_NARROW_WORDS]; /* see eod_narrow_step_column() */
	double value;	/* near its position, once it is measured */
	int64 previous; /* the good row before it if it is good, or -1 */
	uint8 kind;		/* if it is good; once it is settled, in any case */
	bool falls;		/* it is below the row before it */
} Row;

/* An explanation in which the rows since a good row are all strays so far. */
typedef struct Stretch
{
	int64 good;			 /* that good row */
	int64 cost;			 /* of the whole explanation */
	int64 lowest;		 /* the lowest stray that is not below "good", or -1 */
	int64 lowest_before; /* the same without the latest stray */
	int moving;			 /* strays that moved, from the last fall on */
	int still;			 /* and those that did not */
	double away;		 /* their least distance from the good row */
	double depth;		 /* and their greatest */
} Stretch;

struct EodJudge
{
	EodJob *scratch;	  /* reset for each row that is measured or weighed */
	EodStepColumn whole;  /* for the rows that are added */
	EodStepColumn narrow; /* for our copies */
	bool may_reset;

	/* Counts of rows; each is at most the next. */
	int64 taken;
	int64 settled; /* their kinds are final */
	int64 weighed; /* their cheapest explanations are known */
	int64 added;

	int64 resumed; /* the first row, or the first after some were passed over */
	int64 measured;	 /* the next row whose value is to be read */
	int64 last_fall; /* the latest row that falls, or -1 */
	int64 cost;		 /* of the last weighed row's being good */
	double typical;	 /* the typical step at the row being weighed */
	int nstretches;
	Stretch stretches[MAX_OPEN]; /* the oldest first */
	EodRises rises;
	Row rows[FLEXIBLE_ARRAY_MEMBER];
};

#define ROW(judge, n) (&(judge)->rows[(n) & (RING_ROWS - 1)])

static inline int
compare(const EodJudge *judge, int64 a, int64 b)
{
	return eod_compare_words(ROW(judge, a)->words, ROW(judge, b)->words, 0,
							 judge->narrow.id);
}

static inline bool
next_row_falls(const EodJudge *judge, int64 row)
{
	return row + 1 < judge->added && ROW(judge, row + 1)->falls;
}

static inline bool
is_at_zero(const EodJudge *judge, int64 row)
{
	return judge->may_reset && ROW(judge, row)->value == 0;
}

/* The size of the step between two measured rows.  Infinite in place of NaN. */
static inline double
distance(const EodJudge *judge, int64 a, int64 b)
{
	double from = ROW(judge, a)->value;
	double size = fabs(ROW(judge, b)->value - from);

	/* The difference of close values is largely their rounding errors. */
	if (size < fabs(from) / 65536)
		size = fabs(eod_double_of_number(eod_step(
			&judge->narrow, ROW(judge, a)->words, ROW(judge, b)->words)));
	return isnan(size) ? INFINITY : size;
}

#endif
