/*
 * rank_table.h
 *		A relation in memory, with each value replaced by its rank.
 */
#ifndef EOD_RANK_TABLE_H
#define EOD_RANK_TABLE_H

#include "order/rows.h"

typedef struct EodColumn
{
	int column; /* its bit in patterns */
	int word;	/* where the scanned rows have its key */
	int nwords;
	uint32 *ranks; /* for each row; 0 for NULL */
	bool varies;   /* within some partition */
} EodColumn;

typedef struct EodRankTable
{
	uint32 nrows;
	uint32 *partitions; /* a rising number for each row */
	int nwords;
	EodWord *patterns; /* for each row */
	int ncolumns;
	EodColumn *columns;
	EodSet scarce; /* the columns that have too few values to be of use */
} EodRankTable;

static inline size_t
eod_rank_table_row_bytes(int ncolumns, int nwords)
{
	return (ncolumns + 1) * sizeof(uint32) + eod_row_bytes(nwords);
}

static inline const EodWord *
eod_rank_table_pattern(const EodRankTable *table, uint32 row)
{
	return table->patterns + (size_t) row * table->nwords;
}

/*
 * Build it in "job" from rows whose patterns cover the columns.  Columns with
 * fewer than "min_values" values are left out of the array, which is taken.
 */
extern EodRankTable *eod_rank_table_build(EodJob *job, const EodRows *rows,
										  EodColumn *columns, int ncolumns,
										  int64 min_values);

#endif
