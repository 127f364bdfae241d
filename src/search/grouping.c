/*
 * grouping.c
 *		Search a sample for a column that partition_by lacks.
 *
 * When several series share a table, a dependency may hold within each and fail
 * across them.  We try each eligible column as one more group: the sample is
 * regrouped by it, and its trends are counted.  A trend is a dependency between
 * two columns, with the outliers of both directions (profile.h).  The trend
 * with the most evidence speaks for the column.
 *
 * Smaller groups always have fewer outliers, and a unique column leaves none.
 * So we look at votes instead.  Each outlier is a vote against the trend, each
 * outlier of the opposite direction is a vote for it, and a row that is alone
 * in its group or that stands still has no vote.  To learn what share of the
 * votes is luck, we shuffle the column's values among the rows, which makes
 * random groups of the same sizes.  Of the columns whose votes beat that share
 * (chance.h), the one with the best merit() wins.
 *
 * The callers take the sample, and try the winner on all rows, since they know
 * different things.  Advice on a failure (report/group_advice.c) knows where
 * the outliers are, and fetches the rows around them without reading the
 * relation again.  eod_profile() (api/discover.c) has neither outliers nor row
 * ids, so it reads the relation and samples it evenly.
 */
#include "postgres.h"

#include <math.h>

#include "common/pg_prng.h"

#include "order/sorter.h"
#include "search/chance.h"
#include "search/grouping.h"

/*
 * A sample of n rows from s series has about n * n / 2s pairs of one series,
 * and a dozen pairs beat chance.  So this is enough for half a million series.
 * We read the sample once for each column, so it has a limit in bytes too.
 */
#define SAMPLE_ROWS 4096
#define SAMPLE_BYTES ((size_t) 4 * 1024 * 1024)

/* With so many shuffles, luck is known far more exactly than it varies. */
#define SHUFFLES 8

/* Up to so many rows, even true series may have too few votes to beat chance.
 */
#define FEW_ROWS 24

/* A true series may have about so many typos in a sample, and lose no rank. */
#define FEW_TYPOS 10

/*
 * Nobody asked for this search, so it tries no further column after this much
 * work, counted in rows times trends.  Setting up a trend's count is charged as
 * MIN_WORK rows.
 */
#define MAX_WORK 20000000
#define MIN_WORK 100

/* The votes of the rows on one trend, in one direction. */
typedef struct Votes
{
	int64 pro;
	int64 contra;
} Votes;

int
eod_grouping_sample_size(int width)
{
	return (int) Min(SAMPLE_ROWS, SAMPLE_BYTES / eod_row_bytes(width));
}

EodRows
eod_grouping_sample(EodJob *job, const EodRows *rows)
{
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	int nblocks =
		eod_grouping_sample_size(rows->layout.width) / EOD_SAMPLE_BLOCK;
	EodSpool *sample = eod_spool_begin(job, eod_job_spare(job) / 4);
	EodReadBuffer buffer = eod_read_buffer(job, rows->spool, 0);

	for (int i = 0; i < nblocks; i++)
	{
		int64 first = rows->stored * i / nblocks;
		int64 end = rows->stored * (i + 1) / nblocks;

		for (int64 at = first; at < Min(end, first + EOD_SAMPLE_BLOCK); at++)
			eod_spool_append(sample, eod_row_at(&buffer, &rows->layout, at),
							 row_bytes);
	}
	return eod_rows_in(job, sample, &rows->layout, rows->op);
}

/* Does a row of the sample take part when the column "by" makes groups? */
static bool
has_group(const EodWideRows *sample, const EodWideColumn *by,
		  const EodWord *row)
{
	return by->null_is_value ||
		   !eod_set_has(row + sample->rows.layout.pattern, by->column);
}

/*
 * Return an array of the keys that the column "by" has in the sample.  If there
 * is a generator, they are shuffled within each group that the sample has.
 */
static EodWord *
group_keys(EodJob *job, const EodWideRows *sample, const EodWideColumn *by,
		   pg_prng_state *random)
{
	int n = by->nwords;
	EodWord *keys = eod_job_alloc0(job, sample->rows.stored * eod_row_bytes(n));
	EodPairCursor pair = eod_pair_cursor(job, &sample->rows);
	uint64 first = 0; /* the place of the current group's first key */
	uint64 count = 0;

	while (eod_pair_cursor_next(&pair))
	{
		uint64 place = count;

		if (pair.previous != NULL &&
			!eod_same_group(&sample->rows.layout, pair.previous, pair.row))
			first = count;
		if (!has_group(sample, by, pair.row))
			continue;

		/* The key takes a random place, and the one there moves to the end. */
		if (random != NULL)
			place = pg_prng_uint64_range(random, first, count);
		memmove(keys + count++ * n, keys + place * n, eod_row_bytes(n));
		eod_copy_words(keys + place * n, pair.row + by->word, n);
	}
	return keys;
}

/*
 * Copy the sample with the key of the column "by" in front of the keys of its
 * groups, and sort it into the new groups.  If there is a generator, those are
 * random groups of the same sizes.  Only the compared columns and their NULLs
 * are copied, so that the sort does not cost more on a wider table.
 */
static EodWideRows
regroup(EodJob *job, const EodGroupSearch *search, const EodWideColumn *by,
		pg_prng_state *random)
{
	const EodWideRows *sample = &search->sample;
	const EodWideColumn *last = &sample->columns[search->ncompared - 1];
	const EodWord *key = group_keys(job, sample, by, random);
	EodLayout from = sample->rows.layout;
	int nkeys = last->word + last->nwords;
	int more = by->nwords;
	int width = more + nkeys + eod_pattern_words(&from);
	EodLayout to = {more + from.x, more + from.y, more + nkeys, width, width};
	EodSorter *sorter = eod_sorter_begin(job, width, to.x, job->budget / 2);
	EodWideColumn *columns =
		eod_job_alloc(job, search->ncompared * sizeof(EodWideColumn));
	EodCursor cursor = {.stream = eod_rows_stream(&sample->rows)};
	EodSet compared = {{0}};
	const EodWord *row;

	for (int i = 0; i < search->ncompared; i++)
	{
		columns[i] = sample->columns[i];
		columns[i].word += more;
		eod_set_add(compared.words, columns[i].column);
	}
	while ((row = eod_cursor_next(&cursor)) != NULL)
		if (has_group(sample, by, row))
		{
			EodWord *copy = eod_sorter_add(sorter);

			eod_copy_words(copy, key, more);
			eod_copy_words(copy + more, row, nkeys);
			eod_set_intersect(copy + to.pattern, row + from.pattern,
							  compared.words, eod_pattern_words(&to));
			key += more;
		}
	pfree(cursor.stream);
	return (EodWideRows){
		eod_rows_in(job, eod_sorter_spool(sorter), &to, search->op),
		search->ncompared, columns};
}

/*
 * Group the sample by one more column, and return the trend with the most
 * evidence.  If none is strong enough, the result has counts of 0.
 */
static EodTrend
best_trend(EodJob *parent, const EodGroupSearch *search,
		   const EodWideColumn *by)
{
	EodJob *job = eod_subjob_begin_quiet(parent, eod_job_spare(parent));
	EodWideRows grouped = regroup(job, search, by, NULL);
	size_t size = search->ntrends * sizeof(EodTrend);
	EodTrend *trends = memcpy(eod_job_alloc(job, size), search->trends, size);
	EodTrend best = search->trends[0];

	if (search->directed)
		eod_count_trend(job, &grouped, search->op, &best);
	else if (eod_profile_in(job, &grouped, search->op, search->min_strength,
							trends, search->ntrends) > 0)
		best = trends[0];
	eod_subjob_end(job);
	return best;
}

/* Count a trend afresh, summed over some random groupings like that of "by". */
static EodTrend
count_in_random_groups(EodJob *parent, const EodGroupSearch *search,
					   const EodWideColumn *by, EodTrend trend)
{
	pg_prng_state random;

	pg_prng_seed(&random, 0);
	trend.rows = trend.outliers = trend.opposite = 0;
	for (int i = 0; i < SHUFFLES; i++)
	{
		EodJob *job = eod_subjob_begin_quiet(parent, eod_job_spare(parent));
		EodWideRows grouped = regroup(job, search, by, &random);

		eod_count_trend(job, &grouped, search->op, &trend);
		eod_subjob_end(job);
	}
	return trend;
}

/* Turn the counts of a trend into the votes on one of its directions. */
static Votes
votes_on(EodTrend trend, bool descending)
{
	return descending ? (Votes){trend.outliers, trend.opposite}
					  : (Votes){trend.opposite, trend.outliers};
}

/*
 * Estimate the odds in favour of a trend.  We add one vote for each side, so
 * that a few rows that agree do not look like certainty.
 */
static double
odds(Votes votes)
{
	return (double) (votes.pro + 1) / (double) (votes.contra + 1);
}

/*
 * Rank a column by its votes.  Among many trends some trivial one always holds,
 * so there only the evidence counts.  A dependency that was asked about should
 * also come close to holding, so we multiply by its odds.  By the odds alone, a
 * column that cuts the true series into pieces would win if that hid a typo.
 */
static double
merit(const EodGroupSearch *search, Votes votes)
{
	double evidence = (double) (votes.pro - votes.contra);

	return search->directed ? evidence * (double) votes.pro /
								  (double) (votes.contra + FEW_TYPOS)
							: evidence;
}

/*
 * Are the votes in some groups far better than those in random groups?  The
 * odds must at least double.  On thousands of rows a smaller gain beats chance
 * too, but its column is only related to the one that is missing.
 */
static bool
beats_random_groups(Votes real, Votes random, double price)
{
	return odds(real) >= 2 * odds(random) &&
		   eod_beats_chance(real.pro, real.pro + real.contra,
							odds(random) / (1 + odds(random)), price);
}

/*
 * Does a dependency that was asked about fit the groups so closely that no
 * statistics are needed?  It must hold, with the votes of half of the rows,
 * where random groups leave two outliers or so.  Like a tight cause (chance.c),
 * this is the best evidence that a table of ten rows can give.
 */
static bool
is_tight(const EodGroupSearch *search, Votes real, Votes random)
{
	return search->directed && search->sample.rows.stored <= FEW_ROWS &&
		   real.contra == 0 && 2 * real.pro >= search->sample.rows.stored &&
		   2 * random.contra >= 3 * SHUFFLES;
}

int
eod_likeliest_group(EodJob *job, const EodGroupSearch *search)
{
	const EodWideRows *sample = &search->sample;
	double choices = (search->directed ? 1.0 : 2.0) * search->ntrends *
					 eod_set_size(search->eligible.words, EOD_SET_WORDS);
	double best_merit = 0;
	int64 work = 0;
	int best = -1;

	Assert(search->directed ? search->ntrends == 1
							: (search->op & EOD_SWAP) != 0);
	Assert(sample->rows.stored <= SAMPLE_ROWS);
	for (int i = 0; i < sample->ncolumns && work < MAX_WORK; i++)
	{
		const EodWideColumn *by = &sample->columns[i];
		EodTrend trend;
		bool descending;
		Votes votes;
		Votes random;

		if (!eod_set_has(search->eligible.words, by->column))
			continue;
		trend = best_trend(job, search, by);
		work += search->ntrends * Max(sample->rows.stored, MIN_WORK);
		descending = !search->directed && eod_trend_descends(&trend);
		votes = votes_on(trend, descending);
		if (merit(search, votes) <= best_merit)
			continue;

		random = votes_on(count_in_random_groups(job, search, by, trend),
						  descending);
		if (is_tight(search, votes, random) ||
			beats_random_groups(votes, random, log(choices)))
		{
			best = by->column;
			best_merit = merit(search, votes);
		}
	}
	return best;
}
