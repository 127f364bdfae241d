/*
 * receiver.h
 *		Run the queries through SPI, and hand on each row as it is produced.
 */
#ifndef EOD_RECEIVER_H
#define EOD_RECEIVER_H

#include "keys/collector.h"
#include "scan/fetch.h"
#include "scan/blocks.h"
#include "scan/query.h"

/* Where the rows go.  Both functions return whether to go on. */
typedef struct EodSink
{
	/* Take a row that is complete on the embedding. */
	bool (*put)(struct EodSink *sink, const EodRecord *record);

	/*
	 * Called now and then with the number of rows read since the last time, and
	 * how many of those were left out only for a NULL in partition_by.
	 */
	bool (*poll)(struct EodSink *sink, int64 rows, int64 null_groups);

	EodFetcher *fetcher; /* NULL without ids */
} EodSink;

/* After either failure, the rows that the sink got must be thrown away. */
typedef enum EodReadEnd
{
	EOD_READ_DONE,		/* to the end, or until the sink stopped it */
	EOD_READ_PROJECTED, /* the plan wants stored tuples, and did not get them */
	EOD_READ_UNSETTLED	/* the query would read something else; see sources.h */
} EodReadEnd;

/* Read the relation, or only some blocks, under the active snapshot. */
extern EodReadEnd eod_read(EodRelation *relation, const EodPlan *plan,
						   const EodBlocks *blocks, EodSink *sink);

#endif
