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

/* What a view does with the table beneath it. */
typedef struct EodSimpleView
{
	/*
	 * The table of which each row of the view is one row, or InvalidOid.  This
	 * can be set even though the view is not simple, if only its expressions
	 * are at fault.
	 */
	Oid table;
	int depth;		/* the number of views above the table, this one included */
	bool as_caller; /* the table's policies are those for the current user */

	/* A worker may read the view, and the table has no policies. */
	bool parallel_safe;

	/*
	 * What keeps the view from being a function of each stored row alone, as a
	 * phrase like "has GROUP BY".  It is NULL for a simple view, and only then
	 * are the next three fields valid.  Their Vars are the table's columns,
	 * with varno 1.
	 */
	const char *why_not_simple;
	List *columns;	/* an expression for each column of the view */
	List *filter;	/* conditions that a row must all meet */
	bool shows_all; /* each column is the table's column at that place */

	/*
	 * A phrase like "has ORDER BY" for a clause that does no harm to a
	 * question, but that a constraint cannot stand for; or NULL.
	 */
	const char *harmless_clause;
} EodSimpleView;

/*
 * Find out whether a locked view is simple, and what it computes.  This locks
 * the views and the table beneath it.
 */
extern EodSimpleView eod_simple_view(Relation view);

/*
 * Find the table's entry in a rewritten query on such a view, "depth"
 * subqueries down.  With a depth of 0, the query is on the table itself.
 * Returns NULL if the query has another form, or reads another table.
 */
extern RangeTblEntry *eod_table_beneath(const Query *query, Oid table,
										int depth);

/*
 * Make a query in which eod_table_beneath() has found the view's table return
 * two more columns: the tableoid and the ctid of the table's row.
 */
extern void eod_add_address(Query *query, const EodSimpleView *view);

#endif
