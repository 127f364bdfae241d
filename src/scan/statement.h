/*
 * statement.h
 *		Plan a query, check that the plan reads what we expect, and run it.
 */
#ifndef EOD_STATEMENT_H
#define EOD_STATEMENT_H

#include "tcop/dest.h"

#include "scan/blocks.h"
#include "scan/query.h"

/* After any but the first, the rows that were read must be thrown away. */
typedef enum EodReadEnd
{
	EOD_READ_DONE,		 /* to the end, or until the receiver stopped it */
	EOD_READ_UNSETTLED,	 /* the plan does not go with the snapshot */
	EOD_READ_REDIRECTED, /* the rows do not come straight from the leaves */
	EOD_READ_PROJECTED,	 /* the way wants stored tuples, and did not get them */
	EOD_READ_UNSHARED	 /* the plan cannot be limited to a range of blocks */
} EodReadEnd;

/*
 * Send the rows of a query to a receiver, under the active snapshot.  "blocks"
 * is NULL for all.
 */
extern EodReadEnd eod_run_statement(EodRelation *relation, const EodWay *way,
									const EodQuery *query,
									const EodBlocks *blocks,
									DestReceiver *dest);

/* What the planner says of a query for all rows, without workers. */
typedef struct EodForecast
{
	Cost cost;
	double rows;
	List *tables;	 /* the OIDs of those that it scans, in its order */
	bool sequential; /* it uses no index, so workers can divide its blocks */
	bool repeatable; /* it reads only tables here, and calls nothing volatile */
} EodForecast;

extern EodForecast eod_forecast(const EodQuery *query);

#endif
