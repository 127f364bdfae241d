/*
 * radix.c
 *		Sort rows of words in memory, most significant digit first.
 *
 * A radix sort does not compare rows, but "spreads" them over buckets by some
 * bits of their keys, which are called a digit.  Here a range of rows that
 * agree on their first words is spread by the next word.  The digit is the
 * leading bits of that word's distance from its least value in the range, so
 * bits that never vary cost nothing and keys need not be packed.  Buckets that
 * are still large become new ranges; small ones are finished by insertion.
 *
 * A range larger than the cache is permuted in place over a few hundred
 * buckets, since a second array would cost more in page faults than it saves.
 * One that fits is copied out and back over about one bucket for each row,
 * which usually leaves nothing more to do.  If the word is in order already, no
 * row is moved for it.
 *
 * Fast path: docs/performance.md compares this with a query that has a window
 * function, and so runs on tuplesort.
 */
#include "postgres.h"

#include "order/radix.h"
#include "order/row.h"
#include "order/stream.h"

/* Up to so many rows are sorted by insertion. */
#define INSERTION_ROWS 24

/* A range of up to this size is taken to fit in the processor's cache. */
#define SCRATCH_BYTES ((size_t) 512 * 1024)

/* The most bits in a digit, for each of the two ways to move rows. */
#define IN_PLACE_BITS 9
#define IN_CACHE_BITS 15

/* A row of up to so many words is copied to a local variable. */
#define MAX_FIXED_WIDTH 6

/* Rows that agree on the words before "word", and are still to be sorted. */
typedef struct Range
{
	EodWord *rows;
	size_t count;
	int word;
	bool ordered; /* they are known to be sorted on that word too */
} Range;

/* A row's bucket is (row[word] - base) >> shift. */
typedef struct Digit
{
	int word;
	EodWord base;
	int shift;
	size_t nbuckets;
	bool ordered; /* the word never falls in the range */
} Digit;

struct EodRadix
{
	EodJob *job;
	int width;
	int nkeys;
	EodWord *copy;	  /* room for one row */
	EodWord *scratch; /* a copy of a range that fits in the cache */
	size_t scratch_rows;
	uint32 *ends;  /* for each bucket of a range in the scratch space */
	Range *ranges; /* a stack of those still to be sorted */
	size_t nranges;
	size_t max_ranges;
};

EodRadix *
eod_radix_begin(EodJob *job, int width, int nkeys)
{
	EodRadix *radix = eod_job_alloc0(job, sizeof(EodRadix));

	Assert(width > 0 && nkeys <= width);
	radix->job = job;
	radix->width = width;
	radix->nkeys = nkeys;
	radix->copy = eod_job_alloc(job, eod_row_bytes(width));
	radix->max_ranges = 16;
	radix->ranges = eod_job_alloc(job, radix->max_ranges * sizeof(Range));
	return radix;
}

static void
free_scratch(EodRadix *radix)
{
	if (radix->scratch != NULL)
	{
		pfree(radix->scratch);
		pfree(radix->ends);
	}
}

void
eod_radix_end(EodRadix *radix)
{
	free_scratch(radix);
	pfree(radix->copy);
	pfree(radix->ranges);
	pfree(radix);
}

/* Return the bits of a digit that give one or two buckets for each row. */
static int
in_cache_bits(size_t count)
{
	return Min(pg_leftmost_one_pos64(count) + 1, IN_CACHE_BITS);
}

/* Make the scratch space hold "count" rows, or as many as its limit allows. */
static void
reserve_scratch(EodRadix *radix, size_t count)
{
	size_t row_bytes = eod_row_bytes(radix->width);
	size_t rows = Min(pg_nextpower2_64(count), SCRATCH_BYTES / row_bytes);

	if (rows <= radix->scratch_rows)
		return;
	free_scratch(radix);
	radix->scratch_rows = rows;
	radix->scratch = eod_job_alloc(radix->job, rows * row_bytes);
	radix->ends =
		eod_job_alloc(radix->job, sizeof(uint32) << in_cache_bits(rows));
}

/* Leave a range to be sorted later, unless it is empty. */
static void
push_range(EodRadix *radix, Range range)
{
	if (range.count == 0)
		return;
	if (radix->nranges == radix->max_ranges)
	{
		radix->max_ranges *= 2;
		radix->ranges =
			repalloc_huge(radix->ranges, radix->max_ranges * sizeof(Range));
	}
	radix->ranges[radix->nranges++] = range;
}

/*
 * The functions from here on take the width as an argument and are inlined,
 * so that eod_radix_sort() gets a version of them for each common width.
 *
 * Fast path: without those, two-column lists take 6% longer.
 */

static pg_attribute_always_inline size_t
bucket_of(Digit digit, const EodWord *row)
{
	return (row[digit.word] - digit.base) >> digit.shift;
}

/* Are the rows in order already?  This stops at the first that is not. */
static pg_attribute_always_inline bool
is_sorted(EodRadix *radix, const EodWord *rows, size_t count, int width)
{
	for (size_t i = 1; i < count; i++, rows += width)
	{
		if (eod_compare_words(rows, rows + width, 0, radix->nkeys) > 0)
			return false;
		eod_job_tick_at(radix->job, i);
	}
	return true;
}

/*
 * Sort a range by insertion.  That is quick if the range is short, or if no row
 * is far from its place.
 */
static pg_attribute_always_inline void
insertion_sort(EodRadix *radix, Range range, int width)
{
	EodWord fixed[MAX_FIXED_WIDTH];
	EodWord *copy = width <= MAX_FIXED_WIDTH ? fixed : radix->copy;
	int word = range.word;
	int nkeys = radix->nkeys;

	for (size_t i = 1; i < range.count; i++)
	{
		EodWord *row = range.rows + i * width;

		if (eod_compare_words(row - width, row, word, nkeys) <= 0)
			continue;
		eod_copy_words(copy, row, width);
		do
		{
			eod_copy_words(row, row - width, width);
			row -= width;
		} while (row > range.rows &&
				 eod_compare_words(row - width, copy, word, nkeys) > 0);
		eod_copy_words(row, copy, width);
	}
}

/*
 * Choose a digit of at most "bits" bits, from the first word that varies in the
 * range.  Returns false if none does, and so all the keys are equal.
 */
static pg_attribute_always_inline bool
choose_digit(EodRadix *radix, Range range, int bits, Digit *digit, int width)
{
	for (int word = range.word; word < radix->nkeys; word++)
	{
		EodWord least = PG_UINT64_MAX;
		EodWord greatest = 0;
		bool ordered = true;

		for (size_t i = 0; i < range.count; i++)
		{
			ordered &= range.rows[i * width + word] >= greatest;
			least = Min(least, range.rows[i * width + word]);
			greatest = Max(greatest, range.rows[i * width + word]);
			eod_job_tick_at(radix->job, i);
		}
		if (least < greatest)
		{
			int span_bits = pg_leftmost_one_pos64(greatest - least) + 1;

			digit->word = word;
			digit->ordered = ordered;
			digit->base = least;
			digit->shift = Max(span_bits - bits, 0);
			digit->nbuckets = ((greatest - least) >> digit->shift) + 1;
			Assert(digit->nbuckets <= (size_t) 1 << bits);
			return true;
		}
	}
	return false;
}

/*
 * Sort a small bucket now, or leave a large one for later.  The bucket is the
 * range's rows from "start" to before "end".  Returns the number of rows that
 * were sorted.  If the digit took all bits of its word, the bucket's rows agree
 * on that word.
 */
static pg_attribute_always_inline size_t
finish_bucket(EodRadix *radix, Range range, Digit digit, size_t start,
			  size_t end, int width)
{
	Range bucket = {range.rows + start * width, end - start,
					digit.shift == 0 ? digit.word + 1 : digit.word, false};

	if (bucket.count > INSERTION_ROWS)
	{
		push_range(radix, bucket);
		return 0;
	}
	insertion_sort(radix, bucket, width);
	return bucket.count;
}

/*
 * Spread a range that is already in order on its word: the rows with each value
 * of that word are a bucket, and none has to move.  So that the stack stays
 * small, this leaves the rest of the range for later at the first large bucket.
 *
 * Like the two other ways to spread, this returns the number of rows that are
 * now in their final places, for the progress report.
 */
static pg_attribute_always_inline size_t
spread_ordered(EodRadix *radix, Range range, int width)
{
	const EodWord *words = range.rows + range.word;
	size_t start = 0;

	for (size_t end = 1; end <= range.count; end++)
	{
		Range equals = {range.rows + start * width, end - start, range.word + 1,
						false};

		eod_job_tick_at(radix->job, end);
		if (end < range.count && words[end * width] == words[start * width])
			continue;
		if (equals.count > INSERTION_ROWS)
		{
			push_range(radix, (Range){range.rows + end * width,
									  range.count - end, range.word, true});
			push_range(radix, equals);
			break;
		}
		insertion_sort(radix, equals, width);
		start = end;
	}
	return start;
}

/* Spread a range that fits in the scratch space, by a counting sort. */
static pg_attribute_always_inline size_t
spread_in_cache(EodRadix *radix, Range range, Digit digit, int width)
{
	uint32 *ends = radix->ends;
	EodWord *scratch = radix->scratch;
	uint32 start = 0;
	uint32 largest = 0;
	size_t finished = 0;

	/* Copy the rows out, and count those of each bucket. */
	Assert(range.count <= radix->scratch_rows);
	memset(ends, 0, digit.nbuckets * sizeof(uint32));
	memcpy(scratch, range.rows, range.count * eod_row_bytes(width));
	for (size_t i = 0; i < range.count; i++)
		ends[bucket_of(digit, scratch + i * width)]++;

	/* Turn each count into the place where the bucket starts. */
	for (size_t b = 0; b < digit.nbuckets; b++)
	{
		uint32 size = ends[b];

		ends[b] = start;
		start += size;
		largest = Max(largest, size);
	}

	/* Copy the rows back, which moves each of those places to its end. */
	for (size_t i = 0; i < range.count; i++)
	{
		const EodWord *row = scratch + i * width;
		size_t place = ends[bucket_of(digit, row)]++;

		eod_copy_words(range.rows + place * width, row, width);
	}

	/*
	 * If all buckets are small, one insertion sort of the whole range
	 * mispredicts fewer branches than one for each bucket.
	 */
	if (largest <= INSERTION_ROWS)
	{
		range.word = digit.word;
		if (largest > 1)
			insertion_sort(radix, range, width);
		return range.count;
	}
	for (size_t b = 0; b < digit.nbuckets; b++)
		finished += finish_bucket(radix, range, digit, b > 0 ? ends[b - 1] : 0,
								  ends[b], width);
	return finished;
}

/*
 * Spread a large range without a second array.  Bucket b ends at ends[b], and
 * its rows before next[b] are known to belong there.
 *
 * Each exchange sends one row to its bucket.  The row that comes back is left
 * for the next round instead of being followed, so that the exchanges do not
 * wait for each other's cache misses.
 */
static pg_attribute_always_inline size_t
spread_in_place(EodRadix *radix, Range range, Digit digit, int width)
{
	size_t next[1 << IN_PLACE_BITS];
	size_t ends[1 << IN_PLACE_BITS] = {0};
	size_t start = 0;
	size_t placed = 0;
	size_t finished = 0;

	/* Count the rows of each bucket, and so find where it starts and ends. */
	for (size_t i = 0; i < range.count; i++)
	{
		ends[bucket_of(digit, range.rows + i * width)]++;
		eod_job_tick_at(radix->job, i);
	}
	for (size_t b = 0; b < digit.nbuckets; b++)
	{
		next[b] = start;
		start += ends[b];
		ends[b] = start;
	}

	/* Go round the buckets, and send home each row that is not yet placed. */
	while (placed < range.count)
		for (size_t b = 0; b < digit.nbuckets; b++)
			for (size_t i = next[b], end = ends[b]; i < end; i++)
			{
				EodWord *row = range.rows + i * width;
				EodWord *home =
					range.rows + next[bucket_of(digit, row)]++ * width;

				__builtin_prefetch(home + 16, 1);
				for (int w = 0; w < width; w++)
				{
					EodWord displaced = home[w];

					home[w] = row[w];
					row[w] = displaced;
				}
				eod_job_tick_at(radix->job, placed++);
			}

	for (size_t b = 0; b < digit.nbuckets; b++)
		finished += finish_bucket(radix, range, digit, b > 0 ? ends[b - 1] : 0,
								  ends[b], width);
	return finished;
}

/* Sort all rows, by spreading ranges from the stack until it is empty. */
static pg_attribute_always_inline void
sort_rows(EodRadix *radix, EodWord *rows, size_t count, int width)
{
	Range all = {rows, count, 0, false};
	size_t finished = 0;

	if (count <= INSERTION_ROWS)
	{
		insertion_sort(radix, all, width);
		return;
	}
	if (is_sorted(radix, rows, count, width))
		return;

	reserve_scratch(radix, count);
	push_range(radix, all);
	while (radix->nranges > 0)
	{
		Range range = radix->ranges[--radix->nranges];
		bool fits = range.count <= radix->scratch_rows;
		int bits = fits ? in_cache_bits(range.count) : IN_PLACE_BITS;
		Digit digit;

		/*
		 * A range that turns out to be in order on its word is pushed again,
		 * and is spread in the next turn.
		 */
		if (range.ordered)
			finished += spread_ordered(radix, range, width);
		else if (!choose_digit(radix, range, bits, &digit, width))
			finished += range.count;
		else if (digit.ordered)
			push_range(radix,
					   (Range){range.rows, range.count, digit.word, true});
		else if (fits)
			finished += spread_in_cache(radix, range, digit, width);
		else
			finished += spread_in_place(radix, range, digit, width);

		if (finished * eod_row_bytes(width) >= EOD_BLOCK_BYTES)
		{
			eod_job_advance(radix->job, EOD_SORTING, (int64) finished);
			finished = 0;
		}
	}
}

void
eod_radix_sort(EodRadix *radix, EodWord *rows, size_t count)
{
	switch (radix->width)
	{
		case 2:
			sort_rows(radix, rows, count, 2);
			break;
		case 3:
			sort_rows(radix, rows, count, 3);
			break;
		case 4:
			sort_rows(radix, rows, count, 4);
			break;
		case 5:
			sort_rows(radix, rows, count, 5);
			break;
		default:
			sort_rows(radix, rows, count, radix->width);
			break;
	}
	Assert(is_sorted(radix, rows, count, radix->width));
}
