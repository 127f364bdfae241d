/*
 * walk_context.h
 *		What a walk needs at hand: leaves, their indexes, and a row's values.
 */
#ifndef EOD_WALK_CONTEXT_H
#define EOD_WALK_CONTEXT_H

#include "nodes/execnodes.h"
#include "utils/typcache.h"

#include "enforce/index.h"
#include "enforce/partitions.h"
#include "series/breaks.h"

/* A row's value for each term. */
typedef struct EodTermValues
{
	Datum datums[INDEX_MAX_KEYS];
	bool nulls[INDEX_MAX_KEYS];
} EodTermValues;

/* An audit of one block takes about as long as reading a leaf so many times. */
#define EOD_LEAF_READS_PER_BLOCK 4

typedef struct EodGuardedLeaf
{
	Oid table;
	EodIndex index;
	ExprState *conditions; /* NULL if all rows of the index meet them */
	ExprState **values;	   /* for each term */
} EodGuardedLeaf;

typedef struct EodWalkContext
{
	const EodConstraint *constraint;
	EodAncestry ancestry;
	bool privileged;
	TypeCacheEntry **types; /* for each term */
	FmgrInfo (
		*comparisons)[BTMaxStrategyNumber]; /* the same, filled when used */
	ExprContext *econtext;
	EodStepBounds bounds;
	const EodStepType *x_type; /* for a rate */
	bool forbids_equals;	   /* a strict rate does */
	EodGuardedLeaf *written;

	int64 leaf_reads; /* leaves that walks have read */

	/* The other leaves, which stand until the catalog may have changed. */
	struct EodPartitionNode *tree; /* NULL if there are none */
	MemoryContext tree_memory;
	List *locked; /* the OIDs of those that have ever been read */
	CommandId command;
	uint64 messages;
	uint64 completions; /* of transactions; equal in snapshots that are equal */
} EodWalkContext;

/*
 * "rel" is the written leaf.  "privileged" says that the constraint's
 * expressions may see any row, whatever the current user may select.
 */
extern EodWalkContext *eod_walk_context(const EodConstraint *constraint,
										Relation rel, EodAncestry ancestry,
										bool privileged);

/* Raises 55000 if the writer could learn from a walk what it may not read. */
extern EodGuardedLeaf *eod_guarded_leaf(const EodWalkContext *context,
										const EodConstraint *constraint,
										Relation table);

/* Begin a walk, and make a new snapshot for it the active one. */
extern void eod_begin_walk(EodWalkContext *context);

/* The values of a leaf's row that is known to meet the conditions. */
extern void eod_compute_values(const EodWalkContext *context,
							   const EodGuardedLeaf *leaf, TupleTableSlot *row,
							   EodTermValues *values);

/* Copies of the values of a row of the written leaf. */
extern EodTermValues *eod_written_values(const EodWalkContext *context,
										 TupleTableSlot *row);
extern EodTermValues *eod_copy_values(const EodWalkContext *context,
									  const EodTermValues *values);

/* Compare on the terms from "from" up to but not including "to". */
extern int eod_compare_values(const EodWalkContext *context,
							  const EodTermValues *a, const EodTermValues *b,
							  int from, int to);

/* For a rate, what it measures between two rows of a group, in either order. */
extern EodMeasurement eod_measure_between(const EodWalkContext *context,
										  const EodTermValues *a,
										  const EodTermValues *b);

/* The violation that two rows of a group are, if the op forbids it. */
extern EodViolation eod_conflict_between(const EodWalkContext *context,
										 const EodTermValues *a,
										 const EodTermValues *b);

#endif
