/*
 * sieve.c
 *		Keep rows that arrive in order, and are no breaks, from being sorted.
 *
 * Readings arrive in the order of time, with their groups interleaved.  So we
 * hold each group's latest row in a hash table, and test the next against it.
 * While they pass they form a streak (order/streak.h), which may also run
 * backward, and only its first and last rows are let through.  All other rows
 * are let through as they are, and the usual engine sorts and judges the lot.
 *
 * The sieve decides nothing.  It takes two rows for neighbours because they
 * arrived one after the other, and is wrong if a row between them comes late,
 * or to another process, or under another spelling of its group.  But of that
 * row, or of its own streak, something is let through.  So scan/review.c can
 * tell from the sorted rows whether each streak is true, and if not has the
 * relation read again, with hints on which rows to let through.  Everything
 * else here is only about speed.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "keys/name.h"
#include "order/streak.h"
#include "scan/sieve.h"

/* Whether the sieve pays is looked at after each so many rows. */
#define ROWS_PER_LOOK 4096

/* See is_doubted(). */
#define STEPS_OF_DOUBT 2

/* Patterns of skipped rows are counted in so many places, by their hashes. */
#define TALLIES 256

typedef struct OpenGroup
{
	struct OpenGroup *next; /* that of the row after its latest one */
	uint32 hash;
	uint32 name_words;
	int32 length; /* of the streak up to the held row; 0 if none is held */
	bool fails;

	/*
	 * The course that its rows are taking.  Hints cut that into several
	 * streaks, and change none of this, so that a second reading finds the same
	 * rows late.  Of X, this goes only by the first word.
	 */
	int8 direction; /* 0 while it has one row */
	int8 doubt; /* close steps that it must take before it has a direction */
	EodWord start;
	EodWord stride; /* the last step of a course */
	EodWord low;	/* the span of earlier courses */
	EodWord high;

	int64 rows;
	EodGroupHints hints;
	EodHeld copy;	 /* of the held row, if rows are stored */
	EodWord words[]; /* the held row, and then the name */
} OpenGroup;

typedef struct Slot
{
	OpenGroup *group;
	uint32 hash;
	char status;
} Slot;

struct EodSieve
{
	EodJob *job; /* a part */
	const EodPlan *plan;
	EodLayout layout;
	EodTester tester;
	MemoryContext leaks;	 /* of the tests */
	EodFetcher *fetcher;	 /* NULL unless rows are stored */
	const EodRecord *record; /* the one that arrives */
	EodNamer namer;
	EodWord *row;	/* made of that, without its group's words */
	EodWord serial; /* its id, if it has no other */
	EodSpool *output;
	EodWord *tallies; /* each a pattern and a count */

	EodJob *table_job; /* a part of the part */
	MemoryContext arena;
	struct groups_hash *table;
	OpenGroup *latest;
	bool has_grown; /* since its size was last looked at */

	/* Counts, by which it gives way. */
	int64 expected;
	int64 rows;
	int64 rows_before_table;
	int64 out_of_order;
	int64 breaks;
	int64 failing; /* rows of groups that have a break */
};

static inline bool
has_name(const EodSieve *sieve, const OpenGroup *group)
{
	return group->name_words == sieve->namer.nwords &&
		   eod_compare_words(group->words + sieve->layout.width,
							 sieve->namer.words, 0,
							 (int) group->name_words) == 0;
}

/* The key that is looked up is always the namer's. */
#define SH_PREFIX groups
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE OpenGroup *
#define SH_KEY group
#define SH_HASH_KEY(table, key) ((key)->hash)
#define SH_EQUAL(table, a, b) has_name((table)->private_data, a)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) ((slot)->hash)
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static void
begin_table(EodSieve *sieve)
{
	sieve->table_job =
		eod_job_begin_part(sieve->job, sieve->job->budget / 4 * 3);
	sieve->arena = GenerationContextCreate(
		sieve->table_job->context, "eod groups", 0, 8192, EOD_BLOCK_BYTES);
	sieve->table = groups_create(sieve->table_job->context, 64, sieve);
	sieve->latest = NULL;
	sieve->rows_before_table = sieve->rows;
}

EodSieve *
eod_sieve_begin(EodJob *job, const EodPlan *plan, EodFetcher *fetcher,
				size_t memory, int64 rows)
{
	EodJob *part = eod_job_begin_part(job, memory);
	MemoryContext old = MemoryContextSwitchTo(part->context);
	EodSieve *sieve = palloc0(sizeof(EodSieve));
	EodLayout layout = plan->format->layout;

	sieve->job = part;
	sieve->plan = plan;
	sieve->layout = layout;
	sieve->tester =
		eod_tester(&(EodSeries){.format = plan->format}, plan->rule);
	sieve->leaks = AllocSetContextCreate(part->context, "eod tests",
										 ALLOCSET_DEFAULT_SIZES);
	sieve->fetcher = plan->way.fetches ? NULL : fetcher;
	sieve->namer = eod_namer(part, plan->format);
	sieve->row = palloc0(eod_row_bytes(layout.width));
	sieve->output = eod_spool_begin(part, memory / 8);
	sieve->tallies =
		palloc0(TALLIES * eod_row_bytes(eod_pattern_words(&layout) + 1));
	sieve->expected = rows;
	begin_table(sieve);
	MemoryContextSwitchTo(old);
	return sieve;
}

/*
 * The output has, for each row, the length of its group's name, the name, and
 * the row from X on.  A length of 0 is followed by a tally.
 */
static void
let_through(EodSieve *sieve, const OpenGroup *group, EodWord *row,
			EodWord streak)
{
	const EodLayout *layout = &sieve->layout;
	EodWord length = group->name_words;

	if (sieve->fetcher != NULL)
		row[layout->id] =
			row == sieve->row
				? eod_fetcher_store(sieve->fetcher, sieve->record)
				: eod_fetcher_store_copy(sieve->fetcher, &group->copy);
	row[layout->id + 1] = streak | group->hash;
	eod_spool_append(sieve->output, &length, sizeof(length));
	eod_spool_append(sieve->output, group->words + layout->width,
					 length * sizeof(EodWord));
	eod_spool_append(sieve->output, row + layout->x,
					 eod_row_bytes(layout->width - layout->x));
}

static void
write_tally(EodSieve *sieve, EodWord *tally)
{
	int nwords = eod_pattern_words(&sieve->layout);
	const EodWord length = 0;

	if (tally[nwords] == 0)
		return;
	eod_spool_append(sieve->output, &length, sizeof(length));
	eod_spool_append(sieve->output, tally, eod_row_bytes(nwords + 1));
	tally[nwords] = 0;
}

static void
tally_pattern(EodSieve *sieve, const EodWord *pattern)
{
	int nwords = eod_pattern_words(&sieve->layout);
	EodWord *tally = sieve->tallies +
					 eod_hash_words(pattern, nwords) % TALLIES * (nwords + 1);

	if (eod_compare_words(tally, pattern, 0, nwords) != 0)
	{
		write_tally(sieve, tally);
		eod_copy_words(tally, pattern, nwords);
	}
	tally[nwords]++;
}

static inline EodWord
x_of(const EodSieve *sieve, const EodWord *row)
{
	return row[sieve->plan->format->keys[sieve->namer.nkeys].word];
}

/* Let the held row through, as the end of a streak if it is one. */
static void
release_row(EodSieve *sieve, OpenGroup *group)
{
	if (group->length == 1)
		let_through(sieve, group, group->words, 0);
	else if (group->length > 1)
		let_through(
			sieve, group, group->words,
			(group->direction > 0 ? EOD_CLOSES_STREAK : EOD_OPENS_STREAK) |
				(EodWord) (group->length - 2) << EOD_SKIPPED_SHIFT);
	group->length = 0;
}

static void
end_table(EodSieve *sieve)
{
	groups_iterator iterator;
	Slot *slot;

	groups_start_iterate(sieve->table, &iterator);
	for (uint64 i = 0; (slot = groups_iterate(sieve->table, &iterator)) != NULL;
		 i++)
	{
		release_row(sieve, slot->group);
		eod_job_tick_at(sieve->job, i);
	}
	eod_job_end_part(sieve->table_job);
}

static pg_noinline OpenGroup *
look_up_group(EodSieve *sieve)
{
	const EodNamer *namer = &sieve->namer;
	uint32 hash = eod_hash_words(namer->words, (int) namer->nwords);
	Slot *slot = groups_lookup_hash(sieve->table, NULL, hash);
	OpenGroup *group;
	bool found;

	if (slot != NULL)
		return slot->group;
	sieve->has_grown = true;
	group = MemoryContextAllocHuge(sieve->arena,
								   sizeof(OpenGroup) +
									   (sieve->layout.width + namer->nwords) *
										   sizeof(EodWord));
	*group = (OpenGroup){.next = group,
						 .hash = hash,
						 .name_words = (uint32) namer->nwords,
						 .low = PG_UINT64_MAX,
						 .hints = eod_group_hints(&sieve->plan->hints, hash)};
	memcpy(group->words + sieve->layout.width, namer->words,
		   namer->nwords * sizeof(EodWord));
	groups_insert_hash(sieve->table, group, hash, &found);
	return group;
}

/* Groups tend to take their turns in the same order each time. */
static pg_attribute_always_inline OpenGroup *
find_group(EodSieve *sieve)
{
	OpenGroup *group;

	if (likely(sieve->latest != NULL && has_name(sieve, sieve->latest->next)))
		group = sieve->latest->next;
	else
	{
		group = look_up_group(sieve);
		if (sieve->latest != NULL)
			sieve->latest->next = group;
	}
	__builtin_prefetch(group->next);
	__builtin_prefetch(group->next->words);
	return sieve->latest = group;
}

static pg_attribute_always_inline bool
make_row(EodSieve *sieve, const EodRecord *record)
{
	const EodRowFormat *format = sieve->plan->format;
	EodWord *row = sieve->row;

	for (int i = sieve->namer.nkeys; i < format->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];
		int place = record->places[key->column];

		if (!eod_key_encode_null(key, record->nulls[place], row) &&
			unlikely(!eod_key_encode(key, record->values[place], row)))
			return false;
	}
	eod_copy_words(row + sieve->layout.pattern, record->pattern.words,
				   eod_pattern_words(&sieve->layout));
	row[sieve->layout.id] =
		sieve->plan->way.fetches ? record->id : sieve->serial++;
	sieve->record = record;
	return true;
}

/* Would the higher of two rows be no break, if they are neighbours? */
static pg_attribute_always_inline bool
follows(EodSieve *sieve, const EodWord *lower, const EodWord *higher)
{
	const EodTester *tester = &sieve->tester;
	MemoryContext old = MemoryContextSwitchTo(sieve->leaks);
	EodViolation violation = eod_test_row(tester, lower, higher);

	MemoryContextSwitchTo(old);
	return violation == EOD_NO_VIOLATION &&
		   (tester->test.op != EOD_GAP || eod_ends_last(tester, lower, higher));
}

/* Has a course of the group passed an X already? */
static inline bool
is_late(const OpenGroup *group, EodWord held, EodWord x)
{
	return x != held &&
		   ((x > group->low && x < group->high) ||
			(x > Min(group->start, held) && x < Max(group->start, held)));
}

static pg_attribute_always_inline void
hold_row(EodSieve *sieve, OpenGroup *group)
{
	eod_copy_words(group->words + sieve->layout.x, sieve->row + sieve->layout.x,
				   sieve->layout.id + 1 - sieve->layout.x);
	group->length++;
	if (sieve->fetcher != NULL)
	{
		size_t capacity = group->copy.capacity;

		eod_fetcher_copy(sieve->fetcher, sieve->record, sieve->table_job,
						 &group->copy);
		sieve->has_grown |= group->copy.capacity != capacity;
	}
}

/*
 * Late rows may come together and in order, from a time that another process
 * has read.  They are then far apart.  So after a jump, a group must take a few
 * steps as close as its earlier ones before it can have a course again.
 */
static pg_noinline bool
is_doubted(OpenGroup *group, EodWord distance)
{
	if (distance / 2 > group->stride)
		group->doubt = STEPS_OF_DOUBT + 1;
	return --group->doubt > 0;
}

/* Is a step against the group's course, or over where it has been? */
static pg_attribute_always_inline bool
is_out_of_order(OpenGroup *group, int order, EodWord lower, EodWord higher)
{
	return order == -group->direction ||
		   (higher > group->low && lower < group->high) ||
		   (group->doubt > 0 && is_doubted(group, higher - lower));
}

static inline void
note_break(EodSieve *sieve, OpenGroup *group)
{
	sieve->breaks++;
	sieve->failing += group->fails ? 0 : group->rows;
	group->fails = true;
}

/* Make the row the group's latest, if it goes on with its course. */
static pg_attribute_always_inline bool
keep_course(EodSieve *sieve, OpenGroup *group)
{
	const EodLayout *layout = &sieve->layout;
	int order =
		eod_compare_words(sieve->row, group->words, layout->x, layout->id + 1);
	const EodWord *lower = order > 0 ? group->words : sieve->row;
	const EodWord *higher = order > 0 ? sieve->row : group->words;

	if (unlikely(is_out_of_order(group, order, x_of(sieve, lower),
								 x_of(sieve, higher))))
	{
		sieve->out_of_order++;
		return false;
	}

	group->direction = (int8) order;
	group->stride =
		Max(group->stride / 2, x_of(sieve, higher) - x_of(sieve, lower));
	if (unlikely(!follows(sieve, lower, higher)))
	{
		if (sieve->plan->request.stop_early)
			return false;
		note_break(sieve, group);
		release_row(sieve, group);
	}
	else if (unlikely(group->length == EOD_MAX_STREAK - 1) ||
			 eod_hints_part(&sieve->plan->hints, &group->hints,
							lower + layout->x, higher + layout->x))
		release_row(sieve, group);
	else if (group->length == 1)
		let_through(sieve, group, group->words,
					order > 0 ? EOD_OPENS_STREAK : EOD_CLOSES_STREAK);
	else if (layout->pattern < layout->id)
		tally_pattern(sieve, group->words + layout->pattern);
	hold_row(sieve, group);
	return true;
}

static pg_noinline EodSieveEnd
take_other_row(EodSieve *sieve, OpenGroup *group)
{
	const EodPlan *plan = sieve->plan;
	EodWord x = x_of(sieve, sieve->row);
	EodWord held = group->length > 0 ? x_of(sieve, group->words) : x;

	/* Under an op, any two rows of a group can show a violation. */
	if (plan->request.stop_early && group->length > 0 &&
		(eod_classify_rows(&sieve->layout, group->words, sieve->row) &
		 plan->op))
		return EOD_SIEVE_VIOLATION;

	if (group->hints.whole || is_late(group, held, x))
		let_through(sieve, group, sieve->row, 0);
	else
	{
		release_row(sieve, group);
		if (group->direction != 0)
		{
			group->low = Min(group->low, Min(group->start, held));
			group->high = Max(group->high, Max(group->start, held));
			group->doubt = STEPS_OF_DOUBT;
		}
		group->direction = 0;
		group->start = x;
		hold_row(sieve, group);
	}
	return EOD_SIEVE_GOES_ON;
}

/*
 * Will so many rows have to be sorted, now or after another reading, that all
 * should?
 */
static bool
should_give_way(const EodSieve *sieve)
{
	int64 compared = sieve->rows - sieve->table->members;

	return sieve->plan->may_give_way &&
		   (sieve->out_of_order > Max(compared / 4, ROWS_PER_LOOK) ||
			sieve->breaks > Max(compared / 2, ROWS_PER_LOOK) ||
			(sieve->plan->request.need >= EOD_NEED_FAILING_GROUPS &&
			 sieve->failing > Max(sieve->rows / 2, sieve->expected / 16)));
}

/* Empty a table that is full; false if it has not been worth its while. */
static bool
make_room(EodSieve *sieve)
{
	sieve->has_grown = false;
	if (MemoryContextMemAllocated(sieve->table_job->context, true) <=
		sieve->table_job->budget)
		return true;
	if (sieve->plan->may_give_way && sieve->rows - sieve->rows_before_table <
										 8 * (int64) sieve->table->members)
		return false;
	end_table(sieve);
	begin_table(sieve);
	return true;
}

EodSieveEnd
eod_sieve_put(EodSieve *sieve, const EodRecord *record)
{
	OpenGroup *group;

	if ((unlikely(++sieve->rows % ROWS_PER_LOOK == 0) &&
		 should_give_way(sieve)) ||
		(unlikely(sieve->has_grown) && !make_room(sieve)))
		return EOD_SIEVE_GIVES_WAY;
	if (unlikely(!sieve->leaks->isReset))
		MemoryContextReset(sieve->leaks);
	if (unlikely(!eod_name_group(&sieve->namer, record) ||
				 !make_row(sieve, record)))
		return EOD_SIEVE_GIVES_WAY;

	group = find_group(sieve);
	group->rows++;
	sieve->failing += group->fails;
	if (likely(group->length > 0 && keep_course(sieve, group)))
		return EOD_SIEVE_GOES_ON;
	return take_other_row(sieve, group);
}

void
eod_sieve_jump(EodSieve *sieve, uint64 block)
{
	end_table(sieve);
	begin_table(sieve);
	sieve->serial = block << EOD_ID_BLOCK_SHIFT;
}

EodStream *
eod_sieve_finish(EodSieve *sieve)
{
	end_table(sieve);
	for (int i = 0; i < TALLIES; i++)
		write_tally(sieve, sieve->tallies +
							   i * (eod_pattern_words(&sieve->layout) + 1));
	return eod_spool_rows(sieve->output, 1);
}

void
eod_sieve_end(EodSieve *sieve)
{
	eod_job_end_part(sieve->job);
}

/* False if the stream ends first, as that of a worker that has failed does. */
static bool
read_words(EodCursor *cursor, EodWord *words, size_t count)
{
	for (size_t i = 0; i < count; i++)
	{
		const EodWord *word = eod_cursor_next(cursor);

		if (word == NULL)
			return false;
		words[i] = *word;
	}
	return true;
}

void
eod_collect_sifted(EodStream *sifted, const EodPlan *plan,
				   EodCollector *collector, EodSpool *skipped)
{
	const EodLayout *layout = &plan->format->layout;
	int tally_words = eod_pattern_words(layout) + 1;
	EodJob *job = eod_job_begin_part(collector->job, 0);
	EodNamer namer = eod_namer(job, plan->format);
	EodWord *row = eod_job_alloc(job, eod_row_bytes(layout->width));
	EodCursor cursor = {.stream = sifted};
	EodWord length;

	while (read_words(&cursor, &length, 1))
	{
		eod_namer_grow(&namer, length);
		if (length == 0 && read_words(&cursor, row, tally_words))
			eod_spool_append(skipped, row, eod_row_bytes(tally_words));
		else if (read_words(&cursor, namer.words, length) &&
				 read_words(&cursor, row + layout->x,
							layout->width - layout->x))
			eod_collect_named(&namer, collector, row);
	}
	eod_job_end_part(job);
}
