/*
 * statement.h
 *		Plan a query, check that the plan reads what we expect, and run it.
 */
#ifndef EOD_STATEMENT_H
#define EOD_STATEMENT_H

#include "tcop/dest.h"

#include "scan/blocks.h"
#include "scan/query.h"
#include "stop.h"

/*
 * Send the rows of a query to a receiver, under the active snapshot.  "blocks"
 * limits it to a range, or is NULL for all rows.  Returns EOD_NO_STOP if the
 * query ran, whether to its end or until the receiver stopped it.  Otherwise no
 * row was sent, and the result says why its plan was turned down.
 */
extern EodStop eod_run_statement(EodRelation *relation, const EodQuery *query,
								 const EodBlocks *blocks, DestReceiver *dest);

/* What the planner says of a query for all rows, without workers. */
typedef struct EodForecast
{
	Cost cost;
	double rows;
	List *tables;	   /* the OIDs of those that it scans, in its order */
	bool sequential;   /* it uses no index, so workers can divide its blocks */
	bool is_volatile;  /* it calls a volatile function */
	bool repeatable;   /* it does not, and it reads only local tables */
	bool cheap_probes; /* it is for tails, and has indexes to find them */
} EodForecast;

/* Plan a query without running it. */
extern EodForecast eod_forecast(const EodQuery *query);

#endif
