/*
 * simple_view.h
 *		Views that only filter the rows of one table, and compute from each.
 *
 * Each row of such a view is one row of the table.  There may be more such
 * views between the two.
 */
#ifndef EOD_SIMPLE_VIEW_H
#define EOD_SIMPLE_VIEW_H

#include "nodes/parsenodes.h"
#include "utils/relcache.h"

typedef struct EodSimpleView
{
	Oid table;		/* InvalidOid if the view's rows are not a table's */
	int depth;		/* the number of views on the way to it */
	bool as_caller; /* the table's policies are those for the current user */
	bool
		parallel_safe; /* a worker may read it, and the table has no policies */

	/*
	 * What keeps the view from being a function of each stored row alone, as a
	 * phrase like "has GROUP BY"; NULL if nothing does.  Only then are the
	 * expressions set.  Their Vars are the table's columns, with varno 1.
	 */
	const char *why_not_simple;
	List *columns;	/* one for each column of the view */
	List *filter;	/* conditions that a row must all meet */
	bool shows_all; /* its columns are the table's, and it only filters */

	/* What else it has, which changes no row: "has ORDER BY"; or NULL. */
	const char *harmless_clause;
} EodSimpleView;

/* The view is locked.  This locks the views and the table beneath it. */
extern EodSimpleView eod_simple_view(Relation view);

/*
 * The table in a rewritten query on such a view, or with a depth of 0 in a
 * query on the table itself.  NULL if the query has another shape.
 */
extern RangeTblEntry *eod_table_beneath(const Query *query, Oid table,
										int depth);

/*
 * Make a query of that shape return two more columns: the tableoid and the ctid
 * of the table's row.
 */
extern void eod_add_address(Query *query, const EodSimpleView *view);

#endif
