/*
 * presort.h
 *		Put values cheaply in an order that is probably nearly right.
 */
#ifndef EOD_PRESORT_H
#define EOD_PRESORT_H

#include "keys/comparator.h"

/*
 * Return the values in a guessed order, or NULL if no guess looks worth
 * checking.  The iterator keeps to "memory", and lasts as long as the job.
 */
extern EodValueOrder *eod_presort(EodJob *job, const EodValueSpool *values,
								  EodComparator *comparator, size_t memory);

#endif
