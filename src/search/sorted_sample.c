/*
 * sorted_sample.c
 *		Some rows of a table, in the order of a list that grows and shrinks.
 */
#include "postgres.h"

#include "order/radix.h"
#include "search/sorted_sample.h"

/* A sample takes runs of rows, so that even small partitions give it pairs. */
#define SAMPLE_RUN 4

/* Partition, X and Y take a word each. */
#define KEY_WORDS 3

#define PREFETCH_DISTANCE 32

/*
 * An entry has a row's number in its low half.  The high half is the row's rank
 * by partition and the prefix, or for a moment its rank in the next column.
 */
typedef struct Order
{
	EodWord *entries;
	uint32 count;
} Order;

struct EodSample
{
	EodJob *job;
	const EodRankTable *table;
	EodRadix *entry_radix;
	EodRadix *row_radix;
	int length;							 /* of the prefix whose order is made */
	Order orders[FLEXIBLE_ARRAY_MEMBER]; /* for each length from 0 */
};

static inline EodWord
make_entry(uint32 rank, uint32 row)
{
	return (EodWord) rank << 32 | row;
}

static inline uint32
rank_of(EodWord entry)
{
	return (uint32) (entry >> 32);
}

static inline uint32
row_of(EodWord entry)
{
	return (uint32) entry;
}

/* 0 for NULL. */
static inline uint32
rank_in(const EodRankTable *table, EodSide side, uint32 row)
{
	uint32 rank = table->columns[side.column].ranks[row];

	return side.descending ? 0 - rank : rank;
}

size_t
eod_sample_row_bytes(int max_length, int nwords)
{
	return eod_row_bytes(max_length + 1 + KEY_WORDS + nwords);
}

static EodSample *
make_sample(EodJob *job, const EodRankTable *table, int max_length, uint32 size)
{
	EodSample *sample = eod_job_alloc0(
		job, offsetof(EodSample, orders) + (max_length + 1) * sizeof(Order));

	sample->job = job;
	sample->table = table;
	sample->entry_radix = eod_radix_begin(job, 1, 1);
	sample->row_radix =
		eod_radix_begin(job, KEY_WORDS + table->nwords, KEY_WORDS);
	for (int i = 0; i <= max_length; i++)
		sample->orders[i].entries = eod_job_alloc(job, size * sizeof(EodWord));
	return sample;
}

static void
add_row(EodSample *sample, uint32 row)
{
	Order *order = &sample->orders[0];

	order->entries[order->count++] =
		make_entry(sample->table->partitions[row], row);
}

EodSample *
eod_sample_all(EodJob *job, const EodRankTable *table, int max_length)
{
	EodSample *sample = make_sample(job, table, max_length, table->nrows);

	for (uint32 row = 0; row < table->nrows; row++)
	{
		add_row(sample, row);
		eod_job_tick_at(job, row);
	}
	return sample;
}

EodSample *
eod_sample_some(EodJob *job, const EodRankTable *table, int max_length,
				const EodWord *complete, uint32 size)
{
	EodSample *sample = make_sample(job, table, max_length, size);
	uint64 eligible = 0;
	uint64 seen = 0;
	uint64 stride;

	for (uint32 row = 0; row < table->nrows; row++)
	{
		eligible += !eod_set_overlaps(eod_rank_table_pattern(table, row),
									  complete, table->nwords);
		eod_job_tick_at(job, row);
	}
	stride = Max(eligible / size, 1) * SAMPLE_RUN;
	for (uint32 row = 0; row < table->nrows && sample->orders[0].count < size;
		 row++)
	{
		if (!eod_set_overlaps(eod_rank_table_pattern(table, row), complete,
							  table->nwords) &&
			seen++ % stride < SAMPLE_RUN)
			add_row(sample, row);
		eod_job_tick_at(job, row);
	}
	return sample;
}

void
eod_sample_truncate(EodSample *sample, int length)
{
	sample->length = Min(sample->length, length);
}

static inline bool
ends_tie(const Order *order, uint32 i)
{
	return i + 1 == order->count ||
		   rank_of(order->entries[i + 1]) != rank_of(order->entries[i]);
}

/* Sort each tie of the longest order by one more column. */
static void
extend_order(EodSample *sample, EodSide side)
{
	const Order *from = &sample->orders[sample->length++];
	Order *to = &sample->orders[sample->length];
	uint32 first = 0;
	uint32 rank = 0;

	to->count = 0;
	for (uint32 i = 0; i < from->count; i++)
	{
		uint32 row = row_of(from->entries[i]);
		uint32 value = rank_in(sample->table, side, row);

		eod_job_tick_at(sample->job, i);
		if (value != 0)
			to->entries[to->count++] = make_entry(value, row);
		if (!ends_tie(from, i))
			continue;

		eod_radix_sort(sample->entry_radix, to->entries + first,
					   to->count - first);
		for (value = 0; first < to->count; first++)
		{
			rank += rank_of(to->entries[first]) != value;
			value = rank_of(to->entries[first]);
			to->entries[first] = make_entry(rank, row_of(to->entries[first]));
			eod_job_tick_at(sample->job, first);
		}
	}
}

EodRows *
eod_sample_rows(EodSample *sample, EodJob *job, const EodSide *lhs, int length,
				EodSide rhs, const EodWord *candidates, int64 min_count)
{
	const EodRankTable *table = sample->table;
	const Order *order = &sample->orders[length];
	int width = KEY_WORDS + table->nwords;
	EodRows *rows = eod_job_alloc0(job, sizeof(EodRows));
	EodWord *array;
	bool partitioned =
		table->nrows > 0 &&
		table->partitions[0] != table->partitions[table->nrows - 1];
	int64 first = 0;

	while (sample->length < length)
		extend_order(sample, lhs[sample->length]);

	array = eod_job_alloc(job, order->count * eod_row_bytes(width));
	for (uint32 i = 0; i < order->count; i++)
	{
		uint32 number = row_of(order->entries[i]);
		EodWord *row = array + rows->count * width;

		if (order->count - i > PREFETCH_DISTANCE)
		{
			uint32 ahead = row_of(order->entries[i + PREFETCH_DISTANCE]);

			__builtin_prefetch(&table->columns[rhs.column].ranks[ahead]);
			__builtin_prefetch(eod_rank_table_pattern(table, ahead));
		}

		row[0] = partitioned ? table->partitions[number] : 0;
		row[1] = rank_of(order->entries[i]);
		row[2] = rank_in(table, rhs, number);
		eod_set_intersect(row + KEY_WORDS,
						  eod_rank_table_pattern(table, number), candidates,
						  table->nwords);
		rows->count += row[2] != 0;
		if (rows->count + (order->count - i - 1) < min_count)
			return NULL;
		if (ends_tie(order, i))
		{
			if (rows->count - first > 1)
				eod_radix_sort(sample->row_radix, array + first * width,
							   rows->count - first);
			first = rows->count;
		}
		eod_job_tick_at(job, i);
	}

	rows->job = job;
	rows->layout = (EodLayout){1, 2, KEY_WORDS, width, width};
	rows->spool =
		eod_spool_adopt(job, array, rows->count * eod_row_bytes(width));
	return rows->count >= min_count ? rows : NULL;
}
