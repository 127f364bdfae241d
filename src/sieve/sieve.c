/*
 * sieve.c
 *		Omit the rows that arrive in order and are no breaks.
 *
 * The readings of meters arrive in the order of time, with their groups
 * interleaved.  So we hold each group's latest row in a hash table, and test
 * the next row against it.  While rows follow each other without a break they
 * form a streak (streak.h), which may also run backward in X, and only its
 * first and last rows pass.  All other rows pass as they are.
 *
 * The sieve decides nothing, but for a violation between two rows that it has
 * both seen.  It takes two rows for neighbours because they arrived one after
 * the other, and is wrong if a row between them arrives late, or in another
 * process, or with other bytes for its group.  But then that row passes, or the
 * ends of its own streak do.  So verify.c can tell from the sorted rows whether
 * each streak was true.  Its argument needs just this much from us:
 *
 * - Each row either passes, or lies inside a streak whose two ends pass.
 * - Each row of a streak was tested against the one below it, and is no break.
 *
 * All else here only serves to make streaks long, and likely to be true.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "order/address.h"
#include "series/pace.h"
#include "settings.h"
#include "sieve/keep_list.h"
#include "sieve/passed_rows.h"
#include "sieve/sieve.h"
#include "sieve/streak.h"

/* After each so many rows, the sieve looks at whether it still pays. */
#define ROWS_PER_LOOK 4096

/* The short steps that a group must take after a jump; see is_doubted(). */
#define STEPS_OF_DOUBT 2

/* A table of more groups than this does not stay in the processor's cache. */
#define MAX_CACHED_GROUPS 4096

/*
 * How many rows delay_row() holds back, and the longest bytes of their groups.
 */
#define DELAY 16
#define MAX_DELAYED_WORDS 8

/* One look in so many lets no row wait; see look_at_progress(). */
#define LOOKS_PER_TRIAL 64

/* A row that has arrived, and is still to be sieved. */
typedef struct Arrival
{
	EodGroupBytes group;
	EodWord *row; /* whose words before X are not filled in */
	uint32 hash;  /* of the group's bytes; set only if the row is delayed */
} Arrival;

/* What the sieve knows about one group. */
typedef struct KnownGroup
{
	EodGroupEntry entry;
	int32
		length; /* of the streak that ends at the held row; 0 if none is held */
	bool fails; /* it has had a break */

	/*
	 * The fields from here to "high" follow the group's way through X, by the
	 * first word of X alone.  Rows move in one direction from "start", until
	 * one jumps elsewhere and starts anew.  Breaks and the keep list cut such
	 * a stretch into several streaks but leave these fields alone, so that a
	 * second pass finds the same rows to be late.
	 */
	int8 direction; /* 1 or -1; 0 while there is only one row since a jump */
	int8 doubt; /* short steps that it must take before it has a direction */
	EodWord start;
	EodWord stride; /* about the length of its latest steps */
	EodWord low;	/* the span of X that it went through before "start" */
	EodWord high;

	int64 rows; /* that have arrived */
	EodGroupKeepList keep;
	EodValueCopy copy; /* the values of the held row, if rows are copied */
	EodWord held[];	   /* the latest row, which has not passed yet */
} KnownGroup;

struct EodSieve
{
	EodJob *job; /* a subjob, which holds all of this */
	EodSievePlan plan;
	EodLayout layout;
	EodBreakFinder finder;
	MemoryContext leaks; /* catches what the test of a row allocates */
	EodRowStore store;
	EodGroupTable *table; /* of KnownGroup */
	EodPassedRows output;
	bool violated; /* two rows are a violation, and the plan stops at that */

	/* These are for the input row that was last put. */
	const EodInputRow *input;
	EodGroupEncoder encoder;
	EodWord *row;
	EodValueCopy copy;
	EodWord next_id; /* numbers the rows that have no address */

	Arrival current; /* the row that is being sieved */

	/* A ring of rows that wait; the counts go on past its size. */
	bool delays;
	Arrival delayed[DELAY];
	uint64 delayed_in;
	uint64 delayed_out;

	/* These counts of rows tell whether the sieve pays. */
	int64 expected;
	int64 rows;
	int64 rows_before_table; /* that came before the table was last emptied */
	int64 out_of_order;
	int64 breaks;
	int64 failing; /* all rows of the groups that have had a break */
};

/* Start with no group, in a table that may take most of the memory. */
static void
begin_table(EodSieve *sieve)
{
	sieve->table = eod_group_table(
		eod_subjob_begin(sieve->job, sieve->job->budget / 4 * 3),
		sizeof(KnownGroup) + eod_row_bytes(sieve->layout.width));
	sieve->rows_before_table = sieve->rows;
}

EodSieve *
eod_sieve_begin(EodJob *job, const EodSievePlan *plan, EodRowStore store,
				size_t memory, int64 expected_rows)
{
	EodJob *subjob = eod_subjob_begin(job, memory);
	MemoryContext old = MemoryContextSwitchTo(subjob->context);
	EodSieve *sieve = palloc0(sizeof(EodSieve));
	EodLayout layout = plan->format->layout;

	Assert(eod_may_omit_rows(&layout));
	Assert(!plan->copies_rows || !plan->ids_are_addresses);
	sieve->job = subjob;
	sieve->plan = *plan;
	sieve->layout = layout;
	sieve->finder =
		eod_break_finder(&(EodSeries){.format = plan->format}, plan->rule);
	sieve->leaks = AllocSetContextCreate(subjob->context, "eod tests",
										 ALLOCSET_DEFAULT_SIZES);
	sieve->store = store;
	sieve->encoder = eod_group_encoder(subjob, plan->format);
	sieve->row = palloc0(eod_row_bytes(layout.width));
	sieve->output = eod_passed_rows_begin(subjob, &layout, memory / 8);
	for (int i = 0; i < DELAY; i++)
		sieve->delayed[i] =
			(Arrival){.group.words = palloc(eod_row_bytes(MAX_DELAYED_WORDS)),
					  .row = palloc0(eod_row_bytes(layout.width))};
	sieve->expected = expected_rows;
	begin_table(sieve);
	MemoryContextSwitchTo(old);
	return sieve;
}

/*
 * Let a row of a group pass: either the held row or the current one.  "streak"
 * has the flags and the count for its word about omitted rows.
 */
static void
let_pass(EodSieve *sieve, KnownGroup *group, EodWord *row, EodWord streak)
{
	const EodLayout *layout = &sieve->layout;
	const EodRowStore *store = &sieve->store;

	Assert(row == group->held || row == sieve->current.row);
	if (sieve->plan.copies_rows)
	{
		if (row != group->held)
			store->copy(store->arg, sieve->input, sieve->job, &sieve->copy);
		row[layout->id] = store->keep(
			store->arg, row == group->held ? &group->copy : &sieve->copy);
	}
	row[layout->id + 1] = streak | group->entry.hash;
	eod_pass_row(&sieve->output,
				 eod_bytes_of_entry(sieve->table, &group->entry), row);
}

/* The first word of a row's X, by which a group's way is followed. */
static inline EodWord
x_of(const EodSieve *sieve, const EodWord *row)
{
	return row[sieve->plan.format->keys[sieve->encoder.nkeys].word];
}

/*
 * Let a group's held row pass, if it has one.  If that row ends a streak, it
 * carries the number of the streak's omitted rows.
 */
static void
release_held_row(void *sieve, EodGroupEntry *entry)
{
	KnownGroup *group = (KnownGroup *) entry;

	if (group->length == 1)
		let_pass(sieve, group, group->held, 0);
	else if (group->length > 1)
		let_pass(sieve, group, group->held,
				 (group->direction > 0 ? EOD_CLOSES_STREAK : EOD_OPENS_STREAK) |
					 (EodWord) (group->length - 2) << EOD_OMITTED_COUNT_SHIFT);
	group->length = 0;
}

/* Let all held rows pass, and forget all groups. */
static void
end_table(EodSieve *sieve)
{
	eod_visit_entries(sieve->table, release_held_row, sieve);
	eod_subjob_end(sieve->table->job);
}

/*
 * Fill in the words of sieve->row from X on.  Returns false if a numeric is too
 * long for a computed key.
 */
static pg_attribute_always_inline bool
make_row(EodSieve *sieve, const EodInputRow *input)
{
	const EodRowFormat *format = sieve->plan.format;
	EodWord *row = sieve->row;

	for (int i = sieve->encoder.nkeys; i < format->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];
		int place = input->places[key->column];

		if (!eod_key_encode_null(key, input->nulls[place], row) &&
			unlikely(!eod_key_encode(key, input->values[place], row)))
			return false;
	}
	eod_copy_words(row + sieve->layout.pattern, input->pattern.words,
				   eod_pattern_words(&sieve->layout));
	row[sieve->layout.id] =
		sieve->plan.ids_are_addresses ? input->id : sieve->next_id++;
	sieve->input = input;
	return true;
}

/*
 * Would the higher of two rows be no break, if they are neighbours?  A period
 * must also end last, since the next one will be tested against it alone.
 */
static pg_attribute_always_inline bool
follows(EodSieve *sieve, const EodWord *lower, const EodWord *higher)
{
	const EodBreakFinder *finder = &sieve->finder;
	MemoryContext old = MemoryContextSwitchTo(sieve->leaks);
	EodViolation violation = eod_violation_at_row(finder, lower, higher);

	MemoryContextSwitchTo(old);
	return violation == EOD_NO_VIOLATION &&
		   (finder->bounds.op != EOD_GAP ||
			eod_ends_last(finder, lower, higher));
}

/* Has the group gone past this X already?  "held" is the X of its held row. */
static inline bool
is_late(const KnownGroup *group, EodWord held, EodWord x)
{
	return x != held &&
		   ((x > group->low && x < group->high) ||
			(x > Min(group->start, held) && x < Max(group->start, held)));
}

/* Make the current row the group's held row, in place of the one before. */
static pg_attribute_always_inline void
hold_row(EodSieve *sieve, KnownGroup *group)
{
	eod_copy_words(group->held + sieve->layout.x,
				   sieve->current.row + sieve->layout.x,
				   sieve->layout.id + 1 - sieve->layout.x);
	group->length++;
	if (sieve->plan.copies_rows)
	{
		size_t capacity = group->copy.capacity;

		sieve->store.copy(sieve->store.arg, sieve->input, sieve->table->job,
						  &group->copy);
		sieve->table->has_grown |= group->copy.capacity != capacity;
	}
}

/*
 * Count a step of a group that has lately jumped, and return whether it is
 * still too early to start a streak.
 *
 * Late rows may arrive together and in order, from a time that another process
 * has read.  They are then far apart, and a streak of them would be false.  So
 * after a jump, a group must take a few steps as short as its earlier ones.
 */
static pg_noinline bool
is_doubted(KnownGroup *group, EodWord distance)
{
	if (distance / 2 > group->stride)
		group->doubt = STEPS_OF_DOUBT + 1;
	return --group->doubt > 0;
}

/*
 * Does a step between two values of X turn the group around, or cross a span
 * that it has been through?  "order" is the step's direction.
 */
static pg_attribute_always_inline bool
is_out_of_order(KnownGroup *group, int order, EodWord lower, EodWord higher)
{
	return order == -group->direction ||
		   (higher > group->low && lower < group->high) ||
		   (group->doubt > 0 && is_doubted(group, higher - lower));
}

/* Count a break.  At its first, all of a group's rows become failing ones. */
static inline void
count_break(EodSieve *sieve, KnownGroup *group)
{
	sieve->breaks++;
	sieve->failing += group->fails ? 0 : group->rows;
	group->fails = true;
}

/*
 * Take the current row if it goes on in the group's direction from the held
 * row.  Otherwise return false, and leave it to take_other_row().
 */
static pg_attribute_always_inline bool
take_row_in_order(EodSieve *sieve, KnownGroup *group)
{
	const EodLayout *layout = &sieve->layout;
	int order = eod_compare_words(sieve->current.row, group->held, layout->x,
								  layout->id + 1);
	const EodWord *lower = order > 0 ? group->held : sieve->current.row;
	const EodWord *higher = order > 0 ? sieve->current.row : group->held;

	if (unlikely(is_out_of_order(group, order, x_of(sieve, lower),
								 x_of(sieve, higher))))
	{
		sieve->out_of_order++;
		return false;
	}
	group->direction = (int8) order;
	group->stride =
		Max(group->stride / 2, x_of(sieve, higher) - x_of(sieve, lower));

	if (unlikely(eod_infers_bound(&sieve->finder.given)))
		eod_note_rise(group->held + layout->id + 2, &sieve->finder, lower,
					  higher);

	/*
	 * Decide what becomes of the held row, before the current one replaces it.
	 */
	if (unlikely(!follows(sieve, lower, higher)))
	{
		/* A break ends the streak.  If it ends the pass, that is seen next. */
		if (sieve->plan.stop_early)
			return false;
		count_break(sieve, group);
		release_held_row(sieve, &group->entry);
	}
	else if (unlikely(group->length == EOD_MAX_OMITTED) ||
			 (unlikely(sieve->plan.has_new_rows) &&
			  lower[layout->pattern] != higher[layout->pattern]) ||
			 (unlikely(sieve->plan.keeps_lots > 0) &&
			  eod_lot_of(group->held[layout->id]) < sieve->plan.keeps_lots) ||
			 eod_must_keep_both(sieve->plan.keep, &group->keep,
								lower + layout->x, higher + layout->x))
		release_held_row(sieve, &group->entry);
	else if (group->length == 1)
	{
		/* The two rows are a new streak, whose first end passes now. */
		let_pass(sieve, group, group->held,
				 order > 0 ? EOD_OPENS_STREAK : EOD_CLOSES_STREAK);
	}
	else if (layout->pattern < layout->id && !sieve->plan.has_new_rows)
	{
		/* The held row is omitted, and only its NULLs are counted. */
		eod_count_pattern(&sieve->output, group->held + layout->pattern);
	}
	hold_row(sieve, group);
	return true;
}

/*
 * Take a row that does not continue a streak.  A late row passes at once, and
 * leaves the held row in place.  Any other is where the group starts anew.
 */
static pg_noinline void
take_other_row(EodSieve *sieve, KnownGroup *group)
{
	EodWord x = x_of(sieve, sieve->current.row);
	EodWord held = group->length > 0 ? x_of(sieve, group->held) : x;

	/* Under an op, any two rows of a group can show a violation. */
	if (sieve->plan.stop_early && group->length > 0 &&
		(eod_classify_rows(&sieve->layout, group->held, sieve->current.row) &
		 sieve->plan.rule->op))
		sieve->violated = true;

	if (group->keep.whole || is_late(group, held, x))
	{
		let_pass(sieve, group, sieve->current.row, 0);
		return;
	}
	release_held_row(sieve, &group->entry);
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

/* Sieve the current row, whose group has this entry. */
static pg_attribute_always_inline void
sieve_row(EodSieve *sieve, EodGroupEntry *entry)
{
	KnownGroup *group = (KnownGroup *) entry;

	if (unlikely(!sieve->leaks->isReset))
		MemoryContextReset(sieve->leaks);
	if (unlikely(group->rows++ == 0))
	{
		group->low = PG_UINT64_MAX;
		group->keep = eod_group_keep_list(sieve->plan.keep, entry->hash);
	}
	sieve->failing += group->fails;
	if (unlikely(group->length == 0 || !take_row_in_order(sieve, group)))
		take_other_row(sieve, group);
}

/* Sieve the oldest of the rows that wait, until only so many are left. */
static void
catch_up(EodSieve *sieve, uint64 left)
{
	while (sieve->delayed_in - sieve->delayed_out > left)
	{
		sieve->current = sieve->delayed[sieve->delayed_out++ % DELAY];
		sieve_row(sieve, eod_look_up_group(sieve->table, &sieve->current.group,
										   sieve->current.hash));
	}
}

/*
 * Let the row that was just made wait while the next few are read.
 *
 * Where many groups arrive in no order, finding one misses the cache twice,
 * which takes longer than reading a row.  So we prefetch the row's slot in the
 * hash table at once, and halfway through its wait the entry in that slot.
 *
 * Fast path: without it, 65,536 such groups take twice as long.
 */
static pg_noinline void
delay_row(EodSieve *sieve)
{
	Arrival *arrival = &sieve->delayed[sieve->delayed_in++ % DELAY];

	/* The values of an input row would not outlast the wait. */
	Assert(!sieve->plan.copies_rows);
	arrival->group.nwords = sieve->encoder.nwords;
	eod_copy_words(arrival->group.words, sieve->encoder.words,
				   (int) arrival->group.nwords);
	eod_copy_words(arrival->row, sieve->row, sieve->layout.width);
	arrival->hash = eod_hash_group(&arrival->group);
	eod_prefetch_slot(sieve->table, arrival->hash);
	eod_prefetch_entry(
		sieve->table,
		sieve->delayed[(sieve->delayed_in + DELAY / 2) % DELAY].hash);
	catch_up(sieve, DELAY - 1);
}

/*
 * Will so many rows have to be sorted, now or after another pass, that it is
 * quicker to sort them all?  That is so if a quarter are out of order, if half
 * are breaks, or if half are in failing groups that the caller needs whole.
 * A sieve that reads only the groups of its keep list expects all that.
 */
static bool
should_give_up(const EodSieve *sieve)
{
	int64 compared = sieve->rows - sieve->table->count;

	return eod_sieve_setting != EOD_SIEVE_ON && !sieve->plan.is_for_listed &&
		   (sieve->out_of_order > Max(compared / 4, ROWS_PER_LOOK) ||
			sieve->breaks > Max(compared / 2, ROWS_PER_LOOK) ||
			(eod_covers(sieve->plan.coverage, EOD_COVERS_FAILING_GROUPS) &&
			 sieve->failing > Max(sieve->rows / 2, sieve->expected / 16)));
}

/*
 * Decide whether the next rows are delayed, and return whether the sieve still
 * pays.  Rows wait if there are many groups, and most had to be looked up by
 * their hash.  Rows that wait are always looked up so.  Now and then none
 * waits, to see whether the groups have come to arrive in turn.
 */
static bool
look_at_progress(EodSieve *sieve)
{
	sieve->delays = !sieve->plan.copies_rows &&
					sieve->table->count > MAX_CACHED_GROUPS &&
					sieve->table->lookups > ROWS_PER_LOOK / 2 &&
					sieve->rows / ROWS_PER_LOOK % LOOKS_PER_TRIAL != 0;
	sieve->table->lookups = 0;
	return !should_give_up(sieve);
}

/*
 * Empty the table of groups if it has outgrown its memory.  Returns false if
 * its groups have had too few rows each for that to be worthwhile.
 */
static bool
make_room(EodSieve *sieve)
{
	sieve->table->has_grown = false;
	if (eod_job_used(sieve->table->job) <= sieve->table->job->budget)
		return true;
	if (eod_sieve_setting != EOD_SIEVE_ON &&
		sieve->rows - sieve->rows_before_table < 8 * sieve->table->count)
		return false;
	end_table(sieve);
	begin_table(sieve);
	return true;
}

EodStop
eod_sieve_put(EodSieve *sieve, const EodInputRow *input)
{
	if ((unlikely(++sieve->rows % ROWS_PER_LOOK == 0) &&
		 !look_at_progress(sieve)) ||
		(unlikely(sieve->table->has_grown) && !make_room(sieve)) ||
		unlikely(!eod_encode_group(&sieve->encoder, input) ||
				 !make_row(sieve, input)))
		return EOD_RETRY_WITHOUT_SIEVE;

	if (sieve->delays && sieve->encoder.nwords <= MAX_DELAYED_WORDS)
		delay_row(sieve);
	else
	{
		/* Rows must be sieved in the order of their arrival. */
		if (unlikely(sieve->delayed_in > sieve->delayed_out))
			catch_up(sieve, 0);
		sieve->current = (Arrival){
			{sieve->encoder.words, sieve->encoder.nwords}, sieve->row, 0};
		sieve_row(sieve, eod_find_group(sieve->table, &sieve->current.group));
	}
	return unlikely(sieve->violated) ? EOD_STOP_AT_VIOLATION : EOD_NO_STOP;
}

/*
 * Another process reads the blocks in between, so no streak may go on.  The ids
 * of rows without an address stay in the order of the table.
 */
void
eod_sieve_jump(EodSieve *sieve, uint64 block)
{
	catch_up(sieve, 0);
	end_table(sieve);
	begin_table(sieve);
	sieve->next_id = block << EOD_ID_BLOCK_SHIFT;
}

EodStream *
eod_sieve_finish(EodSieve *sieve)
{
	catch_up(sieve, 0);
	end_table(sieve);
	return eod_passed_rows_stream(&sieve->output);
}

void
eod_sieve_end(EodSieve *sieve)
{
	eod_subjob_end(sieve->job);
}
