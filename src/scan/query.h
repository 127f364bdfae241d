/*
 * query.h
 *		The SELECT statements that read a relation.
 */
#ifndef EOD_QUERY_H
#define EOD_QUERY_H

#include "scan/plan.h"

typedef struct EodQuery
{
	char *sql;
	Oid from; /* the relation that it names */
	int nresults;
	Oid *types;	 /* of each result column */
	int *places; /* the result column for each column in these two sets: */
	EodSet values;
	EodSet flags; /* those given only as num_nulls() */
	int address;  /* the result column of tableoid, then ctid; or -1 */
	bool stores;  /* there is no other way back to the shown values */
	int weight;	  /* the result column of count(*), or -1 */
} EodQuery;

/* The query for the whole relation, or for one leaf unless that is NULL. */
extern EodQuery *eod_query(const EodRelation *relation, const EodPlan *plan,
						   const EodLeaf *leaf);

/* The columns that matter only for being NULL or not, given those values. */
extern EodSet eod_flagged_columns(const EodPlan *plan, const EodSet *values);

#endif
