/*
 * receiver.h
 *		Run the queries through SPI, and hand on each row as it is produced.
 */
#ifndef EOD_RECEIVER_H
#define EOD_RECEIVER_H

#include "keys/collector.h"
#include "scan/fetch.h"
#include "scan/query.h"

/* Both functions return whether to go on. */
typedef struct EodSink
{
	bool (*put)(struct EodSink *sink, const EodRecord *record);
	bool (*poll)(struct EodSink *sink, int64 rows); /* read since the last */
	EodFetcher *fetcher;							/* NULL without ids */
} EodSink;

/*
 * Read the relation, or only some blocks, under the active snapshot.  Returns
 * false if the plan wants whole tuples and the executor did not hand them over.
 */
extern bool eod_read(const EodRelation *relation, const EodPlan *plan,
					 const EodBlocks *blocks, EodSink *sink);

#endif
