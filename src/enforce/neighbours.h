/*
 * neighbours.h
 *		Find the rows of a group that are nearest to some values.
 */
#ifndef EOD_NEIGHBOURS_H
#define EOD_NEIGHBOURS_H

#include "enforce/guard.h"

typedef struct EodNeighbourhood
{
	Datum *values; /* for each term */
	EodNeighbour below;
	EodNeighbour equal; /* not looked for if the caller has filled it in */
	EodNeighbour above;
} EodNeighbourhood;

/* In tables that are locked, under the active snapshot. */
extern void eod_find_neighbours(const EodGuard *guard, List *tables,
								EodNeighbourhood *around);

/* Compare on the terms from "from" up to but not including "to". */
extern int eod_compare_values(const EodGuard *guard, const Datum *a,
							  const Datum *b, int from, int to);

#endif
