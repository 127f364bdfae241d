/*
 * relation.h
 *		What a scan needs to know about a relation, and what the caller may see.
 *
 * Columns are numbered from 0 in table order, dropped ones not counted.
 */
#ifndef EOD_RELATION_H
#define EOD_RELATION_H

#include "catalog/pg_attribute.h"
#include "storage/block.h"
#include "storage/lockdefs.h"
#include "utils/relcache.h"

#include "order/set.h"

/* A table that holds rows of the relation: itself, a partition or a child. */
typedef struct EodLeaf
{
	Oid oid;
	bool foreign;
	bool groups_remotely; /* its wrapper can push down a GROUP BY */
	bool addressable;	  /* a row can be fetched again by its ctid */
} EodLeaf;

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

	/* The rest is for reading it, and only eod_relation_open() fills it in. */
	char *sql_name;		/* qualified and quoted */
	int nleaves;		/* 0 for a view */
	EodLeaf *leaves;	/* in order of OID */
	bool addressable;	/* all leaves are, and the caller may see how */
	bool local;			/* it is a table, and no leaf is foreign */
	bool temporary;		/* some leaf is */
	bool sharded;		/* some leaf groups remotely */
	bool split_by_leaf; /* the caller gets the same rows from each leaf */
	uint64 total_blocks;
	BlockNumber max_blocks; /* of the largest leaf */
	int parallel_workers;	/* the highest storage parameter, or -1 */
	int64 estimated_rows;	/* 0 if unknown */
} EodRelation;

/*
 * Lock the relation and its leaves to the end of the transaction.  Raises an
 * error unless the caller may select something from it.
 */
extern EodRelation *eod_relation_open(Oid oid);

/* Its two first steps: open what SELECT could read, and describe the columns.
 */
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

/* The column with exactly this name, or the leaf with this OID; else -1. */
extern int eod_relation_find_column(const EodRelation *relation,
									const char *name);
extern int eod_relation_find_leaf(const EodRelation *relation, Oid oid);

/* Empty if there is none, or the caller may not read all of it. */
extern EodSet eod_relation_primary_key(const EodRelation *relation);

extern char *eod_qualified_name(Oid relation);

#endif
