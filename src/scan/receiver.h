/*
 * receiver.h
 *		Hand on each row of a relation as its query produces it.
 */
#ifndef EOD_RECEIVER_H
#define EOD_RECEIVER_H

#include "keys/collector.h"
#include "scan/statement.h"
#include "scan/strategy.h"

/* Where the rows go.  Both functions return whether the query should go on. */
typedef struct EodSink
{
	/* Take a row that is complete on the embedding. */
	bool (*put)(struct EodSink *sink, const EodInputRow *input);

	/*
	 * Take the number of rows read since the last call, and how many of those
	 * were left out only for a NULL in partition_by.  This is called now and
	 * then, and once more at the end.
	 */
	bool (*poll)(struct EodSink *sink, int64 rows, int64 null_groups);

	/*
	 * Keep the shown values of a row that no address leads back to, and return
	 * its id.  This is called before "put", and is NULL if "put" sees to that.
	 */
	EodWord (*copy)(struct EodSink *sink, const EodInputRow *input);

	EodSet null_columns; /* gains the NULLs of each row that is left out */
	int64 unmatched;	 /* gains each row read that fails a condition */
} EodSink;

/*
 * Read the relation into a sink, under the active snapshot.  "blocks" limits
 * that to a range, or is NULL for all rows.  Returns EOD_NO_STOP, also if the
 * sink stopped the query, or else why the rows so far must be thrown away.
 */
extern EodStop eod_read(EodRelation *relation, const EodScanSpec *spec,
						const EodStrategy *strategy, const EodBlocks *blocks,
						EodSink *sink);

/*
 * Count all rows of the relation into *total, whatever the conditions, by
 * queries of their own.  Returns EOD_NO_STOP, or else why it could not.
 */
extern EodStop eod_count_relation(EodRelation *relation,
								  const EodStrategy *strategy, int64 *total);

#endif
