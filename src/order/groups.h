/*
 * groups.h
 *		Go through the groups of sorted rows, and count the faults of each.
 */
#ifndef EOD_GROUPS_H
#define EOD_GROUPS_H

#include "order/marks.h"

/*
 * Return the rows of the group that starts at position "first".  "buffer" is a
 * read buffer on the rows' spool.
 */
extern EodRange eod_group_at(const EodRows *rows, EodReadBuffer *buffer,
							 int64 first);

/* One group, with the counts of its marked rows. */
typedef struct EodGroup
{
	EodRange rows; /* its stored rows */
	int64 size;	   /* omitted rows included */
	EodWord id;	   /* the row id of its first row */
	int64 breaks;
	int64 faults; /* outliers, or under a rule breaks again, or kinds */
} EodGroup;

/* Called for each group, in order. */
typedef void (*EodGroupVisitor)(void *arg, const EodGroup *group);

/*
 * Call the visitor for each group, with the numbers of its rows that are marked
 * in "breaks" and in "faults".  The rows must have row ids.
 */
extern void eod_visit_groups(const EodRows *rows, const EodMarks *breaks,
							 const EodMarks *faults, EodGroupVisitor visitor,
							 void *arg);

#endif
