/*
 * verify.c
 *		Do the rows that a sieve let pass give the answer for all rows?
 *
 * A sieve takes two rows for neighbours because they arrived one after the
 * other.  Call a streak "true" if that was right: if no other row of its group
 * sorts between its two ends.  Each omitted row of a true streak was tested
 * against its real neighbours, so the streak hides no break.
 *
 * We go through the sorted rows that passed.  Each opens a streak, closes one,
 * or is a "loose" row, which belongs to none.  All streaks of a group are true
 * if each row that opens one is followed at once by a row that closes one.  The
 * first to close must then belong to the first to open, since no other has
 * opened yet, and so on.  So no two streaks overlap, and no loose row is inside
 * one.
 *
 * Under the op "gap", a row is a period of time.  It is tested not against the
 * row before it, but against the earlier period that ends last.  So there the
 * period that opens a streak must also end no sooner than any before it.
 *
 * Where a streak is not true, we note what the next pass must keep
 * (keep_list.h).  A loose row inside a streak arrived late, and only its
 * neighbours are needed.  For any other flaw we ask for the whole group.  We
 * also ask for the groups that the caller needs whole (see EodCoverage), which
 * are known only now.  Those include any in which a counter may have jumped.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "order/groups.h"
#include "order/sorter.h"
#include "series/pace.h"
#include "settings.h"
#include "sieve/keep_list.h"
#include "sieve/sieve.h"
#include "sieve/streak.h"

/*
 * The most passes that may use a sieve.  The first finds the late rows, and the
 * second the groups that fail once those are in place.  The third then has all
 * that it needs, unless two groups had the same hash.
 */
#define MAX_PASSES 3

typedef struct Verifier
{
	const EodSievePlan *plan;
	const EodRows *rows;
	EodBreakFinder finder;
	EodReadBuffer buffer;
	EodWord *latest;	/* for gaps, a copy of the row with the greatest end */
	EodSorter *entries; /* for the next keep list */
	int64 nentries;		/* that this verification has added */
	int64 wanted;		/* about how many rows those entries ask for */
} Verifier;

static const EodWord *
row_at(Verifier *verifier, int64 at)
{
	eod_job_tick_at(verifier->rows->job, at);
	return eod_row_at(&verifier->buffer, &verifier->rows->layout, at);
}

/* Ask the next pass for a row's neighbours, or for its whole group. */
static void
add_entry(Verifier *verifier, const EodWord *row, bool whole)
{
	const EodLayout *layout = &verifier->rows->layout;
	EodWord *entry = eod_sorter_add(verifier->entries);

	entry[0] = eod_keep_word(eod_group_hash_of(layout, row), whole);
	eod_copy_words(entry + 1, row + layout->x, layout->y - layout->x);
	verifier->nentries++;
}

/*
 * Ask for all rows of a group, unless it has no streak and so is whole already.
 * Equal values can differ in their bytes, so each streak may have another hash.
 */
static void
want_whole_group(Verifier *verifier, EodRange group)
{
	int64 nentries = verifier->nentries;

	for (int64 at = group.first; at < group.end; at++)
	{
		const EodWord *row = row_at(verifier, at);

		if (eod_omission_word(&verifier->rows->layout, row) & EOD_OPENS_STREAK)
			add_entry(verifier, row, true);
	}
	if (verifier->nentries > nentries)
		verifier->wanted +=
			eod_count_rows(verifier->rows, &verifier->buffer, group);
}

/* Has a period the greatest end in its group so far?  If so, remember it. */
static bool
has_greatest_end(Verifier *verifier, const EodWord *row, bool is_first)
{
	if (!is_first && !eod_ends_last(&verifier->finder, verifier->latest, row))
		return false;
	eod_copy_words(verifier->latest, row, verifier->rows->layout.width);
	return true;
}

/*
 * Check the streaks of one group, and ask for the neighbours of each late row.
 * Returns false if there is a flaw for which the whole group is needed.
 */
static bool
verify_streaks(Verifier *verifier, EodRange group)
{
	const EodLayout *layout = &verifier->rows->layout;
	bool is_open = false;
	uint32 open_hash = 0; /* of the row that opened the streak */

	for (int64 at = group.first; at < group.end; at++)
	{
		const EodWord *row = row_at(verifier, at);
		EodWord word = eod_omission_word(layout, row);
		bool may_open = verifier->plan->rule->op != EOD_GAP ||
						has_greatest_end(verifier, row, at == group.first);

		if (word & EOD_OPENS_STREAK)
		{
			if (is_open || !may_open)
				return false;
			is_open = true;
			open_hash = eod_group_hash_of(layout, row);
		}
		else if (word & EOD_CLOSES_STREAK)
		{
			if (!is_open)
				elog(ERROR, "a streak ends before it starts");
			is_open = false;
		}
		else if (is_open)
		{
			/* An entry under this row's hash would not reach the streak. */
			if (eod_group_hash_of(layout, row) != open_hash)
				return false;
			add_entry(verifier, row, false);
			verifier->wanted += 3; /* the late row and its two neighbours */
		}
	}
	if (is_open)
		elog(ERROR, "a streak has no end");
	return true;
}

/*
 * Verify each group, and ask for those that the coverage needs whole.  Returns
 * the number of all rows, omitted ones included.
 */
static int64
verify_groups(Verifier *verifier)
{
	const EodRows *rows = verifier->rows;
	EodCoverage coverage = verifier->plan->coverage;
	EodMarks breaks = eod_covers(coverage, EOD_COVERS_FAILING_GROUPS)
						  ? eod_find_breaks(rows, &verifier->finder)
						  : eod_marks_begin(rows);
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &breaks);
	EodRange largest = {0};
	int64 largest_size = 0;
	int64 total = 0;

	for (EodRange group = {0}; group.end < rows->stored;)
	{
		int64 size;

		group = eod_group_at(rows, &verifier->buffer, group.end);
		size = eod_count_rows(rows, &verifier->buffer, group);
		if (!verify_streaks(verifier, group) ||
			eod_next_marked(&cursor, group.first) < group.end ||
			eod_has_uneven_rises(rows->job, &verifier->finder,
								 &verifier->buffer, group))
			want_whole_group(verifier, group);
		if (size > largest_size)
			largest = group;
		largest_size = Max(largest_size, size);
		total += size;
	}
	if (coverage == EOD_COVERS_WORST_GROUP && breaks.count == 0)
		want_whole_group(verifier, largest);
	return total;
}

/*
 * Do two rows have equal keys, but different bytes for their group, as 1.0 and
 * 1.00 have (group_bytes.h)?  Their order is then in doubt.
 *
 * Equal rows are sorted by their ids, which must follow the order of arrival
 * for the answer to be the same as without a sieve.  The id of a copied row is
 * given when it passes, and that is in order only among rows of the same bytes.
 */
static bool
may_have_misordered_twins(const EodRows *rows)
{
	const EodLayout *layout = &rows->layout;
	EodPairCursor pair = eod_pair_cursor(rows->job, rows);

	for (uint64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		if (pair.previous != NULL &&
			eod_group_hash_of(layout, pair.previous) !=
				eod_group_hash_of(layout, pair.row) &&
			eod_compare_words(pair.previous, pair.row, 0, layout->id) == 0)
			return true;
		eod_job_tick_at(rows->job, i);
	}
	return false;
}

/*
 * Make the keep list for the next pass, in "job": the entries of this pass's
 * list and the new ones.  Returns NULL if another sieve would not pay, because
 * the list is too large, asks for most of the rows, or has been tried too
 * often.
 */
static EodKeepList *
next_keep_list(EodJob *job, Verifier *verifier, int width, int64 total_rows)
{
	const EodKeepList *old = verifier->plan->keep;
	EodKeepList head = {.count =
							verifier->nentries + (old != NULL ? old->count : 0),
						.width = width,
						.passes = 1 + (old != NULL ? old->passes : 0)};
	size_t size = eod_keep_list_size(&head);
	EodKeepList *list;

	if (head.passes == MAX_PASSES ||
		size > Min(job->budget / 16, MaxAllocSize / 2) ||
		(eod_sieve_setting != EOD_SIEVE_ON &&
		 verifier->wanted > total_rows / 2))
		return NULL;

	for (size_t i = 0; old != NULL && i < old->count; i++)
		eod_copy_words(eod_sorter_add(verifier->entries),
					   old->words + i * width, width);
	list = eod_job_alloc(job, size);
	*list = head;
	eod_spool_read(eod_sorter_spool(verifier->entries), 0, list->words,
				   head.count * eod_row_bytes(width));
	return list;
}

EodStop
eod_sieve_verify(EodJob *job, const EodSievePlan *plan, const EodRows *passed,
				 const EodKeepList **keep)
{
	EodJob *subjob =
		eod_subjob_begin_quiet(passed->job, eod_job_spare(passed->job));
	EodRows rows = *passed;
	int width = 1 + rows.layout.y - rows.layout.x;
	Verifier verifier = {
		.plan = plan,
		.rows = &rows,
		.finder =
			eod_break_finder(&(EodSeries){.format = plan->format}, plan->rule),
		.buffer = eod_read_buffer(subjob, rows.spool, EOD_BLOCK_BYTES),
		.latest = eod_job_alloc(subjob, eod_row_bytes(rows.layout.width)),
		.entries = eod_sorter_begin(subjob, width, width, subjob->budget / 2)};
	EodStop stop = EOD_NO_STOP;
	int64 total;

	Assert(eod_may_omit_rows(&rows.layout));
	rows.job = subjob;
	total = verify_groups(&verifier);
	if (verifier.nentries > 0)
	{
		*keep = next_keep_list(job, &verifier, width, total);
		stop =
			*keep != NULL ? EOD_RETRY_WITH_MORE_ROWS : EOD_RETRY_WITHOUT_SIEVE;
	}
	else if (plan->copies_rows && may_have_misordered_twins(&rows))
		stop = EOD_RETRY_WITHOUT_SIEVE;

	ereport(DEBUG1,
			errmsg_internal(
				"eod's sieve let %lld of %lld rows through, which is %s",
				(long long) rows.stored, (long long) total,
				stop == EOD_NO_STOP ? "enough" : "not enough"));
	eod_subjob_end(subjob);
	return stop;
}
