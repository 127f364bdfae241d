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

#include "order/streak.h"
#include "scan/sieve.h"

/* Whether the sieve pays is looked at after each so many rows. */
#define ROWS_PER_LOOK 4096

/* See is_doubted(). */
#define STEPS_OF_DOUBT 2

/*
 * See delay_row().  A table of more groups does not stay in the processor's
 * cache.
 */
#define MAX_CACHED_GROUPS 4096
#define DELAY 16
#define MAX_DELAYED_NAME 8 /* words */

/* A row that has arrived. */
typedef struct Arrival
{
	EodWord *name;
	size_t name_words;
	EodWord *row; /* without the words of its group */
	uint32 hash;  /* of the name, if it is delayed */
} Arrival;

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
	MemoryContext leaks; /* of the tests */
	EodFetcher *fetcher; /* NULL unless rows are stored */
	EodNamer namer;
	EodWord *row; /* these three are of the record that was last put */
	const EodRecord *record;
	EodWord serial;	 /* its id, if it has no other */
	Arrival current; /* the row that is being sifted */
	EodSifted output;
	bool violated;

	bool delays;
	int64 lookups;			/* since the last look */
	Arrival delayed[DELAY]; /* a ring, which these two count round */
	uint64 delayed_in;
	uint64 delayed_out;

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
	return group->name_words == sieve->current.name_words &&
		   eod_compare_words(group->words + sieve->layout.width,
							 sieve->current.name, 0,
							 (int) group->name_words) == 0;
}

/* The key that is looked up is always the current row's name. */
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
	sieve->output = eod_sifted_begin(part, &layout, memory / 8);
	for (int i = 0; i < DELAY; i++)
		sieve->delayed[i] =
			(Arrival){.name = palloc(eod_row_bytes(MAX_DELAYED_NAME)),
					  .row = palloc0(eod_row_bytes(layout.width))};
	sieve->expected = rows;
	begin_table(sieve);
	MemoryContextSwitchTo(old);
	return sieve;
}

static void
let_through(EodSieve *sieve, const OpenGroup *group, EodWord *row,
			EodWord streak)
{
	const EodLayout *layout = &sieve->layout;

	if (sieve->fetcher != NULL)
		row[layout->id] =
			row == sieve->current.row
				? eod_fetcher_store(sieve->fetcher, sieve->record)
				: eod_fetcher_store_copy(sieve->fetcher, &group->copy);
	row[layout->id + 1] = streak | group->hash;
	eod_sifted_add(&sieve->output, group->words + layout->width,
				   group->name_words, row);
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
add_group(EodSieve *sieve, uint32 hash)
{
	const Arrival *current = &sieve->current;
	OpenGroup *group = MemoryContextAllocHuge(
		sieve->arena,
		sizeof(OpenGroup) +
			(sieve->layout.width + current->name_words) * sizeof(EodWord));
	bool found;

	*group = (OpenGroup){.next = group,
						 .hash = hash,
						 .name_words = (uint32) current->name_words,
						 .low = PG_UINT64_MAX,
						 .hints = eod_group_hints(&sieve->plan->hints, hash)};
	memcpy(group->words + sieve->layout.width, current->name,
		   current->name_words * sizeof(EodWord));
	groups_insert_hash(sieve->table, group, hash, &found);
	sieve->has_grown = true;
	return group;
}

static inline uint32
hash_of(const Arrival *arrival)
{
	return eod_hash_words(arrival->name, (int) arrival->name_words);
}

static inline OpenGroup *
look_up_group(EodSieve *sieve, uint32 hash)
{
	Slot *slot = groups_lookup_hash(sieve->table, NULL, hash);

	if (slot == NULL)
		return add_group(sieve, hash);
	sieve->lookups++;
	return slot->group;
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
		group = look_up_group(sieve, hash_of(&sieve->current));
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
	eod_copy_words(group->words + sieve->layout.x,
				   sieve->current.row + sieve->layout.x,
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
	int order = eod_compare_words(sieve->current.row, group->words, layout->x,
								  layout->id + 1);
	const EodWord *lower = order > 0 ? group->words : sieve->current.row;
	const EodWord *higher = order > 0 ? sieve->current.row : group->words;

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
		eod_sifted_skip(&sieve->output, group->words + layout->pattern);
	hold_row(sieve, group);
	return true;
}

static pg_noinline void
take_other_row(EodSieve *sieve, OpenGroup *group)
{
	const EodPlan *plan = sieve->plan;
	EodWord x = x_of(sieve, sieve->current.row);
	EodWord held = group->length > 0 ? x_of(sieve, group->words) : x;

	/* Under an op, any two rows of a group can show a violation. */
	if (plan->request.stop_early && group->length > 0 &&
		(eod_classify_rows(&sieve->layout, group->words, sieve->current.row) &
		 plan->op))
		sieve->violated = true;

	if (group->hints.whole || is_late(group, held, x))
		let_through(sieve, group, sieve->current.row, 0);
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
}

static pg_attribute_always_inline void
sift_row(EodSieve *sieve, OpenGroup *group)
{
	if (unlikely(!sieve->leaks->isReset))
		MemoryContextReset(sieve->leaks);
	group->rows++;
	sieve->failing += group->fails;
	if (unlikely(group->length == 0 || !keep_course(sieve, group)))
		take_other_row(sieve, group);
}

/* Sift the oldest delayed rows, until so many are left. */
static void
catch_up(EodSieve *sieve, uint64 left)
{
	while (sieve->delayed_in - sieve->delayed_out > left)
	{
		sieve->current = sieve->delayed[sieve->delayed_out++ % DELAY];
		sift_row(sieve, look_up_group(sieve, sieve->current.hash));
	}
}

/*
 * Where many groups come in no order, finding one misses the cache twice, which
 * takes longer than reading a row.  So a row waits while the next few are read.
 * We ask for its slot at once, and halfway for the group that the slot points
 * to.
 */
static pg_noinline void
delay_row(EodSieve *sieve)
{
	const groups_hash *table = sieve->table;
	Arrival *arrival = &sieve->delayed[sieve->delayed_in++ % DELAY];
	uint32 hash = sieve->delayed[(sieve->delayed_in + DELAY / 2) % DELAY].hash;
	const Slot *slot;

	arrival->name_words = sieve->namer.nwords;
	eod_copy_words(arrival->name, sieve->namer.words,
				   (int) arrival->name_words);
	eod_copy_words(arrival->row, sieve->row, sieve->layout.width);
	arrival->hash = hash_of(arrival);
	__builtin_prefetch(&table->data[arrival->hash & table->sizemask]);

	for (uint32 i = hash;
		 (slot = &table->data[i & table->sizemask])->status == groups_SH_IN_USE;
		 i++)
		if (slot->hash == hash)
		{
			for (int line = 0; line < 4; line++)
				__builtin_prefetch((char *) slot->group + line * 64);
			break;
		}
	catch_up(sieve, DELAY - 1);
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

/*
 * A row that is to be stored cannot wait, as its values do not last.  Now and
 * then none waits, to see whether the groups have come to take turns.
 */
static bool
look_at_progress(EodSieve *sieve)
{
	sieve->delays = sieve->fetcher == NULL &&
					sieve->table->members > MAX_CACHED_GROUPS &&
					sieve->lookups > ROWS_PER_LOOK / 2 &&
					sieve->rows / ROWS_PER_LOOK % 64 != 0;
	sieve->lookups = 0;
	return !should_give_way(sieve);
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
	if ((unlikely(++sieve->rows % ROWS_PER_LOOK == 0) &&
		 !look_at_progress(sieve)) ||
		(unlikely(sieve->has_grown) && !make_room(sieve)) ||
		unlikely(!eod_name_group(&sieve->namer, record) ||
				 !make_row(sieve, record)))
		return EOD_SIEVE_GIVES_WAY;

	if (sieve->delays && sieve->namer.nwords <= MAX_DELAYED_NAME)
		delay_row(sieve);
	else
	{
		if (unlikely(sieve->delayed_in > sieve->delayed_out))
			catch_up(sieve, 0);
		sieve->current = (Arrival){.name = sieve->namer.words,
								   .name_words = sieve->namer.nwords,
								   .row = sieve->row};
		sift_row(sieve, find_group(sieve));
	}
	return unlikely(sieve->violated) ? EOD_SIEVE_VIOLATION : EOD_SIEVE_GOES_ON;
}

void
eod_sieve_jump(EodSieve *sieve, uint64 block)
{
	catch_up(sieve, 0);
	end_table(sieve);
	begin_table(sieve);
	sieve->serial = block << EOD_ID_BLOCK_SHIFT;
}

EodStream *
eod_sieve_finish(EodSieve *sieve)
{
	catch_up(sieve, 0);
	end_table(sieve);
	return eod_sifted_stream(&sieve->output);
}

void
eod_sieve_end(EodSieve *sieve)
{
	eod_job_end_part(sieve->job);
}
