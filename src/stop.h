/*
 * stop.h
 *		The reasons for which a pass over a relation ends without an answer.
 *
 * A "pass" is one attempt to read all rows of a relation.  Each fast path of a
 * pass rests on an assumption that can turn out to be false, nearly always
 * before the first row.  The code that finds this out returns one of the
 * reasons below.  The driver in scan/scan.c then throws the pass away, records
 * the reason in the relation, and begins another pass, whose strategy
 * (scan/strategy.c) avoids the same trouble.
 */
#ifndef EOD_STOP_H
#define EOD_STOP_H

/* The reasons are bits, since each process of a pass may find another. */
typedef enum EodStop
{
	EOD_NO_STOP = 0,

	/*
	 * The pass found a violation that settles the caller's question.  This is
	 * the only reason after which the relation is not read again.
	 */
	EOD_STOP_AT_VIOLATION = 1 << 0,

	/* The plan does not fit the snapshot, so the sources are checked again. */
	EOD_RETRY_WITH_NEW_SNAPSHOT = 1 << 1,

	/*
	 * The rows did not come straight from the leaves' own storage.  Later
	 * passes assume nothing about the shape of the plan.
	 */
	EOD_RETRY_WITH_ANY_PLAN = 1 << 2,

	/* The executor built new tuples in place of handing over stored ones. */
	EOD_RETRY_WITHOUT_STORED_TUPLES = 1 << 3,

	/*
	 * The plan could not be limited to a range of blocks, or a value turned up
	 * whose key only one process could make.
	 */
	EOD_RETRY_WITHOUT_WORKERS = 1 << 4,

	/* The sieve omitted rows that the answer needs, and now knows which. */
	EOD_RETRY_WITH_MORE_ROWS = 1 << 5,

	/* The sieve would let so many rows pass that sorting all is quicker. */
	EOD_RETRY_WITHOUT_SIEVE = 1 << 6,

	/* Another server did not find the neighbours of new rows (scan/tails.c). */
	EOD_RETRY_WITHOUT_TAILS = 1 << 7
} EodStop;

#endif
