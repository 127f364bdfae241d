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
 * those of the parts of a group are only a lower bound.  So if any group had to
 * be cut, the few trends that are left are counted again on all rows at once.
 */
#include "postgres.h"

#include "array.h"
#include "order/chain.h"
#include "order/sorter.h"
#include "search/profile.h"

#define SLICE_BYTES ((size_t) 2 * 1024 * 1024)

/*
 * The look for a group is a courtesy: so many rows, in so many counts of a row.
 */
#define SAMPLE_ROWS 4096
#define GROUP_BUDGET 20000000

typedef struct Profile
{
	EodJob *job;
	const EodWideRows *wide;
	EodOp op;
	float8 min_strength;
	EodSurvey survey;
	bool cut_group;
	EodSide *lhs; /* room for any left side */
} Profile;

static void
count_trend(const Profile *profile, const EodRows *wide_rows, EodTrend *trend)
{
	EodJob *job =
		eod_subjob_begin_quiet(profile->job, eod_job_spare(profile->job));
	EodCursor cursor = {.stream = eod_rows_stream(wide_rows)};
	const EodWord *row;
	EodSorter *sorter;
	EodCut cut;
	EodRows rows;

	for (int i = 0; i < trend->length; i++)
		profile->lhs[i] = (EodSide){trend->first + i, false};
	cut = eod_cut(job, profile->wide, profile->lhs, trend->length,
				  (EodSide){trend->rhs, false}, NULL);
	sorter = eod_sorter_begin(job, cut.layout.width, cut.layout.width,
							  job->budget / 2);
	while ((row = eod_cursor_next(&cursor)) != NULL)
		if (eod_cut_takes(&cut, row))
			eod_cut_row(&cut, row, eod_sorter_add(sorter));
	pfree(cursor.stream);

	rows = eod_rows_in(job, eod_sorter_spool(sorter), &cut.layout, profile->op);
	trend->rows += rows.stored;
	trend->outliers[0] += eod_count_outliers(&rows);
	trend->outliers[1] += eod_count_opposite(&rows, PG_INT64_MAX);
	eod_subjob_end(job);
}

/* Strength is 1 - outliers / opposite, and the opposite counts only rows. */
static bool
may_be_strong(const Profile *profile, const EodTrend *trend)
{
	const EodColumn *columns = profile->wide->columns;
	int64 nulls = profile->survey.nulls[columns[trend->rhs].column];
	bool lhs_varies = false;
	int64 opposite;

	for (int i = trend->first; i < trend->first + trend->length; i++)
	{
		if (!columns[i].has_place)
			nulls = Max(nulls, profile->survey.nulls[columns[i].column]);
		lhs_varies |= eod_set_has(profile->survey.varying, i);
	}
	opposite = profile->wide->rows.stored - nulls;
	if (!profile->cut_group)
		opposite -= trend->rows - Max(trend->outliers[0], trend->outliers[1]);

	/* A side that is constant in each group fits both directions alike. */
	return lhs_varies && eod_set_has(profile->survey.varying, trend->rhs) &&
		   (float8) eod_trend_outliers(trend) <=
			   (1 - profile->min_strength) * (float8) opposite + 1;
}

static int
drop_weak(const Profile *profile, EodTrend *trends, int count)
{
	int kept = 0;

	for (int i = 0; i < count; i++)
		if (may_be_strong(profile, &trends[i]))
			trends[kept++] = trends[i];
	return kept;
}

/* Read the slice that starts at row "first" into a spool, and return it. */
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
	if (first + (int64) count < all->stored)
	{
		const EodWord *last = rows + (count - 1) * layout->width;
		size_t whole =
			eod_count_below(rows, count, last, layout->x, layout->width, false);

		profile->cut_group |= whole == 0;
		count = whole > 0 ? whole : count;
	}
	return eod_rows_in(profile->job,
					   eod_spool_adopt(profile->job, rows, count * row_bytes),
					   layout, 0);
}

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
	Profile profile = {
		.job = job,
		.wide = wide,
		.op = op,
		.min_strength = min_strength,
		.survey = eod_survey(job, wide),
		.lhs = eod_job_alloc(job, wide->ncolumns * sizeof(EodSide))};
	int strong = 0;

	eod_job_phase(job, EOD_COUNTING, wide->rows.stored);
	for (int64 first = 0; (count = drop_weak(&profile, trends, count)) > 0 &&
						  first < wide->rows.stored;)
	{
		EodRows slice = load_slice(&profile, first);

		for (int i = 0; i < count; i++)
			count_trend(&profile, &slice, &trends[i]);
		first += slice.stored;
		eod_job_advance(job, EOD_COUNTING, slice.stored);
		eod_spool_end(slice.spool);
	}

	eod_job_phase(job, EOD_DISCOVERING, count);
	for (int i = 0; i < count; i++)
	{
		EodTrend trend = trends[i];

		if (profile.cut_group)
		{
			trend.rows = trend.outliers[0] = trend.outliers[1] = 0;
			count_trend(&profile, &wide->rows, &trend);
		}
		if (eod_trend_evidence(&trend) > 0 &&
			eod_trend_strength(&trend) >= min_strength)
			trends[strong++] = trend;
		eod_job_advance(job, EOD_DISCOVERING, 1);
	}
	qsort(trends, strong, sizeof(EodTrend), compare_trends);
	return strong;
}

/*
 * The sample's rows that have a value in a column, with that as a first group
 * key.
 */
static EodWideRows
regroup(EodJob *job, const EodWideRows *wide, const EodRows *sample,
		const EodColumn *by)
{
	EodLayout was = sample->layout;
	int more = by->nwords;
	EodLayout layout = {was.x + more, was.y + more, was.pattern + more,
						was.id + more, was.width + more};
	EodSorter *sorter =
		eod_sorter_begin(job, layout.width, layout.x, job->budget / 2);
	EodColumn *columns = eod_job_alloc(job, wide->ncolumns * sizeof(EodColumn));
	EodCursor cursor = {.stream = eod_rows_stream(sample)};
	const EodWord *row;

	for (int i = 0; i < wide->ncolumns; i++)
	{
		columns[i] = wide->columns[i];
		columns[i].word += more;
	}
	while ((row = eod_cursor_next(&cursor)) != NULL)
		if (!eod_set_has(row + was.pattern, by->column))
		{
			EodWord *copy = eod_sorter_add(sorter);

			eod_copy_words(copy, row + by->word, more);
			eod_copy_words(copy + more, row, was.width);
		}
	pfree(cursor.stream);
	return (EodWideRows){eod_rows_in(job, eod_sorter_spool(sorter), &layout, 0),
						 wide->ncolumns, columns};
}

int
eod_likeliest_group(EodJob *job, const EodWideRows *wide,
					const EodWord *eligible, EodOp op, float8 min_strength,
					const EodTrend *trends, int count)
{
	const EodSet none = {{0}};
	size_t fitting =
		eod_job_spare(job) / 4 / eod_row_bytes(wide->rows.layout.width);
	EodRows sample =
		eod_sample(job, &wide->rows, none.words, Min(fitting, SAMPLE_ROWS));
	int64 most = 2 + pg_ceil_log2_32(count);
	int64 budget = GROUP_BUDGET;
	int best = -1;

	for (int i = 0; i < wide->ncolumns && budget > 0; i++)
	{
		EodJob *subjob;
		EodWideRows grouped;
		EodTrend *copies;

		if (!eod_set_has(eligible, wide->columns[i].column))
			continue;
		subjob = eod_subjob_begin_quiet(job, eod_job_spare(job));
		grouped = regroup(subjob, wide, &sample, &wide->columns[i]);
		copies = memcpy(eod_job_alloc(subjob, count * sizeof(EodTrend)), trends,
						count * sizeof(EodTrend));
		if (eod_profile_in(subjob, &grouped, op, min_strength, copies, count) >
				0 &&
			eod_trend_evidence(copies) > most)
		{
			most = eod_trend_evidence(copies);
			best = i;
		}
		budget -= count * Max(sample.stored, 100);
		eod_subjob_end(subjob);
	}
	eod_spool_end(sample.spool);
	return best;
}
