/*
 * relation.h
 *		What a scan needs to know about a relation, and what the caller may see.
 *
 * Columns are numbered from 0 in table order, dropped ones not counted.
 */
#ifndef EOD_RELATION_H
#define EOD_RELATION_H

#include "catalog/pg_attribute.h"
#include "nodes/pg_list.h"
#include "storage/block.h"
#include "storage/lockdefs.h"
#include "utils/relcache.h"

#include "order/set.h"
#include "question/plan_shape.h"
#include "question/simple_view.h"
#include "stop.h"

/* A table that holds rows of the relation: itself, a partition or a child. */
typedef struct EodLeaf
{
	Oid oid;
	bool foreign;
	bool groups_remotely; /* its wrapper can push down a GROUP BY */
	bool heap;			  /* it is a heap, and stores all of its columns */
	bool same_columns; /* its stored tuples have just the relation's columns */
	bool temporary;
	BlockNumber blocks;	  /* its size when it was listed */
	uint64 start;		  /* see eod_line_up_leaves() */
	int parallel_workers; /* its storage parameter, or -1 */
	int64 estimated_rows; /* from pg_class; 0 if unknown */
} EodLeaf;

/* The facts of EodLeaf, for all leaves together. */
typedef struct EodStorage
{
	bool heap;			  /* true of all leaves */
	bool same_columns;	  /* true of all leaves */
	bool foreign;		  /* true of some leaf */
	bool groups_remotely; /* true of some leaf */
	bool temporary;		  /* true of some leaf */
	uint64 total_blocks;
	int parallel_workers; /* the highest storage parameter, or -1 */
	int64 estimated_rows; /* 0 if unknown */
} EodStorage;

/* Which of other transactions' changes a call should see. */
typedef enum EodFreshness
{
	/*
	 * What the calling statement sees, unless a change to a source forces a
	 * newer snapshot.
	 */
	EOD_AS_OF_STATEMENT,

	/* What a statement would see that began once we have all our locks. */
	EOD_AS_OF_LOCKS,

	/* All that is committed by then, whatever the isolation level. */
	EOD_ALL_COMMITTED
} EodFreshness;

/* The table or view that a call asks about. */
typedef struct EodRelation
{
	Oid oid;
	char kind;	/* its relkind */
	char *name; /* for messages */
	int ncolumns;
	Form_pg_attribute *columns;

	EodSet readable;   /* the columns that the caller may select */
	bool all_readable; /* the caller may select the whole table, and so ctid */
	bool row_security; /* policies hide rows from the caller */

	/* The rest is for reading it.  eod_relation_describe() leaves it zero. */
	EodFreshness freshness;
	bool has_conditions; /* some scan has had those; see eod_is_filtered() */
	EodSimpleView view;	 /* all zeros unless it is a view */
	int nleaves;		 /* 0 for a view whose rows are not a table's */
	EodLeaf *leaves;	 /* in order of OID */
	EodStorage storage;
	EodPlanShape shape;
	int nsources;
	Oid *sources; /* all that a query on it may read, in order of OID */

	/* The bits of EodStop for which passes were made again (scan/scan.c). */
	uint32 retries;

	/* These carry what plan_check.c has learned from one pass to the next. */
	List *seen_in_plans; /* relations that only the planner told us of */
	List *new_functions; /* functions in plans that a snapshot did not know */
	bool rows_may_move;	 /* another extension may move them; see sources.c */
	List *early_plans;	 /* plans from before the snapshot, one for a query */
} EodRelation;

/*
 * Lock and open a relation.  Raises an error if it is gone, or is not one whose
 * rows we can be asked about.  Privileges are not checked.
 */
extern Relation eod_lock_relation(Oid oid, LOCKMODE mode);

/*
 * Describe an open relation's columns, and the current user's right to read
 * them.  To read its rows, use eod_relation_open() (sources.h) instead.
 */
extern EodRelation *eod_relation_describe(Relation rel);

static inline const char *
eod_column_name(const EodRelation *relation, int column)
{
	return NameStr(relation->columns[column]->attname);
}

/* The number of words that a set of the relation's columns needs. */
static inline int
eod_relation_words(const EodRelation *relation)
{
	return EOD_WORDS_FOR(relation->ncolumns);
}

/* The number of the column with exactly this name, or -1. */
extern int eod_relation_find_column(const EodRelation *relation,
									const char *name);

/* Is this a relkind that we can be asked about? */
extern bool eod_relkind_has_rows(char kind);

/* May the current user select from the relation as a whole? */
extern bool eod_may_select_table(Oid oid);

/* May the current user select this column, by either kind of privilege? */
extern bool eod_may_select_column(Oid oid, AttrNumber attnum);

/* Do row security policies on this relation apply to the current user? */
extern bool eod_has_row_security(Oid oid);

/*
 * The columns of the primary key.  The set is empty if there is no such key, or
 * if the caller may not read all of it.
 */
extern EodSet eod_relation_primary_key(const EodRelation *relation);

/* A relation's name with its schema, quoted as SQL needs it. */
extern char *eod_qualified_name(Oid relation);

#endif
