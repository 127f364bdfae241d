/*
 * strategy.h
 *		Decide which fast paths a pass over a relation takes.
 */
#ifndef EOD_STRATEGY_H
#define EOD_STRATEGY_H

#include "scan/query.h"

/* The leader reads so many blocks alone, which is often all that it takes. */
#define EOD_HEAD_BLOCKS 32

/* The size of the queue through which a worker sends its rows. */
#define EOD_QUEUE_BYTES (16 * EOD_BLOCK_BYTES)

/* All zeros takes no fast path, and is right for any relation. */
typedef struct EodStrategy
{
	EodQueryForm form;
	bool shows_addresses; /* the caller may be told the rows' addresses */
	bool by_leaf;		  /* each leaf is read by a query of its own */
	int workers;		  /* so many share the blocks with the leader */
	bool rows_come_fast;  /* so a cancel need not be looked for at each */
	bool sieves;		  /* rows that arrive in order are not sorted */

	int64 expected_rows; /* for a sieve, the planner's estimate */

	/*
	 * The OIDs of the tables that the planner would scan, in its order.  These
	 * are known for a sieve, and if leaves are read one by one with conditions.
	 */
	List *tables;
} EodStrategy;

/*
 * Choose how to read a relation.  The choice avoids all that has made earlier
 * passes fail, and "memory" is what all processes may use together.
 */
extern EodStrategy eod_choose_strategy(const EodRelation *relation,
									   const EodScanSpec *spec, size_t memory);

/* Would a second pass under the same snapshot surely give the same rows? */
extern bool eod_can_read_twice(const EodRelation *relation);

/*
 * Can a row's values be fetched by its address?  If so, showing more columns
 * adds nothing to the time of a pass.
 */
extern bool eod_can_fetch(const EodRelation *relation);

#endif
