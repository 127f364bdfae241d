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
	EodGroupName name;
	EodWord *row; /* without the words of its group */
	uint32 hash;  /* of the name, if it is delayed */
} Arrival;

typedef struct OpenGroup
{
	EodNamed named;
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
	EodWord words[]; /* the held row */
} OpenGroup;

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
	Arrival delayed[DELAY]; /* a ring, which these two count round */
	uint64 delayed_in;
	uint64 delayed_out;

	EodNameTable *table; /* of OpenGroup */

	/* Counts, by which it gives way. */
	int64 expected;
	int64 rows;
	int64 rows_before_table;
	int64 out_of_order;
	int64 breaks;
	int64 failing; /* rows of groups that have a break */
};

static void
begin_table(EodSieve *sieve)
{
	sieve->table = eod_name_table(
		eod_job_begin_part(sieve->job, sieve->job->budget / 4 * 3),
		sizeof(OpenGroup) + eod_row_bytes(sieve->layout.width));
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
			(Arrival){.name.words = palloc(eod_row_bytes(MAX_DELAYED_NAME)),
					  .row = palloc0(eod_row_bytes(layout.width))};
	sieve->expected = rows;
	begin_table(sieve);
	MemoryContextSwitchTo(old);
	return sieve;
}

static void
let_through(EodSieve *sieve, OpenGroup *group, EodWord *row, EodWord streak)
{
	const EodLayout *layout = &sieve->layout;

	if (sieve->fetcher != NULL)
		row[layout->id] =
			row == sieve->current.row
				? eod_fetcher_store(sieve->fetcher, sieve->record)
				: eod_fetcher_store_copy(sieve->fetcher, &group->copy);
	row[layout->id + 1] = streak | group->named.hash;
	eod_sifted_add(&sieve->output, eod_name_of(sieve->table, &group->named),
				   row);
}

static inline EodWord
x_of(const EodSieve *sieve, const EodWord *row)
{
	return row[sieve->plan->format->keys[sieve->namer.nkeys].word];
}

/* Let the held row through, as the end of a streak if it is one. */
static void
release_row(void *sieve, EodNamed *entry)
{
	OpenGroup *group = (OpenGroup *) entry;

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
	eod_visit_names(sieve->table, release_row, sieve);
	eod_job_end_part(sieve->table->job);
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

		eod_fetcher_copy(sieve->fetcher, sieve->record, sieve->table->job,
						 &group->copy);
		sieve->table->has_grown |= group->copy.capacity != capacity;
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
		release_row(sieve, &group->named);
	}
	else if (unlikely(group->length == EOD_MAX_STREAK - 1) ||
			 eod_hints_part(&sieve->plan->hints, &group->hints,
							lower + layout->x, higher + layout->x))
		release_row(sieve, &group->named);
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
		release_row(sieve, &group->named);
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
sift_row(EodSieve *sieve, EodNamed *entry)
{
	OpenGroup *group = (OpenGroup *) entry;

	if (unlikely(!sieve->leaks->isReset))
		MemoryContextReset(sieve->leaks);
	if (unlikely(group->rows++ == 0))
	{
		group->low = PG_UINT64_MAX;
		group->hints = eod_group_hints(&sieve->plan->hints, entry->hash);
	}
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
		sift_row(sieve, eod_look_up_name(sieve->table, &sieve->current.name,
										 sieve->current.hash));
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
	Arrival *arrival = &sieve->delayed[sieve->delayed_in++ % DELAY];

	arrival->name.nwords = sieve->namer.nwords;
	eod_copy_words(arrival->name.words, sieve->namer.words,
				   (int) arrival->name.nwords);
	eod_copy_words(arrival->row, sieve->row, sieve->layout.width);
	arrival->hash = eod_hash_name(&arrival->name);
	eod_prefetch_slot(sieve->table, arrival->hash);
	eod_prefetch_entry(
		sieve->table,
		sieve->delayed[(sieve->delayed_in + DELAY / 2) % DELAY].hash);
	catch_up(sieve, DELAY - 1);
}

/*
 * Will so many rows have to be sorted, now or after another reading, that all
 * should?
 */
static bool
should_give_way(const EodSieve *sieve)
{
	int64 compared = sieve->rows - sieve->table->count;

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
					sieve->table->count > MAX_CACHED_GROUPS &&
					sieve->table->lookups > ROWS_PER_LOOK / 2 &&
					sieve->rows / ROWS_PER_LOOK % 64 != 0;
	sieve->table->lookups = 0;
	return !should_give_way(sieve);
}

/* Empty a table that is full; false if it has not been worth its while. */
static bool
make_room(EodSieve *sieve)
{
	sieve->table->has_grown = false;
	if (eod_job_used(sieve->table->job) <= sieve->table->job->budget)
		return true;
	if (sieve->plan->may_give_way &&
		sieve->rows - sieve->rows_before_table < 8 * sieve->table->count)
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
		(unlikely(sieve->table->has_grown) && !make_room(sieve)) ||
		unlikely(!eod_name_group(&sieve->namer, record) ||
				 !make_row(sieve, record)))
		return EOD_SIEVE_GIVES_WAY;

	if (sieve->delays && sieve->namer.nwords <= MAX_DELAYED_NAME)
		delay_row(sieve);
	else
	{
		if (unlikely(sieve->delayed_in > sieve->delayed_out))
			catch_up(sieve, 0);
		sieve->current =
			(Arrival){{sieve->namer.words, sieve->namer.nwords}, sieve->row, 0};
		sift_row(sieve, eod_find_name(sieve->table, &sieve->current.name));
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
