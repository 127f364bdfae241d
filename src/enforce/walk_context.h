/*
 * walk_context.h
 *		What all walks from one leaf share, and how they compare rows.
 */
#ifndef EOD_WALK_CONTEXT_H
#define EOD_WALK_CONTEXT_H

#include "nodes/execnodes.h"
#include "utils/typcache.h"

#include "enforce/index.h"
#include "enforce/partitions.h"
#include "series/breaks.h"

/* A row's value for each term of the constraint. */
typedef struct EodTermValues
{
	Datum datums[INDEX_MAX_KEYS];
	bool nulls[INDEX_MAX_KEYS];
} EodTermValues;

/*
 * An audit spends about as long on each block as walks spend on this many reads
 * of a leaf.  That decides when an audit is the quicker check.
 */
#define EOD_LEAF_READS_PER_BLOCK 4

/* A leaf that is ready to be read by walks.  It and its index are locked. */
typedef struct EodGuardedLeaf
{
	Oid table;
	EodIndex index;
	ExprState *conditions; /* NULL if all rows of the index meet them */
	ExprState **values;	   /* computes each term from a row of this leaf */
} EodGuardedLeaf;

/* All that is prepared once for the walks from the rows of one leaf. */
typedef struct EodWalkContext
{
	const EodConstraint *constraint; /* in terms of the written leaf */
	EodAncestry ancestry;
	bool privileged;		 /* see eod_walk_context() */
	EodGuardedLeaf *written; /* the leaf whose rows are checked */
	int64 leaf_reads;		 /* how often walks have read a leaf */

	/* These are for computing and comparing the values of rows. */
	ExprContext *econtext;
	TypeCacheEntry **types;						  /* the type of each term */
	FmgrInfo (*comparisons)[BTMaxStrategyNumber]; /* by term; filled on use */
	EodStepBounds bounds;	   /* has only the op, unless the rule is a rate */
	const EodStepType *x_type; /* set only for a rate */
	bool forbids_equals; /* equal rows are in conflict, by a strict rate */

	/*
	 * The other leaves that can have rows of a group (partition_tree.c).  Both
	 * pointers are NULL if the written leaf has whole groups.
	 */
	struct EodPartitionNode *tree;
	MemoryContext tree_memory;
	List *locked; /* the OIDs of the leaves whose locks we have kept */

	/*
	 * Our command ID and the count of invalidation messages when the tree was
	 * begun.  The tree is good for as long as both stay the same.
	 */
	CommandId command;
	uint64 messages;

	/*
	 * The server's count of ended transactions, as of the current walk's
	 * snapshot.  Snapshots with equal counts see the same rows of others.
	 */
	uint64 completions;
} EodWalkContext;

/*
 * Prepare for walks from rows of the leaf "rel".  "privileged" says that the
 * constraint's expressions may see any row, whatever the current user may
 * select.
 */
extern EodWalkContext *eod_walk_context(const EodConstraint *constraint,
										Relation rel, EodAncestry ancestry,
										bool privileged);

/*
 * Choose a locked leaf's index, and compile the constraint for its columns.
 * "constraint" is the one that was read from that leaf's own trigger.  Raises
 * error 55000 if a walk could tell the writer about rows that it may not read.
 */
extern EodGuardedLeaf *eod_guarded_leaf(const EodWalkContext *context,
										const EodConstraint *constraint,
										Relation table);

/*
 * Catch up with changes to the catalog, and push a new snapshot for one walk,
 * whatever the isolation level.  The caller pops that snapshot.
 */
extern void eod_begin_walk(EodWalkContext *context);

/*
 * Compute the terms for a leaf's row that is known to meet the conditions.  The
 * values may point into the row, or into the context's per-tuple memory.
 */
extern void eod_compute_values(const EodWalkContext *context,
							   const EodGuardedLeaf *leaf, TupleTableSlot *row,
							   EodTermValues *values);

/* Compute the terms for a row of the written leaf, and return a copy. */
extern EodTermValues *eod_written_values(const EodWalkContext *context,
										 TupleTableSlot *row);

/*
 * Copy a row's values, with all they point to, in the current memory context.
 */
extern EodTermValues *eod_copy_values(const EodWalkContext *context,
									  const EodTermValues *values);

/*
 * Compare two rows on the terms from "from" to before "to", in the constraint's
 * order, with its directions and its places for NULLs.  Returns -1, 0 or 1.
 */
extern int eod_compare_values(const EodWalkContext *context,
							  const EodTermValues *a, const EodTermValues *b,
							  int from, int to);

/*
 * Measure the step of Y and the distance in X between two rows of a group,
 * which may be given in either order.  The rule must be a rate.
 */
extern EodMeasurement eod_measure_between(const EodWalkContext *context,
										  const EodTermValues *a,
										  const EodTermValues *b);

/*
 * The violation that two rows of a group form, if the rule forbids it, and
 * otherwise EOD_NO_VIOLATION.  The rows may be given in either order.
 */
extern EodViolation eod_conflict_between(const EodWalkContext *context,
										 const EodTermValues *a,
										 const EodTermValues *b);

#endif
