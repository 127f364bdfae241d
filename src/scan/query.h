/*
 * query.h
 *		Write the SELECT statements that read a relation.
 */
#ifndef EOD_QUERY_H
#define EOD_QUERY_H

#include "scan/spec.h"

/* What a query selects.  All zeros selects just the columns that are needed. */
typedef struct EodQueryForm
{
	bool whole_tuples; /* select "*", so as to be handed the stored tuples */
	bool addresses;	   /* select the address of each row that is in a heap */
	bool fetches;	   /* that address leads back to the row's shown values */
	bool unfiltered;   /* select all rows, and the columns of the conditions */
	bool tails;		   /* select only the rows that tails.c says are needed */
	bool rare_groups;  /* for tails; see eod_tails_sql() */
} EodQueryForm;

/* A query, and where in its result each thing is.  Places count from 0. */
typedef struct EodQuery
{
	char *sql;
	Oid from; /* the relation that it names */
	bool whole_tuples;
	int nresults;
	Oid *types;	   /* of each result column */
	EodSet values; /* the columns whose values it gives, first and in order */
	EodSet flags;  /* the columns of which it gives only num_nulls() */
	int *places;   /* the place of each column in those two sets */
	int address;   /* the place of tableoid, which ctid follows; or -1 */
	int weight;	   /* the place of count(*), or -1 */
	List *where;   /* the filter that is yet to be added to the text, or NIL */
	List *filter;  /* if unfiltered, the filter on the result's columns */
	List *is_new; /* the filter for new rows, on the result's columns; or NIL */
	List *where_new; /* for tails, that filter as "where" has its own */
	bool copies; /* shown values must be copied, as no address leads to them */
} EodQuery;

/* Write the query for one leaf, or for the whole relation if "leaf" is NULL. */
extern EodQuery *eod_query(const EodRelation *relation, const EodScanSpec *spec,
						   EodQueryForm form, const EodLeaf *leaf);

/* Write a query that counts all rows of a leaf, or of the relation if NULL. */
extern EodQuery *eod_count_query(const EodRelation *relation,
								 const EodLeaf *leaf);

/*
 * The columns of which a scan only needs to know whether they are NULL, if it
 * reads the values of the given ones anyway.
 */
extern EodSet eod_flagged_columns(const EodScanSpec *spec,
								  const EodSet *values);

#endif
