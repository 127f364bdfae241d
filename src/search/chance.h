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

/*
 * Does it explain outliers to leave out some rows, or is it an accident?
 * "before" is the tally with those rows, and "after" the tally without them.
 * "by_value" says that a value picks the rows, and not just its being NULL.
 */
extern bool eod_explains_outliers(EodTally before, EodTally after, double price,
								  bool by_value);

#endif
