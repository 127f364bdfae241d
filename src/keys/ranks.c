/*
 * ranks.c
 *		Sort a column's values, and give each its rank.
 *
 * The invariant: one value gets a lower rank than another only because the
 * type's comparator says so, of the two or of a chain of values between them.
 * A collation's sort keys cannot be trusted with that.  Both ICU's and libc's
 * disagree with their own comparison for some strings.
 *
 * But a comparison can take a quarter of a microsecond, and a sort needs twenty
 * for each value.  So we start from a guess at the order (presort.c), and have
 * the comparator check each value against the one before.  Values that pass are
 * "kept" on a stack, which is therefore sorted.  When a value is less than the
 * top of the stack, one of the two is misplaced, and both are set aside; that
 * is at most twice as many as must be.  The values set aside are sorted by
 * tuplesort, and merged with the stack.  A right guess thus costs one
 * comparison for each value, and a wrong one costs only time.
 *
 * For bytea, and for text under the C collation, the comparator is memcmp().  A
 * sort by bytes is then no guess, and if it was done in memory we skip the
 * check.
 */
#include "postgres.h"

#include "array.h"
#include "keys/presort.h"
#include "keys/ranks.h"
#include "order/sorter.h"

/* A read buffer that jumps about should not read far ahead. */
#define SHORT_READ_AHEAD ((size_t) 1024)

/* An entry of the stack.  It has only the offset of its value. */
typedef struct Kept
{
	uint64 index;
	uint64 offset : 63; /* in the spool of the guessed order */
	uint64 repeats : 1; /* it equals the one before it */
} Kept;

/* A value that outlasts the iterator or buffer that it came from. */
typedef struct CopiedValue
{
	Datum value;
	EodValueCopy copy;
} CopiedValue;

typedef struct Ranking
{
	EodJob *job; /* a subjob, for all but the result */
	const EodValueSpool *values;
	size_t memory; /* for each of the stack, the sort and the ranks */
	EodComparator *comparator;
	EodExactSort *misplaced; /* the values set aside; NULL if none */

	EodSpool *stack; /* of Kept, in rising order of their values */
	uint64 nkept;
	EodReadBuffer kept_values;	/* on the spool of the guessed order */
	EodReadBuffer kept_in_turn; /* on the finished stack, to rank it */
	EodReadBuffer kept_ahead;	/* on the finished stack, to search it */

	/* Where the ranks go; see give_rank(). */
	EodWord rank; /* the last one given */
	EodSpool *result;
	EodSorter *by_index; /* NULL if the result is in memory */
	uint64 given;		 /* how many values have their rank */
} Ranking;

/* Make "copied" hold a value, in place of the one that it held before. */
static inline void
copy_value(Ranking *ranking, CopiedValue *copied, Datum value)
{
	copied->value =
		ranking->values->by_value
			? value
			: eod_copy_value(ranking->job, &copied->copy, value,
							 eod_value_size(ranking->values, value));
}

/* Hand a value to the exact sort, which is begun for the first such value. */
static void
set_aside(Ranking *ranking, Datum value, uint64 index)
{
	if (ranking->misplaced == NULL)
		ranking->misplaced = eod_exact_sort_begin(
			ranking->job, ranking->values->key, ranking->memory);
	eod_exact_sort_put(ranking->misplaced, value, index);
}

/* Return the last entry of the stack, which must not be empty. */
static Kept
top_of_stack(const Ranking *ranking)
{
	Kept top;

	Assert(ranking->nkept > 0);
	eod_spool_read(ranking->stack, (ranking->nkept - 1) * sizeof(Kept), &top,
				   sizeof(Kept));
	return top;
}

/*
 * Go through the values in their guessed order, and either push each on the
 * stack or set it aside.  "top" is always the value of the stack's last entry.
 */
static void
check_order(Ranking *ranking, EodValueOrder *order)
{
	CopiedValue top = {0};
	EodIndexedValue next;

	ranking->kept_values =
		eod_read_buffer(ranking->job, order->spool, SHORT_READ_AHEAD);
	for (uint64 turn = 0; order->next(order, &next); turn++)
	{
		int sign = ranking->nkept > 0
					   ? eod_compare(ranking->comparator, next.value, top.value)
					   : 1;

		eod_job_advance_at(ranking->job, EOD_RANKING, turn);
		if (likely(sign >= 0))
		{
			Kept kept = {next.index, next.offset, sign == 0};

			eod_spool_append(ranking->stack, &kept, sizeof(Kept));
			ranking->nkept++;
			copy_value(ranking, &top, next.value);
			continue;
		}

		/* We cannot tell which of the two is misplaced, so both go. */
		set_aside(ranking, next.value, next.index);
		set_aside(ranking, top.value, top_of_stack(ranking).index);
		eod_spool_truncate(ranking->stack, --ranking->nkept * sizeof(Kept));
		if (ranking->nkept > 0)
			copy_value(ranking, &top,
					   eod_value_at(ranking->values, &ranking->kept_values,
									top_of_stack(ranking).offset));
	}
}

/* Leave all values to the exact sort, for want of a guess at their order. */
static void
set_all_aside(Ranking *ranking)
{
	EodValueOrder *order = eod_values_as_added(ranking->job, ranking->values);
	EodIndexedValue next;

	while (order->next(order, &next))
	{
		set_aside(ranking, next.value, next.index);
		eod_job_tick_at(ranking->job, next.index);
	}
}

/*
 * Give the next rank to the value with this index, or the last rank again if
 * the value repeats the one before.
 *
 * Ranks are found in rising order, but wanted in the order of the indexes.  If
 * they all fit in memory, each is put where it belongs.  Otherwise a rank is
 * appended to the result if it is the very next one that is wanted there, and
 * is left to a sort by index if not.
 */
static inline void
give_rank(Ranking *ranking, uint64 index, bool repeats)
{
	Assert(index < ranking->values->count);
	Assert(ranking->rank > 0 || !repeats);
	ranking->rank += !repeats;
	if (ranking->by_index == NULL)
		((EodWord *) ranking->result->bytes)[index] = ranking->rank;
	else if (index * sizeof(EodWord) == eod_spool_size(ranking->result))
		eod_spool_append(ranking->result, &ranking->rank, sizeof(EodWord));
	else
	{
		EodWord *pair = eod_sorter_add(ranking->by_index);

		pair[0] = index;
		pair[1] = ranking->rank;
	}
	eod_job_tick_at(ranking->job, ranking->given++);
}

/* Read entry "i" of the finished stack, through one of the buffers on it. */
static inline Kept
kept_at(EodReadBuffer *buffer, uint64 i)
{
	return *(const Kept *) eod_buffered_bytes(buffer, i * sizeof(Kept),
											  sizeof(Kept));
}

/* Compare the value of the stack's entry "i" with another value. */
static int
compare_kept(Ranking *ranking, uint64 i, Datum value)
{
	Kept kept = kept_at(&ranking->kept_ahead, i);

	return eod_compare(
		ranking->comparator,
		eod_value_at(ranking->values, &ranking->kept_values, kept.offset),
		value);
}

/*
 * Return the first entry of the stack, from "low" on, whose value is above
 * "next", or else the end of the stack.  Probes at distances that double and
 * then halve find it in few comparisons, be it near or far.  If the result is
 * beyond "low", *equal says whether the entry before it equals "next".
 */
static uint64
end_of_kept_up_to(Ranking *ranking, uint64 low, Datum next, bool *equal)
{
	uint64 high = ranking->nkept;
	uint64 reach = 1;

	while (low < high)
	{
		uint64 probe = low + Min(reach - 1, (high - low) / 2);
		int order = compare_kept(ranking, probe, next);

		if (order > 0)
			high = probe;
		else
		{
			low = probe + 1;
			*equal = order == 0;
			reach = Min(2 * reach, ranking->nkept);
		}
	}
	return low;
}

/* Give ranks to the entries of the stack from "first" to before "end". */
static void
rank_kept(Ranking *ranking, uint64 first, uint64 end)
{
	for (uint64 i = first; i < end; i++)
	{
		Kept kept = kept_at(&ranking->kept_in_turn, i);

		give_rank(ranking, kept.index, kept.repeats);
	}
}

/*
 * Merge the sorted misplaced values with the stack, and rank all in that order.
 * A misplaced value goes after the kept ones that equal it.  So it never comes
 * between two equal kept values, and their "repeats" flags stay true.
 */
static void
merge_misplaced(Ranking *ranking)
{
	uint64 first = 0;
	bool any_before = false;
	CopiedValue before = {0};
	EodIndexedValue next;

	ranking->kept_in_turn =
		eod_read_buffer(ranking->job, ranking->stack, EOD_BLOCK_BYTES);
	ranking->kept_ahead =
		eod_read_buffer(ranking->job, ranking->stack, SHORT_READ_AHEAD);
	while (ranking->misplaced != NULL &&
		   eod_exact_sort_next(ranking->misplaced, &next))
	{
		bool repeats = false;
		uint64 end = end_of_kept_up_to(ranking, first, next.value, &repeats);

		/* With no kept value between, it follows the last misplaced one. */
		if (end == first && any_before)
			repeats =
				eod_compare(ranking->comparator, before.value, next.value) == 0;
		rank_kept(ranking, first, end);
		give_rank(ranking, next.index, repeats);
		copy_value(ranking, &before, next.value);
		any_before = true;
		first = end;
	}
	rank_kept(ranking, first, ranking->nkept);
	if (ranking->misplaced != NULL)
		eod_exact_sort_end(ranking->misplaced);
}

/* Rank the values in an order that is known to be exact. */
static void
rank_in_turn(Ranking *ranking, EodValueOrder *order)
{
	EodIndexedValue next;

	while (order->next(order, &next))
		give_rank(ranking, next.index, next.repeats);
}

/*
 * Complete the result with the ranks that give_rank() left to the sort.  Their
 * indexes are exactly those that follow the ranks already in the result.
 */
static void
append_sorted_ranks(Ranking *ranking)
{
	EodCursor cursor = {.stream = eod_sorter_stream(ranking->by_index)};
	const EodWord *pair;

	while ((pair = eod_cursor_next(&cursor)) != NULL)
	{
		Assert(pair[0] * sizeof(EodWord) == eod_spool_size(ranking->result));
		eod_spool_append(ranking->result, &pair[1], sizeof(EodWord));
	}
}

/*
 * The guess may take half of the memory.  The stack, the misplaced values and
 * the ranks share what it turns out to leave.
 */
EodSpool *
eod_rank_values(EodJob *job, const EodValueSpool *values, size_t memory)
{
	Ranking ranking = {.job = eod_subjob_begin(job, memory), .values = values};
	size_t result_bytes = values->count * sizeof(EodWord);
	EodValueOrder *order;

	/* Guess the order, and divide the values into kept and misplaced ones. */
	ranking.comparator = eod_comparator(ranking.job, values->key);
	order = eod_presort(ranking.job, values, ranking.comparator, memory / 2);
	ranking.memory = eod_job_spare(ranking.job) / 3;
	ranking.stack = eod_spool_begin(ranking.job, ranking.memory);
	if (order == NULL)
	{
		ranking.memory = memory / 2;
		set_all_aside(&ranking);
	}
	else if (!order->exact)
		check_order(&ranking, order);

	/* Go through all values in their true order, and file their ranks. */
	if (result_bytes <= ranking.memory)
		ranking.result = eod_spool_adopt(
			job, eod_array_alloc(job, result_bytes), result_bytes);
	else
	{
		ranking.result = eod_spool_begin(job, EOD_BLOCK_BYTES);
		ranking.by_index = eod_sorter_begin(ranking.job, 2, 1, ranking.memory);
	}
	if (order != NULL && order->exact)
		rank_in_turn(&ranking, order);
	else
		merge_misplaced(&ranking);
	if (ranking.by_index != NULL)
		append_sorted_ranks(&ranking);

	if (ranking.given != values->count)
		elog(ERROR, "some values were not ranked");
	eod_subjob_end(ranking.job);
	return ranking.result;
}
