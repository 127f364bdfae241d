/*
 * grouping.c
 *		Search a sample for a column that partition_by lacks.
 *
 * When several series share a table, a dependency may hold within each and fail
 * across them.  We try each eligible column as one more group: the sample is
 * regrouped by it, and its trends are counted.  A trend is a dependency between
 * two columns, with the evidence that the rows give for it (profile.h).  The
 * strongest trend speaks for the column.
 *
 * Smaller groups always have fewer outliers, and a unique column leaves none,
 * so fewer outliers alone prove nothing.  A column must beat chance, as
 * eod_grouping_beats_chance() decides, and must not itself rise or fall with X.
 * Of those that pass, the one with the most evidence wins.  But if the
 * dependency is known to fail, a column that the user seems to have meant comes
 * first, and then one with which the dependency nearly holds.
 *
 * The callers take the sample, and try the winner on all rows, since they know
 * different things.  Advice on a failure (report/group_advice.c) knows where
 * the outliers are, and fetches the rows around them without reading the
 * relation again.  eod_profile() (api/discover.c) has neither outliers nor row
 * ids, so it reads the relation and samples it evenly.
 */
#include "postgres.h"

#include "order/sorter.h"
#include "search/grouping.h"

/*
 * Nobody asked for this search, so it tries no further column after this much
 * work, counted in rows times trends.  Setting up a trend's count is charged as
 * MIN_WORK rows.
 */
#define MAX_WORK 20000000
#define MIN_WORK 100

bool
eod_grouping_beats_chance(const EodGroupSearch *search, EodTrend before,
						  EodTrend after)
{
	int64 removed = before.outliers - after.outliers;
	int64 new_groups =
		(after.rows - after.comparable) - (before.rows - before.comparable);

	/*
	 * A row follows a direction by chance half of the time, so the best of many
	 * trends needs one more row of evidence whenever their number doubles.
	 */
	if (!search->known_to_fail)
		return eod_trend_evidence(&after) >
			   2 + pg_ceil_log2_32(search->ntrends);

	/* Most outliers must go, and the opposite direction must do far worse. */
	if (2 * after.outliers >= before.outliers ||
		after.opposite <= 2 * after.outliers)
		return false;

	/*
	 * Any column with many values gets rid of a few outliers by making many
	 * groups, so allow only four new groups for each outlier that goes.
	 */
	if (new_groups > 4 * removed)
		return false;

	/*
	 * The groups must be of some size.  If all N rows were in groups of two, a
	 * sample of n would be expected to have n * n / 2N of those pairs.
	 */
	return 2 * (double) after.comparable * (double) search->population >=
		   (double) before.rows * (double) before.rows;
}

/*
 * Is the evidence that a column rises or falls with X more than a quarter of
 * the sample's rows?  "place" is the column's index in the sample.  Such a
 * column names no series.  To group by the week, say, would hide each fall
 * between two weeks.  Only numbers are tested, and only if the op has an order.
 */
static bool
follows_x(EodJob *job, const EodGroupSearch *search, int place)
{
	EodTrend trend = search->trends[0];

	if (!(search->op & EOD_SWAP) ||
		!eod_set_has(search->numbers.words,
					 search->sample.columns[place].column))
		return false;
	trend.rhs = place;
	eod_count_trend(job, &search->sample, EOD_OP_COMPATIBLE, &trend);
	return 4 * eod_trend_evidence(&trend) > trend.rows;
}

/*
 * Copy the sample with the key of one column in front of the keys of its
 * groups, and sort it as far as eod_count_comparable() needs.  Only the
 * compared columns and their NULLs are copied, so that trying a column does not
 * cost more on a wider table.
 */
static EodWideRows
regroup(EodJob *job, const EodGroupSearch *search, const EodWideColumn *by)
{
	const EodWideRows *sample = &search->sample;
	const EodWideColumn *last = &sample->columns[search->ncompared - 1];
	EodLayout from = sample->rows.layout;
	int nkeys = last->word + last->nwords;
	int more = by->nwords;
	int width = more + nkeys + eod_pattern_words(&from);
	EodLayout to = {more + from.x, more + from.y, more + nkeys, width, width};
	EodSorter *sorter = eod_sorter_begin(
		job, width, (search->op & EOD_SWAP) ? to.x : to.y, job->budget / 2);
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
		if (search->known_to_fail ||
			!eod_set_has(row + from.pattern, by->column))
		{
			EodWord *copy = eod_sorter_add(sorter);

			eod_copy_words(copy, row + by->word, more);
			eod_copy_words(copy + more, row, nkeys);
			eod_set_intersect(copy + to.pattern, row + from.pattern,
							  compared.words, eod_pattern_words(&to));
		}
	pfree(cursor.stream);
	return (EodWideRows){
		eod_rows_in(job, eod_sorter_spool(sorter), &to, search->op),
		search->ncompared, columns};
}

/*
 * Group the sample by one more column, and return the strongest trend.  If
 * none is strong enough, the result has no evidence.
 */
static EodTrend
try_column(EodJob *parent, const EodGroupSearch *search,
		   const EodWideColumn *by)
{
	EodJob *job = eod_subjob_begin_quiet(parent, eod_job_spare(parent));
	EodWideRows grouped = regroup(job, search, by);
	size_t size = search->ntrends * sizeof(EodTrend);
	EodTrend *trends = memcpy(eod_job_alloc(job, size), search->trends, size);
	EodTrend strongest = search->trends[0];

	/* '=' has no direction and so no strength, but it has only one trend. */
	if (!(search->op & EOD_SWAP))
		eod_count_trend(job, &grouped, search->op, &strongest);
	else if (eod_profile_in(job, &grouped, search->op, search->min_strength,
							trends, search->ntrends) > 0)
		strongest = trends[0];
	strongest.comparable = eod_count_comparable(&grouped.rows);
	eod_subjob_end(job);
	return strongest;
}

int
eod_likeliest_group(EodJob *job, const EodGroupSearch *search)
{
	const EodWideRows *sample = &search->sample;
	EodTrend before = search->trends[0];
	int64 work = 0;
	int64 best_score = 0;
	int best = -1;

	Assert(search->known_to_fail ? search->ntrends == 1
								 : (search->op & EOD_SWAP) != 0);
	Assert(sample->rows.stored <= EOD_GROUPING_SAMPLE_ROWS);
	if (search->known_to_fail)
	{
		eod_count_trend(job, sample, search->op, &before);
		before.comparable = eod_count_comparable(&sample->rows);
	}
	for (int i = 0; i < sample->ncolumns && work < MAX_WORK; i++)
	{
		int column = sample->columns[i].column;
		EodTrend after;
		int64 score;

		if (!eod_set_has(search->eligible.words, column))
			continue;
		after = try_column(job, search, &sample->columns[i]);
		work += search->ntrends * Max(sample->rows.stored, MIN_WORK);

		/*
		 * For a failure, a favoured column comes first, and then one with which
		 * the dependency nearly holds.  Evidence only decides among equals,
		 * since it is always less than the size of the sample.
		 */
		score = eod_trend_evidence(&after);
		if (search->known_to_fail)
			score += (int64) EOD_GROUPING_SAMPLE_ROWS *
					 (2 * eod_set_has(search->favoured.words, column) +
					  (after.opposite >= 10 * after.outliers));
		if (score > best_score &&
			eod_grouping_beats_chance(search, before, after) &&
			!follows_x(job, search, i))
		{
			best = column;
			best_score = score;
		}
	}
	return best;
}
