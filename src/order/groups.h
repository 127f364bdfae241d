/*
 * groups.h
 *		Go through the groups of sorted rows, and count the faults of each.
 */
#ifndef EOD_GROUPS_H
#define EOD_GROUPS_H

#include "order/marks.h"

/* The rows of the group that starts at a position, through a window on them. */
extern EodRange eod_group_at(const EodRows *rows, EodReadBuffer *buffer,
							 int64 first);

typedef struct EodGroup
{
	EodRange rows;
	int64 size; /* omitted rows included */
	EodWord id; /* of its first row */
	int64 breaks;
	int64 swaps;  /* among those */
	int64 faults; /* outliers, or under a rule breaks again */
} EodGroup;

/* Called for each group, in order. */
typedef void (*EodGroupVisitor)(void *arg, const EodGroup *group);

/* The rows must have ids. */
extern void eod_visit_groups(const EodRows *rows, const EodMarks *breaks,
							 const EodMarks *faults, EodGroupVisitor visitor,
							 void *arg);

#endif
