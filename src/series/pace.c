/*
 * pace.c
 *		How a group counts on the whole: which way, how fast, and how often.
 *
 * The judge sees only the rows near the one that it weighs.  Those may all be
 * from a quiet night, so what a counter can gain at most goes by its whole
 * group.  We go through the group to count its moves by their keys, and again
 * to measure a sample of them.  The sample depends only on the rows' places.
 * Where a bound is to be inferred, a third time shows whether the meter drips.
 */
#include "postgres.h"

#include "order/omitted.h"
#include "series/pace.h"

/*
 * A group counts down if it has at least this many falls, and this many for
 * each rise.  A fault in a rising series makes about as many rises as falls.
 */
#define FALLS_PER_RISE 3

/* About so many steps are measured, and at most twice as many. */
#define SAMPLE_STEPS 128

/*
 * Most steps of a meter that drips are far smaller than its real use.  We take
 * it for one if at least MIN_DRAWS of its steps, and one in STEPS_PER_DRAW, are
 * between these multiples of the upper quartile.  Meters are not replaced so
 * often.  The odd fractions keep a rounding from deciding.
 */
#define LEAST_DRAW 100.00314
#define GREATEST_DRAW 100003.14
#define MIN_DRAWS 3
#define STEPS_PER_DRAW 500

/* Goes through the steps that a group takes in one direction. */
typedef struct Steps
{
	EodJob *scratch;
	const EodLayout *layout;
	EodReadBuffer *buffer;
	EodRange group;
	int direction;
	int64 at;	/* the row to which the current step leads */
	int64 next; /* the next row at which Y moves, or the group's end */

	/*
	 * Neither the move before this step nor the one after goes the other way.
	 * A step that is not calm may be a fault's own jump.
	 */
	bool is_calm;
} Steps;

/* Some sizes above 0. */
typedef struct Sample
{
	int count;
	double sizes[2 * SAMPLE_STEPS];
} Sample;

/* Return the row before a position, which the row at that position follows. */
static inline const EodWord *
pair_at(const EodLayout *layout, EodReadBuffer *buffer, int64 at)
{
	size_t size = eod_row_bytes(layout->width);

	return (const EodWord *) eod_buffered_bytes(buffer, (at - 1) * size,
												2 * size);
}

/* Return 1 or -1 if Y rises or falls at a position, and otherwise 0. */
static inline int
move_at(const EodLayout *layout, EodReadBuffer *buffer, EodRange group,
		int64 at)
{
	const EodWord *pair;

	if (at <= group.first || at >= group.end)
		return 0;
	pair = pair_at(layout, buffer, at);
	return eod_compare_y(layout, pair + layout->width, pair);
}

/* Go to the next step, or return false if there is none. */
static bool
next_step(Steps *steps)
{
	int before = steps->direction;

	for (;;)
	{
		int move =
			move_at(steps->layout, steps->buffer, steps->group, steps->next);
		int after = 0;

		if (steps->next >= steps->group.end)
			return false;
		steps->at = steps->next;
		while (after == 0 && ++steps->next < steps->group.end)
		{
			after = move_at(steps->layout, steps->buffer, steps->group,
							steps->next);
			eod_job_tick_at(steps->scratch, steps->next);
		}
		steps->is_calm =
			before != -steps->direction && after != -steps->direction;
		if (move == steps->direction)
			return true;
		before = move;
	}
}

/* Does a given bound say that the fall between two rows is a wrap? */
static bool
is_known_wrap(const EodBreakFinder *finder, const EodWord *pair)
{
	const EodStepBounds *given = &finder->given;
	const EodWord *row = pair + finder->layout.width;

	return given->wraps && given->nlimits > 0 &&
		   eod_broken_limit(
			   given, eod_whole(0),
			   eod_add(eod_step(&finder->y, pair, row), given->modulus),
			   given->is_rate
				   ? eod_distance(eod_number_in_row(&finder->x, pair),
								  eod_number_in_row(&finder->x, row))
				   : eod_whole(0)) == NULL;
}

/* Return the size of the current step in a column. */
static double
size_of_step(const Steps *steps, const EodStepColumn *column)
{
	const EodWord *pair = pair_at(steps->layout, steps->buffer, steps->at);
	double size = fabs(eod_double_of_number(
		eod_step(column, pair, pair + steps->layout->width)));

	eod_job_reset_scratch(steps->scratch);
	return size;
}

/* Add a size to a sample that has room, unless it is 0 or not finite. */
static void
add_to_sample(Sample *sample, double size)
{
	if (size > 0 && isfinite(size) &&
		sample->count < (int) lengthof(sample->sizes))
		sample->sizes[sample->count++] = size;
}

static int
compare_sizes(const void *a, const void *b)
{
	return (*(const double *) a > *(const double *) b) -
		   (*(const double *) a < *(const double *) b);
}

/* Return the size that so many quarters of a sample do not exceed, or 0. */
static double
quartile(Sample *sample, int quarters)
{
	qsort(sample->sizes, sample->count, sizeof(double), compare_sizes);
	return sample->count > 0 ? sample->sizes[(sample->count - 1) * quarters / 4]
							 : 0;
}

/*
 * Return the large step of a group with this upper quartile.  That is the
 * quartile itself, or if the meter drips, the geometric mean of its draws.
 */
static double
allow_for_drips(Steps steps, const EodStepColumn *y, double upper)
{
	int64 count = 0;
	int64 draws = 0;
	double logs = 0;

	for (; next_step(&steps); count++)
	{
		double size = steps.is_calm ? size_of_step(&steps, y) / upper : 0;

		if (size > LEAST_DRAW && size < GREATEST_DRAW)
		{
			draws++;
			logs += log(size);
		}
	}
	return draws >= Max(MIN_DRAWS, count / STEPS_PER_DRAW)
			   ? upper * exp(logs / (double) draws)
			   : upper;
}

EodPace
eod_measure_pace(EodJob *scratch, const EodBreakFinder *finder,
				 EodReadBuffer *buffer, EodRange group)
{
	Steps all = {.scratch = scratch,
				 .layout = &finder->layout,
				 .buffer = buffer,
				 .group = group,
				 .next = group.first};
	int64 rises = 0;
	int64 falls = 0;
	int64 wraps = 0;
	Sample calm;
	Sample rough; /* the other steps, which serve if none is calm */
	Sample distances;
	EodPace pace;
	uint64 limit;

	for (int64 at = group.first + 1; at < group.end; at++)
	{
		int move = move_at(all.layout, buffer, group, at);

		rises += move > 0;
		falls += move < 0;
		if (move < 0 && finder->given.wraps)
		{
			wraps += is_known_wrap(finder, pair_at(all.layout, buffer, at));
			eod_job_reset_scratch(scratch);
		}
		eod_job_tick_at(scratch, at);
	}
	pace.counts_down = falls - wraps >= FALLS_PER_RISE * Max(rises + wraps, 1);
	all.direction = pace.counts_down ? -1 : 1;

	rough.count = calm.count = distances.count = 0;
	limit = eod_limit_of_lots(SAMPLE_STEPS, pace.counts_down ? falls : rises);
	for (Steps steps = all; next_step(&steps);)
		if (eod_lot_of(steps.at - group.first) < limit)
		{
			add_to_sample(steps.is_calm ? &calm : &rough,
						  size_of_step(&steps, &finder->y));
			if (eod_has_steps(&finder->along))
				add_to_sample(&distances, size_of_step(&steps, &finder->along));
		}
	pace.spacing = quartile(&distances, 2);
	pace.large = quartile(calm.count > 0 ? &calm : &rough, 3);
	if (eod_infers_bound(&finder->given) && calm.count > 0)
		pace.large = allow_for_drips(all, &finder->y, pace.large);
	return pace;
}

/* A large step is no smaller than the least of the rises. */
bool
eod_has_uneven_rises(EodJob *job, const EodBreakFinder *finder,
					 EodReadBuffer *buffer, EodRange group)
{
	const EodLayout *layout = &finder->layout;
	EodWord range[EOD_RANGE_WORDS] = {0};
	double sizes[EOD_RANGE_WORDS];

	if (!eod_infers_bound(&finder->given) || !finder->y.key_is_number)
		return eod_infers_bound(&finder->given);
	for (int64 at = group.first + 1; at < group.end; at++)
	{
		const EodWord *pair = pair_at(layout, buffer, at);
		const EodWord *row = pair + layout->width;

		if (!(eod_omission_word(layout, row) & EOD_AFTER_OMITTED))
			eod_note_rise(range, finder, pair, row);
		else
		{
			eod_widen_range(range, row - EOD_RANGE_WORDS);
			eod_widen_range(range, row + layout->width - EOD_RANGE_WORDS);
		}
		eod_job_tick_at(job, at);
	}
	memcpy(sizes, range, sizeof(sizes));
	return sizes[1] > EOD_MAX_BURST * sizes[0];
}
