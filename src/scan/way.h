/*
 * way.h
 *		Decide how a relation is read.
 */
#ifndef EOD_WAY_H
#define EOD_WAY_H

#include "question/relation.h"

struct EodPlan;

/* All zeros is the plain way, which is right for any relation.  See way.c. */
typedef struct EodWay
{
	bool addresses;		  /* ask for the address of each row of a heap */
	bool fetches;		  /* use it to get back to the row, and copy nothing */
	bool shows_addresses; /* the caller may be told it */
	bool whole_tuples;	  /* ask for "*", to be handed the stored tuples */
	bool by_leaf;		  /* with a query for each leaf */
	int workers;		  /* by ranges of blocks, if this is not 0 */
	bool steady;		  /* no row takes long to come */
	bool sieves;		  /* rows that come in order need not be sorted */
	int64 rows;			  /* for a sieve: the planner's estimate, */
	List *tables;		  /* and the OIDs of what it scans, in its order */
} EodWay;

/* The way to read what a plan asks for, in so much memory. */
extern EodWay eod_choose_way(const EodRelation *relation,
							 const struct EodPlan *plan, size_t memory);

/* Would a second reading under the same snapshot give the same rows? */
extern bool eod_can_read_twice(const EodRelation *relation);

/* Can more columns be shown of its rows at no cost to the reading? */
extern bool eod_can_fetch(const EodRelation *relation);

#endif
