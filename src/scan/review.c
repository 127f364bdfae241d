/*
 * review.c
 *		Do the rows that a sieve let through give the answer for all rows?
 *
 * A streak is true if no other row of its group sorts between its two ends.
 * All streaks of a group are true if each row that opens one is followed at
 * once by a row that closes one.  The first to close must then belong to the
 * first to open, since no other has opened yet, and so on: so the streaks do
 * not overlap, and have no single row inside.  Each skipped row was then tested
 * against its real neighbours.  Under gap, a streak must also start with the
 * greatest end so far.
 *
 * A single row inside a streak came late, and the next reading need only keep
 * its neighbours.  For any other fault it keeps the whole group.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "order/groups.h"
#include "order/sorter.h"
#include "order/streak.h"
#include "scan/review.h"

typedef struct Review
{
	const EodPlan *plan;
	const EodRows *rows;
	EodTester tester;
	EodWindow window;
	EodWord *latest; /* under gap, the row with the greatest end */
	EodSorter *hints;
	int64 nhints; /* those that are new */
	int64 wanted; /* rows, by those hints */
} Review;

static const EodWord *
row_at(Review *review, int64 at)
{
	eod_job_tick_at(review->rows->job, at);
	return eod_row_at(&review->window, &review->rows->layout, at);
}

static void
add_hint(Review *review, const EodWord *row, bool whole)
{
	const EodLayout *layout = &review->rows->layout;
	EodWord *hint = eod_sorter_add(review->hints);

	hint[0] = eod_hint_word((uint32) eod_streak_word(layout, row), whole);
	eod_copy_words(hint + 1, row + layout->x, layout->y - layout->x);
	review->nhints++;
}

/* The rows of a group may have several names. */
static void
want_whole(Review *review, EodRange group)
{
	int64 nhints = review->nhints;

	for (int64 at = group.first; at < group.end; at++)
	{
		const EodWord *row = row_at(review, at);

		if (eod_streak_word(&review->rows->layout, row) & EOD_OPENS_STREAK)
			add_hint(review, row, true);
	}
	if (review->nhints > nhints)
		review->wanted += eod_count_rows(review->rows, &review->window, group);
}

static bool
ends_last(Review *review, const EodWord *row, bool is_first)
{
	if (!is_first && !eod_ends_last(&review->tester, review->latest, row))
		return false;
	eod_copy_words(review->latest, row, review->rows->layout.width);
	return true;
}

/* Ask for the neighbours of late rows.  Returns false if that is not enough. */
static bool
review_streaks(Review *review, EodRange group)
{
	const EodLayout *layout = &review->rows->layout;
	EodWord open = 0; /* the word of the row that opened a streak */

	for (int64 at = group.first; at < group.end; at++)
	{
		const EodWord *row = row_at(review, at);
		EodWord word = eod_streak_word(layout, row);
		bool is_latest = review->tester.test.op != EOD_GAP ||
						 ends_last(review, row, at == group.first);

		if (word & EOD_OPENS_STREAK)
		{
			if (open != 0 || !is_latest)
				return false;
			open = word;
		}
		else if (word & EOD_CLOSES_STREAK)
		{
			if (open == 0)
				elog(ERROR, "a streak ends before it starts");
			open = 0;
		}
		else if (open != 0 && (uint32) word != (uint32) open)
			return false;
		else if (open != 0)
		{
			add_hint(review, row, false);
			review->wanted += 3;
		}
	}
	if (open != 0)
		elog(ERROR, "a streak has no end");
	return true;
}

/* Returns the number of rows that they all stand for. */
static int64
review_groups(Review *review)
{
	const EodRows *rows = review->rows;
	EodNeed need = review->plan->request.need;
	EodMarks breaks = need >= EOD_NEED_FAILING_GROUPS
						  ? eod_find_breaks(rows, &review->tester)
						  : eod_marks_begin(rows);
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &breaks);
	EodRange largest = {0};
	int64 most = 0;
	int64 total = 0;

	for (EodRange group = {0}; group.end < rows->count;)
	{
		int64 size;

		group = eod_group_at(rows, &review->window, group.end);
		size = eod_count_rows(rows, &review->window, group);
		if (!review_streaks(review, group) ||
			eod_next_marked(&cursor, group.first) < group.end)
			want_whole(review, group);
		if (size > most)
			largest = group;
		most = Max(most, size);
		total += size;
	}
	if (need == EOD_NEED_WORST_GROUPS && breaks.count == 0)
		want_whole(review, largest);
	return total;
}

/*
 * Equal rows are sorted by their ids.  Those of stored rows follow the order in
 * which they came only among rows of one name.
 */
static bool
has_unsorted_twins(const EodRows *rows)
{
	const EodLayout *layout = &rows->layout;
	EodPairCursor pair = eod_pair_cursor(rows->job, rows);

	for (uint64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		if (pair.previous != NULL &&
			(uint32) eod_streak_word(layout, pair.previous) !=
				(uint32) eod_streak_word(layout, pair.row) &&
			eod_compare_words(pair.previous, pair.row, 0, layout->id) == 0)
			return true;
		eod_job_tick_at(rows->job, i);
	}
	return false;
}

EodReview
eod_review(EodJob *job, const EodPlan *plan, const EodRows *sifted,
		   EodHints *hints)
{
	EodJob *part = eod_job_begin_aside(sifted->job, eod_job_spare(sifted->job));
	EodRows rows = *sifted;
	int width = 1 + rows.layout.y - rows.layout.x;
	Review review = {
		.plan = plan,
		.rows = &rows,
		.tester = eod_tester(&(EodSeries){.format = plan->format}, plan->rule),
		.window = eod_window(part, rows.spool, EOD_BLOCK_BYTES),
		.latest = eod_job_alloc(part, eod_row_bytes(rows.layout.width)),
		.hints = eod_sorter_begin(part, width, width, part->budget / 2)};
	EodReview result = EOD_READ_WITH_HINTS;
	size_t count;
	int64 total;

	rows.job = part;
	total = review_groups(&review);
	count = plan->hints.count + review.nhints;
	if (review.nhints == 0)
		result = eod_plan_has_ids(plan) && !plan->way.fetches &&
						 has_unsorted_twins(&rows)
					 ? EOD_READ_ALL_ROWS
					 : EOD_ROWS_SUFFICE;
	else if (count * eod_row_bytes(width) >
				 Min(job->budget / 16, MaxAllocSize) ||
			 (plan->may_give_way && review.wanted > total / 2))
		result = EOD_READ_ALL_ROWS;
	else
	{
		EodWord *words = eod_job_alloc(job, count * eod_row_bytes(width));

		for (size_t i = 0; i < plan->hints.count; i++)
			eod_copy_words(eod_sorter_add(review.hints),
						   plan->hints.words + i * width, width);
		eod_spool_read(eod_sorter_spool(review.hints), 0, words,
					   count * eod_row_bytes(width));
		*hints = (EodHints){words, count, width};
	}
	eod_job_end_part(part);
	return result;
}
