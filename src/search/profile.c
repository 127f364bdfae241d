/*
 * profile.c
 *		Find the dependencies that hold but for a few outliers.
 *
 * The wide rows are taken a slice at a time, small enough for the cache, and
 * each trend is counted on the slice.  Outliers only grow as rows are added, so
 * a trend is dropped as soon as it has too many to be strong.  For unrelated
 * columns that is after a small part of the rows.
 *
 * A slice ends with a group if it can.  The counts of whole groups add up, but
 * those of the pieces of a group are only a lower bound.  So if any group had
 * to be divided, the few trends that are left are counted again on all rows.
 */
#include "postgres.h"

#include "array.h"
#include "order/chain.h"
#include "order/sorter.h"
#include "search/profile.h"

#define SLICE_BYTES ((size_t) 2 * 1024 * 1024)

typedef struct Profile
{
	EodJob *job;
	const EodWideRows *wide;
	float8 min_strength;
	EodSurvey survey;
	bool divided_group; /* some group has been spread over several slices */
} Profile;

int64
eod_count_repeated_x(const EodRows *rows)
{
	int nwords = rows->layout.y;
	EodPairCursor pair = eod_pair_cursor(rows->job, rows);
	int64 count = 0;

	for (uint64 i = 0; eod_pair_cursor_next(&pair); i++)
	{
		count += pair.previous != NULL &&
				 eod_compare_words(pair.previous, pair.row, 0, nwords) == 0;
		eod_job_tick_at(rows->job, i);
	}
	return count;
}

void
eod_count_trend(EodJob *parent, const EodWideRows *wide, EodOp op,
				EodTrend *trend)
{
	EodJob *job = eod_subjob_begin_quiet(parent, eod_job_spare(parent));
	EodWideTerm *lhs = eod_job_alloc(job, trend->length * sizeof(EodWideTerm));
	EodCursor cursor = {.stream = eod_rows_stream(&wide->rows)};
	const EodWord *row;
	EodSorter *sorter;
	EodProjection projection;
	EodRows rows;
	int64 outliers;

	for (int i = 0; i < trend->length; i++)
		lhs[i] = (EodWideTerm){trend->first + i, false};
	projection = eod_projection(job, wide, lhs, trend->length,
								(EodWideTerm){trend->rhs, false}, NULL);
	sorter = eod_sorter_begin(job, projection.layout.width,
							  projection.layout.width, job->budget / 2);
	while ((row = eod_cursor_next(&cursor)) != NULL)
		if (eod_projection_takes(&projection, row))
			eod_project_row(&projection, row, eod_sorter_add(sorter));
	pfree(cursor.stream);

	rows = eod_rows_in(job, eod_sorter_spool(sorter), &projection.layout, op);
	outliers = eod_count_outliers(&rows);
	trend->rows += rows.stored;
	trend->outliers += outliers;

	/* Without a direction, evidence is a row that could differ and does not. */
	trend->opposite += (op & EOD_SWAP) ? eod_count_opposite(&rows, PG_INT64_MAX)
									   : eod_count_repeated_x(&rows) - outliers;
	eod_subjob_end(job);
}

/* Count the rows that a trend loses to the NULLs of one of its columns. */
static int64
nulls_left_out(const Profile *profile, int place)
{
	const EodWideColumn *column = &profile->wide->columns[place];

	return column->null_is_value ? 0 : profile->survey.nulls[column->column];
}

/*
 * Can a trend still turn out strong enough, given its counts so far?  Strength
 * is 1 - better / worse, in outliers of the two directions.  The better count
 * can only grow, so we need only an upper bound on the worse one.
 */
static bool
may_be_strong(const Profile *profile, const EodTrend *trend)
{
	int64 nulls = nulls_left_out(profile, trend->rhs);
	bool lhs_varies = false;
	int64 opposite;

	for (int i = trend->first; i < trend->first + trend->length; i++)
	{
		nulls = Max(nulls, nulls_left_out(profile, i));
		lhs_varies |= eod_set_has(profile->survey.varying, i);
	}

	/*
	 * At most all rows that are not left out are outliers.  While the counts
	 * are exact, we can take off the fewer of the rows that the two directions
	 * have kept so far.
	 */
	opposite = profile->wide->rows.stored - nulls;
	if (!profile->divided_group)
		opposite -= trend->rows - Max(trend->outliers, trend->opposite);

	/*
	 * A side that is constant in each group fits both directions alike.  The
	 * added 1 keeps rounding from dropping a trend that is just strong enough.
	 */
	return lhs_varies && eod_set_has(profile->survey.varying, trend->rhs) &&
		   (float8) eod_trend_fewer_outliers(trend) <=
			   (1 - profile->min_strength) * (float8) opposite + 1;
}

/* Drop the trends that cannot become strong, and return how many are left. */
static int
drop_weak(const Profile *profile, EodTrend *trends, int count)
{
	int kept = 0;

	for (int i = 0; i < count; i++)
		if (may_be_strong(profile, &trends[i]))
			trends[kept++] = trends[i];
	return kept;
}

/*
 * Read the slice that starts at position "first" into memory.  The caller ends
 * its spool.
 */
static EodRows
load_slice(Profile *profile, int64 first)
{
	const EodRows *all = &profile->wide->rows;
	const EodLayout *layout = &all->layout;
	size_t row_bytes = eod_row_bytes(layout->width);
	size_t most = Min(SLICE_BYTES, profile->job->budget / 8) / row_bytes + 2;
	size_t count = Min((size_t) (all->stored - first), most);
	EodWord *rows = eod_array_alloc(profile->job, count * row_bytes);

	eod_spool_read(all->spool, first * row_bytes, rows, count * row_bytes);

	/* Leave the last group to the next slice, unless it fills this one. */
	if (first + (int64) count < all->stored)
	{
		const EodWord *last = rows + (count - 1) * layout->width;
		size_t whole =
			eod_count_below(rows, count, last, layout->x, layout->width, false);

		profile->divided_group |= whole == 0;
		count = whole > 0 ? whole : count;
	}
	return eod_rows_in(profile->job,
					   eod_spool_adopt(profile->job, rows, count * row_bytes),
					   layout, 0);
}

/* Order trends for qsort(): most evidence first, and then in table order. */
static int
compare_trends(const void *left, const void *right)
{
	const EodTrend *a = left;
	const EodTrend *b = right;

	if (eod_trend_evidence(a) != eod_trend_evidence(b))
		return eod_trend_evidence(a) > eod_trend_evidence(b) ? -1 : 1;
	return a->first != b->first ? a->first - b->first : a->rhs - b->rhs;
}

int
eod_profile_in(EodJob *job, const EodWideRows *wide, EodOp op,
			   float8 min_strength, EodTrend *trends, int count)
{
	Profile profile = {.job = job,
					   .wide = wide,
					   .min_strength = min_strength,
					   .survey = eod_survey(job, wide)};
	int strong = 0;

	Assert(op & EOD_SWAP);

	/* Count slice by slice, as long as any trend is left. */
	eod_job_phase(job, EOD_COUNTING, wide->rows.stored);
	for (int64 first = 0; (count = drop_weak(&profile, trends, count)) > 0 &&
						  first < wide->rows.stored;)
	{
		EodWideRows slice = {load_slice(&profile, first), wide->ncolumns,
							 wide->columns};

		for (int i = 0; i < count; i++)
			eod_count_trend(job, &slice, op, &trends[i]);
		first += slice.rows.stored;
		eod_job_advance(job, EOD_COUNTING, slice.rows.stored);
		eod_spool_end(slice.rows.spool);
	}

	/* Make the counts exact, and keep the trends that are strong. */
	eod_job_phase(job, EOD_DISCOVERING, count);
	for (int i = 0; i < count; i++)
	{
		EodTrend trend = trends[i];

		if (profile.divided_group)
		{
			trend = (EodTrend){
				.first = trend.first, .length = trend.length, .rhs = trend.rhs};
			eod_count_trend(job, wide, op, &trend);
		}
		if (eod_trend_evidence(&trend) > 0 &&
			eod_trend_strength(&trend) >= min_strength)
			trends[strong++] = trend;
		eod_job_advance(job, EOD_DISCOVERING, 1);
	}
	qsort(trends, strong, sizeof(EodTrend), compare_trends);
	return strong;
}
