/*
 * chance.h
 *		The test that tells an explanation of outliers from an accident.
 */
#ifndef EOD_CHANCE_H
#define EOD_CHANCE_H

#include "order/marks.h"

/*
 * How badly some rows fail.  A "burst" is a stretch of successive outliers.
 * Faults come in bursts and so do real values, so a burst counts as one piece
 * of evidence however long it is.
 */
typedef struct EodTally
{
	int64 rows;
	int64 outliers;
	int64 bursts;
} EodTally;

/* Make the tally of so many rows from the marks of their outliers. */
static inline EodTally
eod_tally(int64 rows, const EodMarks *outliers)
{
	return (EodTally){
		rows, outliers->count,
		(int64) (eod_spool_size(outliers->spool) / sizeof(EodMark))};
}

/*
 * Are so many successes in so many trials too many for chance, if each trial
 * succeeds by itself with the probability "luck"?  "price" is the natural
 * logarithm of the number of alternatives from which this one was chosen.
 */
extern bool eod_beats_chance(int64 successes, int64 trials, double luck,
							 double price);

/* How the rows to leave out were chosen. */
typedef struct EodChoice
{
	int columns;	/* so many columns were picked ... */
	int candidates; /* ... each from so many */
	int values;		/* a value was picked from so many; 0 if only NULLs count */
	bool is_range;	/* that value is the end of a range */
} EodChoice;

/* Return the price of a choice, as eod_beats_chance() takes it. */
extern double eod_price_of(EodChoice choice);

/*
 * Does it explain outliers to leave out some rows, or is it an accident?
 * "before" is the tally with those rows, and "after" the tally without them.
 */
extern bool eod_explains_outliers(EodTally before, EodTally after,
								  EodChoice choice);

/*
 * Do some rows with so many outliers follow X at all?  They do not if they have
 * about as few with Y reversed, as when most of them share one Y.  Whatever
 * picks the others then only predicts their Y, and explains nothing about an
 * order.  An op without a direction always passes.
 */
extern bool eod_shows_order(const EodRows *rows, int64 outliers);

#endif
