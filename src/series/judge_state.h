/*
 * judge_state.h
 *		The rows that a judge has at hand, and the explanations that it follows.
 *
 * This is private to judge.c and costs.c.  A judge keeps its latest rows in a
 * ring, and names each by its place in the group, counted from 0.  A row is
 * first added, then measured (its value is read), then weighed (the cheapest
 * explanation in which it is good is found), then decided (its kind is final),
 * and then taken.  Rows far from any fall are neither measured nor weighed.
 */
#ifndef EOD_JUDGE_STATE_H
#define EOD_JUDGE_STATE_H

#include "series/judge.h"
#include "series/typical.h"

/* How many of the latest rows are at hand.  This must be a power of two. */
#define RING_ROWS 8192

/* How many stretches are followed at a time. */
#define MAX_OPEN 8

/* At most this many rows at either end are too few to show a new level. */
#define END_ROWS 2

/* One row in the ring. */
typedef struct Row
{
	EodWord words[EOD_MAX_NARROW_WORDS]; /* see eod_narrow_row() */
	EodWord
		x[EOD_MAX_NARROW_WORDS]; /* the same for X, if its distance counts */
	double value;				 /* about its number, once it is measured */

	/*
	 * In the cheapest explanation in which this row is good: the good row
	 * before it, or -1 if there is none, and this row's EodKind.  Once the row
	 * is decided, "kind" is final, whether the row is good or not.
	 */
	int64 previous;
	uint8 kind;
	uint8 passed; /* the kind for the rows between those two; see Link */
	bool falls;	  /* it is below the row just before it */

	/*
	 * Under "counter", how many rows just before it have its value.  This is -1
	 * if they began with a fall, and so are no reading that was not renewed.
	 */
	int32 repeats;
} Row;

/*
 * An open stretch: an explanation in which all rows since some good row are
 * strays, and which waits for a good row to end it.
 */
typedef struct Stretch
{
	int64 good;			 /* that last good row */
	int64 cost;			 /* of the whole explanation so far */
	int64 lowest;		 /* the lowest stray not below "good", or -1 */
	int64 lowest_before; /* what "lowest" was before the latest stray */

	/* These describe the strays since the last that fell, or the first. */
	int moving;	  /* how many differ from the row before; the first counts */
	int still;	  /* how many repeat the row before */
	double away;  /* their least distance from the good row */
	double depth; /* their greatest distance from it */

	/* These count the steps from one stray to the next. */
	double
		typical; /* the typical step where they began, before they moved it */
	int counted; /* those that are not steep, as a counter's own would be */
	int wild;	 /* the others, but for repeats */
	bool is_broken; /* one falls or leaps */
} Stretch;

/* How an explanation gets to a good row from the good row before it. */
typedef struct Link
{
	int64 cost;
	EodKind kind; /* of the row */

	/*
	 * The kind of any rows in between.  EOD_JUMP means that they are good after
	 * all, and that the first of them is a jump.
	 */
	EodKind passed;
} Link;

struct EodJudge
{
	EodJob *scratch;	   /* reset for each row that is measured or weighed */
	EodStepColumn whole;   /* reads the rows that are added */
	EodStepColumn narrow;  /* reads our copies of them */
	EodStepColumn whole_x; /* those two for X; without steps unless it counts */
	EodStepColumn narrow_x;
	EodStepBounds rule; /* its op says what Y is, if it is a rule */

	/* These are for the current group. */
	EodPace pace;
	int direction;	/* -1 if it is judged upside down, and otherwise 1 */
	bool has_zero;	/* Y may have started from zero */
	bool has_ended; /* all its rows have been added */

	/*
	 * How many of the group's rows are at each stage; each is at most the next.
	 */
	int64 taken;   /* the caller has had their kinds */
	int64 decided; /* their kinds are final */
	int64 weighed; /* their cheapest explanations are known */
	int64 added;

	int64 resumed;	 /* the first row added since the start or a skip */
	int64 measured;	 /* the next row whose value is to be read */
	int64 last_fall; /* the latest row that falls or may leap, or -1 */
	int64 cost;		 /* of the best path that ends at the last weighed row */
	double typical;	 /* the typical step at the row being weighed */
	int nstretches;
	Stretch stretches[MAX_OPEN];	 /* the oldest first */
	EodRises rises;					 /* from which the typical step is taken */
	Row rows[FLEXIBLE_ARRAY_MEMBER]; /* the ring */
};

/* Find the group's n-th row, which must still be in the ring. */
#define ROW(judge, n) (&(judge)->rows[(n) & (RING_ROWS - 1)])

/* Compare two rows exactly, by their keys.  Below 0 means that a is lower. */
static inline int
compare(const EodJudge *judge, int64 a, int64 b)
{
	return judge->direction * eod_compare_words(ROW(judge, a)->words,
												ROW(judge, b)->words, 0,
												judge->narrow.id);
}

/* Is the row after this one known to be below it? */
static inline bool
next_row_falls(const EodJudge *judge, int64 row)
{
	return row + 1 < judge->added && ROW(judge, row + 1)->falls;
}

/* Is a measured row at the zero from which a counter starts? */
static inline bool
is_at_zero(const EodJudge *judge, int64 row)
{
	return judge->has_zero && ROW(judge, row)->value == 0;
}

/*
 * Return the size of the step between two measured rows, which is never
 * negative.  Where that would be NaN, it is infinite.
 */
static inline double
distance(const EodJudge *judge, int64 a, int64 b)
{
	double from = ROW(judge, a)->value;
	double size = fabs(ROW(judge, b)->value - from);

	/* Close doubles differ mostly by their rounding, so subtract exactly. */
	if (size < fabs(from) / 65536)
		size = fabs(eod_double_of_number(eod_step(
			&judge->narrow, ROW(judge, a)->words, ROW(judge, b)->words)));
	return isnan(size) ? INFINITY : size;
}

static inline bool
is_counter(const EodJudge *judge)
{
	return judge->rule.op == EOD_OP_COUNTER;
}

/* Is a leap to this row too near the end to show that its level will stay? */
static inline bool
is_last_leap(const EodJudge *judge, int64 good, int64 row)
{
	return judge->has_ended && row == judge->added - 1 &&
		   row - good <= END_ROWS;
}

/* Return how far apart in X two rows are, if the distance in X counts. */
static inline EodNumber
x_distance(const EodJudge *judge, int64 a, int64 b)
{
	return eod_distance(eod_number_in_row(&judge->narrow_x, ROW(judge, a)->x),
						eod_number_in_row(&judge->narrow_x, ROW(judge, b)->x));
}

/*
 * Return for how many typical steps there was time from one row to a later one.
 * A silence counts as the rows that it lacks.  Rows that come early count in
 * full, since use does not spread evenly over a short time.
 */
static inline double
span(const EodJudge *judge, int64 a, int64 b)
{
	double rows = (double) (b - a);
	double by_x;

	if (judge->pace.spacing == 0)
		return rows;
	by_x = eod_double_of_number(x_distance(judge, a, b)) / judge->pace.spacing;
	return by_x > rows && isfinite(by_x) ? by_x : rows;
}

#endif
