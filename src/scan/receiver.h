/*
 * receiver.h
 *		Hand on each row of a relation as its query produces it.
 */
#ifndef EOD_RECEIVER_H
#define EOD_RECEIVER_H

#include "keys/collector.h"
#include "scan/fetch.h"
#include "scan/statement.h"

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
	EodSet null_columns; /* gains the NULLs of each row that is left out */
} EodSink;

/* Read the relation, or only some blocks, under the active snapshot. */
extern EodReadEnd eod_read(EodRelation *relation, const EodPlan *plan,
						   const EodBlocks *blocks, EodSink *sink);

#endif
