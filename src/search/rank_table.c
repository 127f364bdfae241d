/*
 * rank_table.c
 *		A relation in memory, with each value replaced by its rank.
 *
 * A column's cells, each a key and a row's number, go through a sorter of their
 * own.  One reading of the rows feeds the sorters of several columns.
 */
#include "postgres.h"

#include "order/sorter.h"
#include "search/rank_table.h"

#define COLUMNS_PER_PASS 4

static void
read_patterns(EodJob *job, EodRankTable *table, const EodRows *rows,
			  int64 min_values)
{
	const EodLayout *layout = &rows->layout;
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodWord *previous = eod_job_alloc0(job, eod_row_bytes(layout->x));
	int64 *nulls = eod_job_alloc0(job, table->nwords * 64 * sizeof(int64));
	uint32 partition = 0;
	const EodWord *row;

	for (size_t i = 0; (row = eod_cursor_next(&cursor)) != NULL; i++)
	{
		partition += !eod_same_partition(layout, previous, row);
		eod_copy_words(previous, row, layout->x);
		table->partitions[i] = partition;
		eod_copy_words(table->patterns + i * table->nwords,
					   row + layout->pattern, table->nwords);
		eod_set_foreach (column, row + layout->pattern, table->nwords)
			nulls[column]++;
	}
	for (int column = 0; column < table->nwords * 64; column++)
		if (rows->count - nulls[column] < min_values)
			eod_set_add(table->scarce.words, column);
	pfree(cursor.stream);
}

static void
rank_cells(EodJob *job, EodColumn *column, EodSorter *cells)
{
	EodCursor cursor = {.stream = eod_sorter_stream(cells)};
	EodWord *previous =
		eod_job_alloc0(cells->job, eod_row_bytes(column->nwords));
	const EodWord *cell;
	uint32 rank = 0;

	for (uint64 i = 0; (cell = eod_cursor_next(&cursor)) != NULL; i++)
	{
		rank +=
			i == 0 || eod_compare_words(previous, cell, 0, column->nwords) != 0;
		eod_copy_words(previous, cell, column->nwords);
		column->ranks[cell[column->nwords]] = rank;
		eod_job_advance_at(job, EOD_RANKING, i);
	}
	eod_sorter_end(cells);
}

static void
rank_columns(EodJob *job, const EodRows *rows, EodColumn *columns, int count)
{
	size_t memory = eod_job_spare(job) / count;
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodSorter *cells[COLUMNS_PER_PASS];
	const EodWord *row;

	for (int c = 0; c < count; c++)
		cells[c] = eod_sorter_begin(job, columns[c].nwords + 1, memory);
	for (uint32 i = 0; (row = eod_cursor_next(&cursor)) != NULL; i++)
		for (int c = 0; c < count; c++)
			if (!eod_set_has(row + rows->layout.pattern, columns[c].column))
			{
				EodWord *cell = eod_sorter_add(cells[c]);

				eod_copy_words(cell, row + columns[c].word, columns[c].nwords);
				cell[columns[c].nwords] = i;
			}
	pfree(cursor.stream);
	for (int c = 0; c < count; c++)
		rank_cells(job, &columns[c], cells[c]);
}

static bool
varies(EodJob *job, const EodRankTable *table, const uint32 *ranks)
{
	uint32 seen = 0;

	for (uint32 row = 0; row < table->nrows; row++)
	{
		if (row > 0 && table->partitions[row] != table->partitions[row - 1])
			seen = 0;
		if (seen == 0)
			seen = ranks[row];
		else if (ranks[row] != 0 && ranks[row] != seen)
			return true;
		eod_job_tick_at(job, row);
	}
	return false;
}

EodRankTable *
eod_rank_table_build(EodJob *job, const EodRows *rows, EodColumn *columns,
					 int ncolumns, int64 min_values)
{
	EodRankTable *table = eod_job_alloc0(job, sizeof(EodRankTable));
	size_t nrows = rows->count;

	table->nrows = (uint32) nrows;
	table->nwords = eod_pattern_words(&rows->layout);
	if (nrows * eod_rank_table_row_bytes(ncolumns, table->nwords) >
		eod_job_spare(job) / 2)
		eod_spool_evict(rows->spool);
	table->partitions = eod_job_alloc(job, nrows * sizeof(uint32));
	table->patterns = eod_job_alloc(job, nrows * eod_row_bytes(table->nwords));
	read_patterns(job, table, rows, min_values);

	table->columns = columns;
	for (int c = 0; c < ncolumns; c++)
		if (!eod_set_has(table->scarce.words, columns[c].column))
		{
			columns[c].ranks = eod_job_alloc0(job, nrows * sizeof(uint32));
			columns[table->ncolumns++] = columns[c];
		}

	eod_job_phase(job, EOD_RANKING, rows->count * table->ncolumns);
	for (int c = 0; c < table->ncolumns; c += COLUMNS_PER_PASS)
		rank_columns(job, rows, columns + c,
					 Min(table->ncolumns - c, COLUMNS_PER_PASS));
	for (int c = 0; c < table->ncolumns; c++)
		columns[c].varies = varies(job, table, columns[c].ranks);
	return table;
}
