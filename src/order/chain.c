/*
 * chain.c
 *		Find the most rows on which a dependency holds; the rest are outliers.
 *
 * Sorted rows without a swap form a "chain", in which Y never falls.  So we
 * want the longest such subsequence of each group.  Patience sorting finds its
 * length: we add each row's Y to some piles, and count the piles at the end
 * (read patience_sort.h first).  The other two violations are ruled out by how
 * the rows are added:
 *
 * - To forbid splits, the rows of one X are added from the greatest Y down.
 *   Then only those with the same Y can be in one chain.
 * - To forbid merges, Y is followed by a word that falls as X rises.  Then an
 *   equal Y continues a chain only within one X.
 *
 * Removing the outliers of each violation in turn would remove more rows than
 * is necessary.  Where swaps are allowed, no piles are needed: each X simply
 * keeps its most common Y.
 *
 * That suffices to count the outliers.  To say which rows they are, we must
 * choose one of the longest chains.  The top of the last pile is the lowest Y
 * with which one can end.  To find a chain with that end and the highest start,
 * we add the rows of a failing group a second time: from last to first, with Y
 * inverted, and without the rows above that end.  The top of the last pile is
 * then the highest start.  This time we log the pile that each row went on.
 * Reading the log from its end leads from that start through all rows of the
 * chain, in their sorted order.
 */
#include "postgres.h"

#include "order/chain.h"
#include "order/patience_sort.h"

/*
 * An entry of the log: "count" successive rows went on successive piles.  Rows
 * that are in order thus need one entry between them.
 */
typedef struct LogEntry
{
	int64 row;	/* the first row, counted from the group's end */
	int64 pile; /* the pile that it went on */
	int64 count;
} LogEntry;

typedef struct Chain
{
	EodJob *job; /* a subjob */
	const EodRows *rows;
	EodReadBuffer buffer;
	EodWord *copy; /* the keys of the current row */
	EodWord *key;  /* what is added to the piles for it */
	EodWord flip;  /* all ones to take Y in the opposite direction */
	int64 limit;   /* of the outliers that are worth counting */
	EodPiles piles;
	int64 kept; /* rows in the chains found so far */

	EodMarks *outliers; /* NULL if only their count is wanted */
	int64 marked;		/* rows before this are kept or marked */

	/* The rest is for adding the rows of a group backwards. */
	int64 last;		/* the position of the group's last row */
	EodWord *end_y; /* the Y with which the chain ends */
	EodSpool *log;	/* of LogEntry */
	EodReadBuffer log_buffer;
	LogEntry latest; /* the last entry, not yet in the spool */
} Chain;

/* Move the latest entry, if there is one, to the log's spool. */
static void
flush_log(Chain *chain)
{
	if (chain->latest.count > 0)
		eod_spool_append(chain->log, &chain->latest, sizeof(LogEntry));
	chain->latest.count = 0;
}

/* Log where some rows went, by extending the latest entry if possible. */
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
 * Make some rows part of the chain.  All rows between them and the last that
 * were kept are thereby outliers, and are marked if marks are wanted.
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

/*
 * Return the row at a position.  If "backwards" is set, here and in the
 * functions below, positions count from the last row of the group.
 */
static pg_attribute_always_inline const EodWord *
row_at(Chain *chain, EodLayout layout, int64 at, bool backwards)
{
	return eod_row_at(&chain->buffer, &layout,
					  backwards ? chain->last - at : at);
}

/*
 * Copy the keys of the row at "from" into chain->copy.  Then move in a
 * direction, 1 or -1, over the rows that equal it in their first "nwords".
 * Returns the position of the first row that differs, or else "limit".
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
 * Add the rows from "first" to before "end" to the piles.  They all have the
 * keys in chain->copy.  The rows with their X start at position "x_first".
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
		/* This word falls from each X to the next that is added. */
		chain->key[ny] = ~(EodWord) x_first;
		pile = eod_piles_add(&chain->piles, chain->key, ny + 1, end - first);
	}
	else
		pile = eod_piles_add(&chain->piles, chain->key, ny, end - first);
	if (backwards)
		add_to_log(chain, (LogEntry){first, (int64) pile, end - first});
}

/*
 * Add the rows from "first" to before "end", which are all the rows of one X.
 * A single row must already be in chain->copy.
 *
 * By position, the keys for the piles rise, unless chain->flip inverts them.
 * (Going backwards reverses both the positions and the keys.)  They must be
 * added in falling order if splits are forbidden, and in rising order if not.
 */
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
 * Keep those rows of one X that have its most common Y.  Of several Y that are
 * equally common, take the highest if "highest" is set, and else the lowest.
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
 * Keep the rows of a chain of the given length, by reading the log from its
 * end, and then empty the log.  The chain starts with the last row that went on
 * the last pile.  Each further row is the last one that went on the pile
 * before, earlier in the log.
 */
static void
trace_chain(Chain *chain, int64 length)
{
	int64 wanted = length - 1; /* the pile of the next row to keep */

	flush_log(chain);

	/* The read buffer may still have the log of an earlier group. */
	chain->log_buffer.start = chain->log_buffer.end = 0;
	for (uint64 i = eod_spool_size(chain->log) / sizeof(LogEntry); i-- > 0;)
	{
		LogEntry entry = *(const LogEntry *) eod_buffered_bytes(
			&chain->log_buffer, i * sizeof(LogEntry), sizeof(LogEntry));
		int64 end = chain->last - entry.row + 1;

		/* Keep the entry's rows on the wanted pile and on lower ones. */
		if (wanted >= entry.pile && wanted < entry.pile + entry.count)
		{
			keep(chain, (EodRange){end - (wanted - entry.pile + 1), end});
			wanted = entry.pile - 1;
		}
		eod_job_tick_at(chain->job, i);
	}
	Assert(wanted == -1);
	eod_spool_truncate(chain->log, 0);
}

/* Add the "count" rows of a group from last to first, and log their piles. */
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

/*
 * Choose one longest chain of a group whose rows have all been added forwards,
 * and keep its rows.
 */
static pg_noinline void
choose_chain(Chain *chain, EodRange group)
{
	const EodLayout *layout = &chain->rows->layout;
	int64 length = (int64) chain->piles.count;

	Assert(chain->flip == 0);
	eod_copy_words(chain->end_y, chain->piles.last,
				   layout->pattern - layout->y);
	chain->piles.count = 0;
	chain->last = group.end - 1;
	add_backwards(chain, *layout, group.end - group.first);
	Assert((int64) chain->piles.count == length);
	trace_chain(chain, length);
}

/*
 * Count the chain of a group whose rows have all been added, mark its outliers
 * if marks are wanted, and empty the piles.  If swaps are allowed there are no
 * piles, and keep_most_common() has done most of this.
 */
static void
end_group(Chain *chain, EodRange group)
{
	int64 length = (int64) chain->piles.count;

	if (length == group.end - group.first)
		keep(chain, group);
	else if (length > 0 && chain->outliers != NULL)
		choose_chain(chain, group);

	/* Keeping no rows at the group's end marks those after the chain. */
	keep(chain, (EodRange){group.end, group.end});
	chain->kept += length;
	chain->piles.count = 0;
}

/*
 * Go through all rows, one X at a time, and find the chain of each group.  This
 * returns early if the outliers so far exceed the limit.
 */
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

		/*
		 * Without piles, a chain gets its highest start if the first of several
		 * X takes the highest Y, and its lowest end if the others take the
		 * lowest.
		 */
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
 * Return the number of outliers, and add their marks to "outliers" unless that
 * is NULL.  "flip" and "limit" are as in Chain, and are only for counting.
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
