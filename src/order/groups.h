/*
 * groups.h
 *		Go through the groups of sorted rows, and count the faults of each.
 */
#ifndef EOD_GROUPS_H
#define EOD_GROUPS_H

#include "order/chain.h"

typedef struct EodGroup
{
	EodRange rows;
	EodWord id;	  /* of its first row */
	int64 breaks; /* rows that form a violation with the row before */
	int64 outliers;
} EodGroup;

/* Called for each group, in order. */
typedef void (*EodGroupVisitor)(void *arg, const EodGroup *group);

/* The rows must have ids. */
extern void eod_visit_groups(const EodRows *rows, const EodOutliers *outliers,
							 EodGroupVisitor visitor, void *arg);

#endif
