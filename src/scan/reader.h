/*
 * reader.h
 *		Run the queries through SPI, and hand on each row as it is produced.
 */
#ifndef EOD_READER_H
#define EOD_READER_H

#include "scan/origin.h"
#include "scan/query.h"

/* A row that is complete on the embedding.  It lasts only for the call. */
typedef struct EodRecord
{
	const Datum *values; /* the value of column c is at places[c] */
	const bool *nulls;
	const int *places;
	EodWord id;
	EodSet pattern;
} EodRecord;

/* Both functions return whether to go on. */
typedef struct EodSink
{
	bool (*put)(struct EodSink *sink, const EodRecord *record);
	bool (*poll)(struct EodSink *sink, int64 rows); /* read since the last */
	EodOrigins *origins;							/* NULL without ids */
} EodSink;

/*
 * Read the relation, or only some blocks, under the active snapshot.  Returns
 * false if the plan wants whole tuples and the executor did not hand them over.
 */
extern bool eod_read(const EodRelation *relation, const EodPlan *plan,
					 const EodBlocks *blocks, EodSink *sink);

#endif
