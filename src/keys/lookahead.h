/*
 * lookahead.h
 *		Hold each record back until the next one comes.
 *
 * Looking a value up among many thousands misses the processor's cache, and the
 * wait is as long as reading a row.  If the place is asked for one row earlier,
 * the two overlap.
 */
#ifndef EOD_LOOKAHEAD_H
#define EOD_LOOKAHEAD_H

#include "keys/collector.h"

typedef struct EodLookahead EodLookahead;

/*
 * NULL if it would not pay for the values that the collector has seen so far.
 */
extern EodLookahead *eod_lookahead_begin(EodJob *job,
										 const EodCollector *collector);

/*
 * Take a copy of a record, unless it is NULL, and return the one that was held
 * before, or NULL.  That lasts until the next call.
 */
extern const EodRecord *eod_lookahead_swap(EodLookahead *lookahead,
										   const EodCollector *collector,
										   const EodRecord *record);

#endif
