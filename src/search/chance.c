/*
 * chance.c
 *		The test that tells an explanation of outliers from an accident.
 *
 * To leave out enough rows, or to make enough groups, gets rid of any fault.
 * So a change to a question is evidence only if it removes more faults than a
 * random change of the same size would.  And since we always try many changes
 * and keep the best, each must also pay a "price" for having been chosen: the
 * best of a hundred is allowed to be a hundred times as unlikely.
 *
 * All that eod offers as an explanation passes through eod_beats_chance().
 */
#include "postgres.h"

#include <math.h>

#include "order/chain.h"
#include "search/chance.h"

/* We accept that one in a hundred accidents is taken for an explanation. */
#define ACCIDENT_RATE 0.01

/*
 * The rows of a cause are outliers at three times the rate of the others, or
 * more.  On a large table a smaller difference beats chance too, but nobody
 * could act on it.
 */
#define MIN_RATE_RATIO 3

/*
 * Any one or two outliers have some value that no other row has, and in a wide
 * table some NULL too.  So a condition must explain five to be tight, unless it
 * is about NULLs and was chosen from no more than 32 columns that have any.
 */
#define MIN_TIGHT_OUTLIERS 5
#define MAX_FEW_COLUMNS 32

/* A burst of fewer outliers than this can match a stretch of a value by luck.
 */
#define MIN_BURST_OUTLIERS 10

/*
 * A range of any column that follows X fits all rows after a reset, which are
 * good.  So a close fit speaks for a range only if it removes several bursts.
 */
#define MIN_RANGE_BURSTS 5

/* Return the logarithm of the number of ways to choose k out of n. */
static double
log_choose(double n, double k)
{
	return lgamma(n + 1) - lgamma(k + 1) - lgamma(n - k + 1);
}

bool
eod_beats_chance(int64 successes, int64 trials, double luck, double price)
{
	double k = (double) successes;
	double n = (double) trials;
	double log_exactly;
	double ratio;

	Assert(successes <= trials && luck >= 0 && luck <= 1);
	if (k <= n * luck)
		return false;
	if (luck == 0)
		return true;

	/*
	 * We need the probability of k successes or more.  Above the mean, each
	 * further success is less likely than the one before by at least "ratio".
	 * So a geometric series gives a close upper bound without a loop.
	 */
	log_exactly = log_choose(n, k) + k * log(luck) + (n - k) * log1p(-luck);
	ratio = (n - k) / (k + 1) * luck / (1 - luck);
	return log_exactly - log1p(-ratio) + price <= log(ACCIDENT_RATE);
}

double
eod_price_of(EodChoice choice)
{
	return choice.columns * log(choice.candidates) + log(Max(choice.values, 1));
}

/*
 * Do the rows fit the outliers so closely that no statistics are needed?  They
 * are "tight" if they are at most a third of all rows, at least half of them
 * are outliers, and those are at least half of all outliers.  A table of a few
 * rows, or a fault that is one long burst, can offer no better evidence.
 */
static bool
is_tight(EodTally before, int64 covered, int64 explained)
{
	return 3 * covered <= before.rows && 2 * explained >= covered &&
		   2 * explained >= before.outliers;
}

/*
 * Are the rows a burst of their own, such as one batch?  They are if a whole
 * burst goes with them, and 19 in 20 of them are outliers.  They may then
 * be one of several, or a large part of the table, but a third must be left.
 */
static bool
is_own_burst(EodTally before, EodTally after)
{
	int64 explained = before.outliers - after.outliers;

	return after.bursts < before.bursts && explained >= MIN_BURST_OUTLIERS &&
		   20 * explained >= 19 * (before.rows - after.rows) &&
		   3 * after.rows >= before.rows;
}

bool
eod_explains_outliers(EodTally before, EodTally after, EodChoice choice)
{
	bool is_simple = choice.values == 0 && choice.candidates <= MAX_FEW_COLUMNS;
	int64 covered = before.rows - after.rows;
	int64 explained = before.outliers - after.outliers;
	double kept = (double) after.rows / (double) before.rows;

	if (explained <= 0 || covered <= 0 ||
		(double) explained * (double) after.rows <
			MIN_RATE_RATIO * (double) after.outliers * (double) covered)
		return false;
	if ((!choice.is_range ||
		 before.bursts - after.bursts >= MIN_RANGE_BURSTS) &&
		(is_own_burst(before, after) ||
		 (is_tight(before, covered, explained) &&
		  (is_simple || explained >= MIN_TIGHT_OUTLIERS))))
		return true;

	/* An unrelated fault stays only if both rows of its violating pair do. */
	return eod_beats_chance(before.bursts - after.bursts, before.bursts,
							1 - kept * kept, eod_price_of(choice));
}

/* Omitted rows could only add to the outliers of the opposite direction. */
bool
eod_shows_order(const EodRows *rows, int64 outliers)
{
	EodRows stored = eod_stored_rows_only(rows);

	return !(rows->op & EOD_SWAP) ||
		   eod_count_opposite(&stored, 2 * outliers) > 2 * outliers;
}
