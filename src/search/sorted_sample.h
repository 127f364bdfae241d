/*
 * sorted_sample.h
 *		Some rows of a table, in the order of a list that grows and shrinks.
 *
 * The order for each prefix of the list is made when first needed, from the
 * order for the prefix before it, and serves all dependencies that share it.
 */
#ifndef EOD_SORTED_SAMPLE_H
#define EOD_SORTED_SAMPLE_H

#include "search/rank_table.h"

typedef struct EodSide
{
	int column; /* its place in the table's array */
	bool descending;
} EodSide;

typedef struct EodSample EodSample;

extern EodSample *eod_sample_all(EodJob *job, const EodRankTable *table,
								 int max_length);

/* Up to "size" rows that have no NULL in these columns. */
extern EodSample *eod_sample_some(EodJob *job, const EodRankTable *table,
								  int max_length, const EodWord *complete,
								  uint32 size);

/* The list has changed, all but its first "length" items. */
extern void eod_sample_truncate(EodSample *sample, int length);

/*
 * The sorted rows for lhs -> rhs, as an array in "job", with their patterns cut
 * to the candidates.  NULL if they are fewer than "min_count".
 */
extern EodRows *eod_sample_rows(EodSample *sample, EodJob *job,
								const EodSide *lhs, int length, EodSide rhs,
								const EodWord *candidates, int64 min_count);

/* What a sample of all rows takes for each, with one such array. */
extern size_t eod_sample_row_bytes(int max_length, int nwords);

#endif
