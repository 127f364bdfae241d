/*
 * chain.c
 *		The most rows on which a dependency holds; the rest are the outliers.
 *
 * Rows without a swap form a chain in which Y never falls, so we want the
 * longest such subsequence of each group, which patience_sort.h finds.  The
 *other two violations are ruled out by how rows are dealt:
 *
 * - To forbid splits, the rows of one X are dealt from the greatest Y down.
 *   Then only those with the same Y can be in one chain.
 * - To forbid merges, Y is followed by a word that falls as X rises.  Then an
 *   equal Y continues a chain only within one X.
 *
 * Removing the outliers of each kind of violation in turn would remove more
 * than is necessary.  Where swaps are allowed, each X simply keeps its most
 * common Y.
 *
 * The top of the last pile is the lowest end that a longest chain can have.  To
 * find one with that end and the highest start, we deal a failing group again:
 * backwards, upside down, and without the rows above that end.  This time we
 * note the pile that each row went on, and then read the notes from last to
 * first.
 */
#include "postgres.h"

#include "order/chain.h"
#include "order/patience_sort.h"

/* A note: so many successive rows went on successive piles. */
typedef struct LogEntry
{
	int64 row; /* the first */
	int64 pile;
	int64 count;
} LogEntry;

typedef struct Chain
{
	EodJob *job; /* a part */
	const EodRows *rows;
	EodReadBuffer buffer;
	EodWord *copy; /* the keys of one row */
	EodWord *key;  /* what is dealt */
	EodWord flip;  /* all ones to deal Y in the opposite direction */
	int64 limit;   /* of the outliers that are worth counting */
	EodPiles piles;
	int64 kept; /* in the groups before this one */

	EodMarks *outliers; /* NULL if only their count is wanted */
	int64 marked;		/* the rows before this one are dealt with */

	/*
	 * These are for dealing backwards, where rows count from the group's end.
	 */
	int64 last;
	EodWord *end_y; /* the Y with which the chain ends */
	EodSpool *log;
	EodReadBuffer log_buffer;
	LogEntry latest; /* the latest note, which is not yet in the spool */
} Chain;

static void
flush_log(Chain *chain)
{
	if (chain->latest.count > 0)
		eod_spool_append(chain->log, &chain->latest, sizeof(LogEntry));
	chain->latest.count = 0;
}

static inline void
add_to_log(Chain *chain, LogEntry entry)
{
	LogEntry *latest = &chain->latest;

	if (latest->count > 0 && entry.row == latest->row + latest->count &&
		entry.pile == latest->pile + latest->count)
		latest->count += entry.count;
	else
	{
		flush_log(chain);
		*latest = entry;
	}
}

/*
 * Keep some rows, which makes outliers of those since the last that were kept.
 */
static void
keep(Chain *chain, EodRange rows)
{
	if (rows.first < chain->marked)
		elog(ERROR, "the rows of a chain are out of order");
	if (rows.first > chain->marked && chain->outliers != NULL)
		eod_add_mark(chain->outliers,
					 (EodMark){{chain->marked, rows.first}, -1, true});
	chain->marked = rows.end;
}

static pg_attribute_always_inline const EodWord *
row_at(Chain *chain, EodLayout layout, int64 at, bool backwards)
{
	return eod_row_at(&chain->buffer, &layout,
					  backwards ? chain->last - at : at);
}

/*
 * Hold the row at "from", and step away from it to the first position, but no
 * further than "limit", whose row differs from it in the first "nwords".
 */
static pg_attribute_always_inline int64
skip_equals(Chain *chain, EodLayout layout, int64 from, int64 limit,
			int direction, int nwords, bool backwards)
{
	eod_copy_words(chain->copy, row_at(chain, layout, from, backwards),
				   layout.pattern);
	while ((from += direction) != limit &&
		   eod_compare_words(row_at(chain, layout, from, backwards),
							 chain->copy, 0, nwords) == 0)
		eod_job_tick_at(chain->job, from);
	return from;
}

/*
 * Deal rows that equal the one held.  "tie" is where the rows of their X start.
 */
static pg_attribute_always_inline void
add_equal_rows(Chain *chain, EodLayout layout, int64 first, int64 end,
			   int64 x_first, bool backwards)
{
	int ny = layout.pattern - layout.y;
	uint64 pile;

	if (backwards &&
		eod_compare_words(chain->copy + layout.y, chain->end_y, 0, ny) > 0)
		return;
	for (int i = 0; i < ny; i++)
		chain->key[i] = chain->copy[layout.y + i] ^
						(backwards ? PG_UINT64_MAX : chain->flip);
	if (chain->rows->op & EOD_MERGE)
	{
		chain->key[ny] = ~(EodWord) x_first;
		pile = eod_piles_add(&chain->piles, chain->key, ny + 1, end - first);
	}
	else
		pile = eod_piles_add(&chain->piles, chain->key, ny, end - first);
	if (backwards)
		add_to_log(chain, (LogEntry){first, (int64) pile, end - first});
}

/* Deal the rows of one X, from "first" to before "end". */
static pg_attribute_always_inline void
add_rows_of_x(Chain *chain, EodLayout layout, int64 first, int64 end,
			  bool backwards)
{
	int64 next;

	if (end - first == 1)
		add_equal_rows(chain, layout, first, end, first, backwards);
	else if (((chain->rows->op & EOD_SPLIT) != 0) != (chain->flip != 0))
		for (int64 at = end - 1; at >= first; at = next)
		{
			next = skip_equals(chain, layout, at, first - 1, -1, layout.pattern,
							   backwards);
			add_equal_rows(chain, layout, next + 1, at + 1, first, backwards);
			eod_job_tick_at(chain->job, at);
		}
	else
		for (int64 at = first; at < end; at = next)
		{
			next = skip_equals(chain, layout, at, end, 1, layout.pattern,
							   backwards);
			add_equal_rows(chain, layout, at, next, first, backwards);
			eod_job_tick_at(chain->job, at);
		}
}

/*
 * Of several that are equally common, the first X of a longer group keeps the
 * highest.
 */
static void
keep_most_common(Chain *chain, EodRange same_x, bool highest)
{
	EodLayout layout = chain->rows->layout;
	EodRange most = {0};
	int64 next;

	for (int64 at = same_x.first; at < same_x.end; at = next)
	{
		next = skip_equals(chain, layout, at, same_x.end, 1, layout.pattern,
						   false);
		if (next - at + highest > most.end - most.first)
			most = (EodRange){at, next};
		eod_job_tick_at(chain->job, at);
	}
	keep(chain, most);
	chain->kept += most.end - most.first;
}

/*
 * Read the notes of a backward dealing, which gives the chain from its start.
 */
static void
trace_chain(Chain *chain, int64 length)
{
	int64 wanted = length - 1; /* the pile of the next row to keep */

	flush_log(chain);
	chain->log_buffer.start = chain->log_buffer.end = 0;
	for (uint64 i = eod_spool_size(chain->log) / sizeof(LogEntry); i-- > 0;)
	{
		LogEntry entry = *(const LogEntry *) eod_buffered_bytes(
			&chain->log_buffer, i * sizeof(LogEntry), sizeof(LogEntry));
		int64 end = chain->last - entry.row + 1;

		if (wanted >= entry.pile && wanted < entry.pile + entry.count)
		{
			keep(chain, (EodRange){end - (wanted - entry.pile + 1), end});
			wanted = entry.pile - 1;
		}
		eod_job_tick_at(chain->job, i);
	}
	eod_spool_truncate(chain->log, 0);
}

static pg_attribute_always_inline void
add_backwards(Chain *chain, EodLayout layout, int64 count)
{
	for (int64 first = 0, end; first < count; first = end)
	{
		end = skip_equals(chain, layout, first, count, 1, layout.y, true);
		add_rows_of_x(chain, layout, first, end, true);
		eod_job_tick_at(chain->job, first);
	}
}

static pg_noinline void
choose_chain(Chain *chain, EodRange group)
{
	const EodLayout *layout = &chain->rows->layout;
	int64 length = (int64) chain->piles.count;

	eod_copy_words(chain->end_y, chain->piles.last,
				   layout->pattern - layout->y);
	chain->piles.count = 0;
	chain->last = group.end - 1;
	if (eod_has_simple_keys(layout))
		add_backwards(chain, eod_simple_layout(layout),
					  group.end - group.first);
	else
		add_backwards(chain, *layout, group.end - group.first);
	trace_chain(chain, length);
}

static void
end_group(Chain *chain, EodRange group)
{
	int64 length = (int64) chain->piles.count;

	if (length == group.end - group.first)
		keep(chain, group);
	else if (length > 0 && chain->outliers != NULL)
		choose_chain(chain, group);
	keep(chain, (EodRange){group.end, group.end});
	chain->kept += length;
	chain->piles.count = 0;
}

static pg_attribute_always_inline void
add_forwards(Chain *chain, EodLayout layout)
{
	int64 count = chain->rows->stored;
	int64 reported = 0;
	int64 group = 0; /* its first row */

	for (int64 first = 0, end; first < count; first = end)
	{
		bool ends_group;

		end = skip_equals(chain, layout, first, count, 1, layout.y, false);
		ends_group = end == count ||
					 (layout.x > 0 &&
					  !eod_same_group(&layout, chain->copy,
									  row_at(chain, layout, end, false)));
		if (chain->rows->op & EOD_SWAP)
			add_rows_of_x(chain, layout, first, end, false);
		else
			keep_most_common(chain, (EodRange){first, end},
							 first == group && !ends_group);
		if (ends_group)
		{
			end_group(chain, (EodRange){group, end});
			group = end;
		}
		if (unlikely(end - reported >= EOD_TURNS_PER_TICK))
		{
			eod_job_advance(chain->job, EOD_COUNTING, end - reported);
			reported = end;
			if (end - chain->kept - (int64) chain->piles.count > chain->limit)
				return;
		}
	}
}

/*
 * Returns the number of outliers, and adds them to the marks unless those are
 * NULL.
 */
static int64
find_chain(const EodRows *rows, EodWord flip, int64 limit, EodMarks *outliers)
{
	const EodLayout *layout = &rows->layout;
	int width = layout->pattern - layout->y + ((rows->op & EOD_MERGE) != 0);
	size_t memory = eod_job_spare(rows->job);
	EodJob *job = eod_subjob_begin(rows->job, 0);
	Chain chain = {.job = job,
				   .rows = rows,
				   .buffer = eod_read_buffer(job, rows->spool, EOD_BLOCK_BYTES),
				   .copy = eod_job_alloc(job, eod_row_bytes(layout->pattern)),
				   .key = eod_job_alloc(job, eod_row_bytes(width)),
				   .flip = flip,
				   .limit = limit,
				   .outliers = outliers};

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	if (outliers != NULL)
	{
		chain.end_y = eod_job_alloc(job, eod_row_bytes(width));
		chain.log = eod_spool_begin(job, memory / 8);
		chain.log_buffer = eod_read_buffer(job, chain.log, EOD_BLOCK_BYTES);
	}
	eod_piles_init(&chain.piles, job, width, memory / 4 * 3);
	eod_job_phase(job, EOD_COUNTING, rows->stored);
	if (eod_has_simple_keys(layout))
		add_forwards(&chain, eod_simple_layout(layout));
	else
		add_forwards(&chain, *layout);
	eod_subjob_end(job);
	return rows->stored - chain.kept;
}

int64
eod_count_outliers(const EodRows *rows)
{
	return find_chain(rows, 0, PG_INT64_MAX, NULL);
}

int64
eod_count_opposite(const EodRows *rows, int64 limit)
{
	eod_require_coverage(rows, EOD_COVERS_ALL_ROWS);
	return find_chain(rows, PG_UINT64_MAX, limit, NULL);
}

EodMarks
eod_find_outliers(const EodRows *rows)
{
	EodMarks outliers = eod_marks_begin(rows);
	int64 count = find_chain(rows, 0, PG_INT64_MAX, &outliers);

	if (outliers.count != count)
		elog(ERROR, "could not trace a chain back to its start");
	return outliers;
}
