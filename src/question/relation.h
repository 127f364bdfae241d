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
#include "stop.h"
#include "storage/block.h"
#include "storage/lockdefs.h"
#include "utils/relcache.h"

#include "order/set.h"
#include "question/plan_shape.h"
#include "question/simple_view.h"

/* A table that holds rows of the relation: itself, a partition or a child. */
typedef struct EodLeaf
{
	Oid oid;
	bool foreign;
	bool groups_remotely; /* its wrapper can push down a GROUP BY */
	bool heap;			  /* it is a heap, and stores all of its columns */
	bool same_columns; /* its stored tuples have just the relation's columns */
	bool temporary;
	BlockNumber blocks;
	uint64 start;		  /* see eod_line_up_leaves() */
	int parallel_workers; /* its storage parameter, or -1 */
	int64 estimated_rows;
} EodLeaf;

/* What the catalog says of the leaves together. */
typedef struct EodStorage
{
	bool heap; /* these two are true of all leaves, */
	bool same_columns;
	bool foreign; /* and these three of some */
	bool groups_remotely;
	bool temporary;
	uint64 total_blocks;
	int parallel_workers; /* the highest storage parameter, or -1 */
	int64 estimated_rows; /* 0 if unknown */
} EodStorage;

/* Which of other transactions' changes a call should see. */
typedef enum EodFreshness
{
	EOD_AS_OF_STATEMENT, /* those that its statement sees, if possible */
	EOD_AS_OF_LOCKS,  /* those that a statement begun after its waits would */
	EOD_ALL_COMMITTED /* all, whatever the isolation level */
} EodFreshness;

typedef struct EodRelation
{
	Oid oid;
	char kind;
	char *name; /* for messages */
	int ncolumns;
	Form_pg_attribute *columns;

	EodSet readable;   /* the columns that the caller may select */
	bool all_readable; /* by a privilege on the table, so ctid is too */
	bool row_security; /* policies hide rows from the caller */

	/* The rest is for reading it, and is filled in by sources.c. */
	EodFreshness freshness;
	EodSimpleView view; /* all zeros unless it is a view */
	int nleaves;		/* 0 for a view whose rows are not a table's */
	EodLeaf *leaves;	/* in order of OID */
	EodStorage storage;
	EodPlanShape shape;
	uint32 retries; /* the bits of EodStop for which passes were made again */
	int nsources;
	Oid *sources;		 /* all that a query on it may read, in order */
	List *seen_in_plans; /* relations that only the planner told us of */
	List *new_functions; /* those in plans that a snapshot did not know */
	bool rows_may_move;	 /* unseen by the catalog; see sources.c */
	char *early_query;	 /* then the last query that was planned and not run, */
	PlannedStmt *early_plan; /* and its plan */
} EodRelation;

/* Open what SELECT could read, or raise an error; then describe its columns. */
extern Relation eod_lock_relation(Oid oid, LOCKMODE mode);
extern EodRelation *eod_relation_describe(Relation rel);

static inline const char *
eod_column_name(const EodRelation *relation, int column)
{
	return NameStr(relation->columns[column]->attname);
}

static inline int
eod_relation_words(const EodRelation *relation)
{
	return EOD_WORDS_FOR(relation->ncolumns);
}

/* The column with exactly this name, or -1. */
extern int eod_relation_find_column(const EodRelation *relation,
									const char *name);

/* Is this a relkind that we can be asked about? */
extern bool eod_relkind_has_rows(char kind);

/* What the current user may select, and whether policies hide rows from it. */
extern bool eod_may_select_table(Oid oid);
extern bool eod_may_select_column(Oid oid, AttrNumber attnum);
extern bool eod_has_row_security(Oid oid);

/* Empty if there is none, or the caller may not read all of it. */
extern EodSet eod_relation_primary_key(const EodRelation *relation);

extern char *eod_qualified_name(Oid relation);

#endif
