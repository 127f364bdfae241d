/*
 * pace.c
 *		How a group counts on the whole: which way, how fast, and how often.
 *
 * The judge sees only the rows near the one that it weighs.  Those may all be
 * from a quiet night, so what a counter can gain at most goes by its whole
 * group.  We go through the group twice: to count its moves by their keys, and
 * to measure a sample of them.  The sample depends only on the rows' places.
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

/* Add the size of a column's step between two rows, unless it is 0 or infinite.
 */
static void
add_step(Sample *sample, const EodStepColumn *column, const EodWord *pair,
		 int width)
{
	double size =
		fabs(eod_double_of_number(eod_step(column, pair, pair + width)));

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

EodPace
eod_measure_pace(EodJob *scratch, const EodBreakFinder *finder,
				 EodReadBuffer *buffer, EodRange group)
{
	const EodLayout *layout = &finder->layout;
	int64 rises = 0;
	int64 falls = 0;
	int64 wraps = 0;
	Sample rough; /* the steps beside one in the other direction */
	Sample calm;  /* the other steps */
	Sample distances;
	int direction;
	uint64 limit;

	for (int64 at = group.first + 1; at < group.end; at++)
	{
		int move = move_at(layout, buffer, group, at);

		rises += move > 0;
		falls += move < 0;
		if (move < 0 && finder->given.wraps)
		{
			wraps += is_known_wrap(finder, pair_at(layout, buffer, at));
			eod_job_reset_scratch(scratch);
		}
		eod_job_tick_at(scratch, at);
	}
	direction =
		falls - wraps >= FALLS_PER_RISE * Max(rises + wraps, 1) ? -1 : 1;

	/* A step beside a fall may be a fault's own jump, so we go by the others.
	 */
	rough.count = calm.count = distances.count = 0;
	limit = eod_limit_of_lots(SAMPLE_STEPS, direction > 0 ? rises : falls);
	for (int64 at = group.first + 1; at < group.end; at++)
	{
		eod_job_tick_at(scratch, at);
		if (eod_lot_of(at - group.first) >= limit ||
			move_at(layout, buffer, group, at) != direction)
			continue;
		add_step(move_at(layout, buffer, group, at - 1) != -direction &&
						 move_at(layout, buffer, group, at + 1) != -direction
					 ? &calm
					 : &rough,
				 &finder->y, pair_at(layout, buffer, at), layout->width);
		if (eod_has_steps(&finder->along))
			add_step(&distances, &finder->along, pair_at(layout, buffer, at),
					 layout->width);
		eod_job_reset_scratch(scratch);
	}
	return (EodPace){.counts_down = direction < 0,
					 .large = quartile(calm.count > 0 ? &calm : &rough, 3),
					 .spacing = quartile(&distances, 2)};
}

/* A large step is one of the rises, and so is no smaller than the least. */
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
