/*
 * chain.c
 *		The most rows on which a dependency holds; the rest are the outliers.
 *
 * Rows without a swap form a chain in which Y never falls, so we want the
 * longest such subsequence of each group, which piles.h finds.  The other two
 * violations are ruled out by how rows are dealt:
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
 * To learn which rows are in the chain, we note the pile that each went on, and
 * read the notes backwards.  Piles are numbered on from group to group, so that
 * reading need not know of groups.
 */
#include "postgres.h"

#include "order/chain.h"
#include "order/piles.h"

/* A note: so many successive rows went on successive piles. */
typedef struct Stretch
{
	int64 row; /* the first */
	int64 pile;
	int64 count;
} Stretch;

typedef struct Chain
{
	EodJob *job; /* a part */
	const EodRows *rows;
	EodWindow window;
	EodWord *held; /* the keys of one row */
	EodWord *key;  /* what is dealt */
	EodWord flip;  /* all ones to deal Y in the opposite direction */
	int64 limit;   /* of the outliers that are worth counting */
	EodPiles piles;
	int64 kept; /* in the groups before this one */

	EodSpool *notes; /* NULL if only the count is wanted */
	Stretch open;	 /* the latest note, which is not yet in the spool */
	uint64 useful; /* the size of the notes, up to the last that made a pile */
} Chain;

static void
close_stretch(Chain *chain)
{
	if (chain->open.count > 0)
		eod_spool_append(chain->notes, &chain->open, sizeof(Stretch));
	chain->open.count = 0;
}

static inline void
note(Chain *chain, Stretch stretch, bool made_pile)
{
	Stretch *open = &chain->open;

	if (chain->notes == NULL)
		return;
	if (open->count > 0 && stretch.row == open->row + open->count &&
		stretch.pile == open->pile + open->count)
		open->count += stretch.count;
	else
	{
		close_stretch(chain);
		*open = stretch;
	}
	if (made_pile)
		chain->useful = eod_spool_size(chain->notes) + sizeof(Stretch);
}

/* Of all longest chains, we take one that ends as early as can be. */
static void
end_group(Chain *chain)
{
	chain->kept += (int64) chain->piles.count;
	chain->piles.count = 0;
	if (chain->notes != NULL && eod_spool_size(chain->notes) >= chain->useful)
	{
		chain->open.count = 0;
		eod_spool_truncate(chain->notes, chain->useful);
	}
}

/*
 * Hold the row at "from", and step away from it to the first position, but no
 * further than "limit", whose row differs from it in the first "nwords".
 */
static pg_attribute_always_inline int64
skip_equals(Chain *chain, EodLayout layout, int64 from, int64 limit, int step,
			int nwords)
{
	eod_copy_words(chain->held, eod_row_at(&chain->window, &layout, from),
				   layout.pattern);
	while ((from += step) != limit &&
		   eod_compare_words(eod_row_at(&chain->window, &layout, from),
							 chain->held, 0, nwords) == 0)
		eod_job_tick_at(chain->job, from);
	return from;
}

/*
 * Deal rows that equal the one held.  "tie" is where the rows of their X start.
 */
static pg_attribute_always_inline void
deal(Chain *chain, EodLayout layout, int64 first, int64 end, int64 tie)
{
	int ny = layout.pattern - layout.y;
	uint64 before = chain->piles.count;
	uint64 pile;

	for (int i = 0; i < ny; i++)
		chain->key[i] = chain->held[layout.y + i] ^ chain->flip;
	if (chain->rows->op & EOD_MERGE)
	{
		chain->key[ny] = ~(EodWord) tie;
		pile = eod_piles_deal(&chain->piles, chain->key, ny + 1, end - first);
	}
	else
		pile = eod_piles_deal(&chain->piles, chain->key, ny, end - first);
	note(chain, (Stretch){first, chain->kept + (int64) pile, end - first},
		 chain->piles.count > before);
}

/* Both of these take the rows of one X, from "first" to before "end". */
static pg_attribute_always_inline void
deal_tie(Chain *chain, EodLayout layout, int64 first, int64 end)
{
	int64 next;

	if (((chain->rows->op & EOD_SPLIT) != 0) != (chain->flip != 0))
		for (int64 at = end - 1; at >= first; at = next)
		{
			next =
				skip_equals(chain, layout, at, first - 1, -1, layout.pattern);
			deal(chain, layout, next + 1, at + 1, first);
			eod_job_tick_at(chain->job, at);
		}
	else
		for (int64 at = first; at < end; at = next)
		{
			next = skip_equals(chain, layout, at, end, 1, layout.pattern);
			deal(chain, layout, at, next, first);
			eod_job_tick_at(chain->job, at);
		}
}

static void
keep_most_common(Chain *chain, EodLayout layout, int64 first, int64 end)
{
	Stretch most = {.pile = chain->kept};
	int64 next;

	for (int64 at = first; at < end; at = next)
	{
		next = skip_equals(chain, layout, at, end, 1, layout.pattern);
		if (next - at > most.count)
		{
			most.row = at;
			most.count = next - at;
		}
		eod_job_tick_at(chain->job, at);
	}
	note(chain, most, true);
	chain->kept += most.count;
}

static pg_attribute_always_inline void
deal_rows(Chain *chain, EodLayout layout)
{
	int64 count = chain->rows->count;
	int64 reported = 0;
	int64 end;

	for (int64 first = 0; first < count; first = end)
	{
		end = skip_equals(chain, layout, first, count, 1, layout.y);
		if (!(chain->rows->op & EOD_SWAP))
			keep_most_common(chain, layout, first, end);
		else if (end - first == 1)
			deal(chain, layout, first, end, first);
		else
			deal_tie(chain, layout, first, end);

		if (end == count ||
			(layout.x > 0 &&
			 !eod_same_partition(&layout, chain->held,
								 eod_row_at(&chain->window, &layout, end))))
			end_group(chain);
		if (unlikely(end - reported >= EOD_TURNS_PER_TICK))
		{
			eod_job_advance(chain->job, EOD_COUNTING, end - reported);
			reported = end;
			if (end - chain->kept - (int64) chain->piles.count > chain->limit)
				return;
		}
	}
}

/* The caller sets the flip and the limit, and ends chain->job. */
static void
find_chain(Chain *chain, const EodRows *rows, bool with_notes)
{
	const EodLayout *layout = &rows->layout;
	int width = layout->pattern - layout->y + ((rows->op & EOD_MERGE) != 0);
	size_t memory = eod_job_spare(rows->job);
	EodJob *job = eod_job_begin_part(rows->job, 0);

	*chain =
		(Chain){.job = job,
				.rows = rows,
				.flip = chain->flip,
				.limit = chain->limit,
				.window = eod_window(job, rows->spool, EOD_BLOCK_BYTES),
				.held = eod_job_alloc(job, eod_row_bytes(layout->pattern)),
				.key = eod_job_alloc(job, eod_row_bytes(width)),
				.notes = with_notes ? eod_spool_begin(job, memory / 8) : NULL};
	eod_piles_init(&chain->piles, job, width, memory / 4 * 3);

	eod_job_phase(job, EOD_COUNTING, rows->count);
	if (eod_has_simple_keys(layout))
		deal_rows(chain, eod_simple_layout(layout));
	else
		deal_rows(chain, *layout);
}

static int64
count_outliers(const EodRows *rows, EodWord flip, int64 limit)
{
	Chain chain = {.flip = flip, .limit = limit};

	find_chain(&chain, rows, false);
	eod_job_end_part(chain.job);
	return rows->count - chain.kept;
}

int64
eod_count_outliers(const EodRows *rows)
{
	return count_outliers(rows, 0, PG_INT64_MAX);
}

int64
eod_count_opposite(const EodRows *rows, int64 limit)
{
	return count_outliers(rows, PG_UINT64_MAX, limit);
}

static void
add_outliers(EodOutliers *outliers, EodRange range)
{
	if (range.first > range.end)
		elog(ERROR, "the rows of a chain are out of order");
	if (range.first < range.end)
		eod_spool_append(outliers->ranges, &range, sizeof(EodRange));
	outliers->count += range.end - range.first;
}

EodOutliers
eod_find_outliers(const EodRows *rows)
{
	EodOutliers outliers = {
		0, eod_spool_begin(rows->job, eod_job_spare(rows->job) / 8)};
	int64 later = rows->count; /* the first row of the chain found so far */
	int64 wanted;			   /* the pile of the row before that */
	EodWindow window;
	Chain chain = {.limit = PG_INT64_MAX};

	find_chain(&chain, rows, true);
	close_stretch(&chain);
	window = eod_window(chain.job, chain.notes, EOD_BLOCK_BYTES);
	wanted = chain.kept - 1;
	for (uint64 i = eod_spool_size(chain.notes) / sizeof(Stretch); i-- > 0;)
	{
		Stretch stretch = *(const Stretch *) eod_window_at(
			&window, i * sizeof(Stretch), sizeof(Stretch));

		if (wanted >= stretch.pile && wanted < stretch.pile + stretch.count)
		{
			add_outliers(
				&outliers,
				(EodRange){stretch.row + wanted - stretch.pile + 1, later});
			later = stretch.row;
			wanted = stretch.pile - 1;
		}
		eod_job_tick_at(chain.job, i);
	}
	add_outliers(&outliers, (EodRange){0, later});
	if (outliers.count != rows->count - chain.kept)
		elog(ERROR, "could not trace a chain back to its start");
	eod_job_end_part(chain.job);
	return outliers;
}
