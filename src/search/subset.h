/*
 * subset.h
 *		Some rows of a table, in the order of a list that grows and shrinks.
 *
 * The order for each prefix of the list is made when first needed, from the
 * order for the prefix before it, and serves all dependencies that share it.
 */
#ifndef EOD_SUBSET_H
#define EOD_SUBSET_H

#include "search/table.h"

typedef struct EodSide
{
	int column; /* its place in the table's array */
	bool descending;
} EodSide;

typedef struct EodSubset EodSubset;

extern EodSubset *eod_subset_all(EodJob *job, const EodTable *table,
								 int max_length);

/* Up to "size" rows that have no NULL in these columns. */
extern EodSubset *eod_subset_sample(EodJob *job, const EodTable *table,
									int max_length, const EodWord *complete,
									uint32 size);

/* The list has changed, all but its first "length" items. */
extern void eod_subset_truncate(EodSubset *subset, int length);

/*
 * The sorted rows for lhs -> rhs, as an array in "job", with their patterns cut
 * to the candidates.  NULL if they are fewer than "min_count".
 */
extern EodRows *eod_subset_rows(EodSubset *subset, EodJob *job,
								const EodSide *lhs, int length, EodSide rhs,
								const EodWord *candidates, int64 min_count);

/* What a subset of all rows takes for each, with one such array. */
extern size_t eod_subset_row_bytes(int max_length, int nwords);

#endif
