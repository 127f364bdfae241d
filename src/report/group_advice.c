/*
 * group_advice.c
 *		Find out whether a dependency fails because partition_by lacks a column.
 *
 * We take a sample of the groups that fail, let search/grouping.c pick the
 * likeliest column on that, and then try the column on all rows.  Beating
 * chance does not make a column name series.  So we pass over those that only
 * cut X into ranges, and do not search if the outliers are one default value.
 *
 * Half of the sample is from around outliers, to see whether they vanish.  The
 * other half is spread over all rows of those groups, so that some two of them
 * are of one series even if there are many series.
 *
 * The sorted rows have keys only for the compared columns.  So each sampled row
 * is fetched by its row id, and each of its values gets a label of one word
 * that stands in for a key: the value's number if its type has steps, and
 * otherwise a hash.  Labels may collide, but they only guide the guess.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "order/groups.h"
#include "order/sorter.h"
#include "order/sweep.h"
#include "report/group_advice.h"
#include "search/grouping.h"

#define AROUND 3   /* the rows sampled on each side of an outlier */
#define NO_VALUE 0 /* the label of NULL */

/* The first columns of a sample; those of a fetched tuple follow. */
enum
{
	SAMPLE_X,
	SAMPLE_Y,
	SAMPLE_LABELS
};

/*
 * A sample that is being taken.  Its rows are wide rows (search/wide_rows.h):
 * the keys of a sorted row, a label for each fetched value, and a NULL pattern.
 */
typedef struct Sample
{
	EodJob *job;
	const EodScan *scan;
	const EodStepType **types; /* of each fetched value; NULL without steps */
	EodLayout layout;
	EodSpool *spool;
	int size;		  /* the rows that there is room for */
	int count;		  /* the rows taken so far */
	int64 population; /* the rows of the groups that fail */
	int64 passed;	  /* those of them that are in groups already sampled */
	int64 due;		  /* from which of them on the next outlier is wanted */
} Sample;

/*
 * Make the label of a value.  One that is stored out of line counts as NULL,
 * which spares us reading it.
 */
static EodWord
label_of(Datum value, bool null, Form_pg_attribute attribute,
		 const EodStepType *type)
{
	if (null ||
		(attribute->attlen == -1 && VARATT_IS_EXTERNAL(DatumGetPointer(value))))
		return NO_VALUE;
	if (type != NULL)
		return eod_float_key(
			eod_double_of_number(eod_number_of_value(value, type)));
	return datum_image_hash(value, attribute->attbyval, attribute->attlen) | 1;
}

/* Add the sorted row at a position to the sample. */
static void
take_row(Sample *sample, int64 position)
{
	const EodRows *rows = &sample->scan->rows;
	EodFetcher *fetcher = sample->scan->fetcher;
	TupleDesc desc = eod_fetcher_desc(fetcher);
	size_t row_bytes = eod_row_bytes(sample->layout.width);
	EodJob *scratch = eod_job_begin_scratch(sample->job);
	EodWord *row = palloc0(row_bytes);
	EodWord *labels = row + rows->layout.pattern;
	Datum *values = palloc(desc->natts * sizeof(Datum));
	bool *nulls = palloc(desc->natts * sizeof(bool));

	eod_spool_read(rows->spool, position * eod_row_bytes(rows->layout.width),
				   row, eod_row_bytes(rows->layout.pattern));
	heap_deform_tuple(eod_fetch(fetcher, eod_id_at(rows, position)).tuple, desc,
					  values, nulls);
	for (int i = 0; i < desc->natts; i++)
	{
		labels[i] = label_of(values[i], nulls[i], TupleDescAttr(desc, i),
							 sample->types[i]);
		if (labels[i] == NO_VALUE)
			eod_set_add(row + sample->layout.pattern,
						eod_fetcher_column(fetcher, i + 1));
	}
	eod_spool_append(sample->spool, row, row_bytes);
	sample->count++;
	eod_job_end_scratch(scratch);
}

/*
 * Sample one failing group: every stride-th row, and the rows around an outlier
 * once in every "spacing" rows.  Both count through the failing groups as if
 * they lay end to end.
 */
static void
sample_group(Sample *sample, EodMarkCursor *outliers, EodRange group)
{
	int64 stride = sample->population <= sample->size
					   ? 1
					   : sample->population / (sample->size / 2) + 1;
	int64 spacing =
		sample->population / (sample->size / 2 / (2 * AROUND + 1)) + 1;
	int64 offset = group.first - sample->passed;
	int64 outlier = PG_INT64_MIN;

	for (int64 at = group.first; sample->count < sample->size; at++)
	{
		/* Once past the rows around one outlier, choose the next. */
		if (at - AROUND > outlier)
		{
			outlier = sample->due + offset < group.end
						  ? eod_next_marked(outliers, Max(sample->due + offset,
														  group.first))
						  : EOD_NO_MARK;
			if (outlier >= group.end)
				outlier = EOD_NO_MARK;
			else
				sample->due = outlier - offset + spacing;
		}

		/* Skip to the next stride, or to the rows around that outlier. */
		at = Max(at, Min((at - offset + stride - 1) / stride * stride + offset,
						 outlier - AROUND));
		if (at >= group.end)
			break;
		take_row(sample, at);
	}
	sample->passed += group.end - group.first;
}

/* Sample the groups that have outliers. */
static EodRows
take_sample(Sample *sample, const EodMarks *outliers)
{
	const EodRows *rows = &sample->scan->rows;
	EodReadBuffer buffer =
		eod_read_buffer(sample->job, rows->spool, EOD_BLOCK_BYTES);
	EodMarks failing = {0, eod_spool_begin(sample->job, EOD_BLOCK_BYTES)};
	EodMarkCursor groups;
	EodMarkCursor cursor = eod_mark_cursor(sample->job, outliers);
	EodRange group = {0};
	int64 at;

	/* Mark those groups first, since the strides depend on their sizes. */
	while ((at = eod_next_marked(&cursor, group.end)) != EOD_NO_MARK)
	{
		while (group.end <= at)
			group = eod_group_at(rows, &buffer, group.end);
		eod_add_mark(&failing, (EodMark){group, -1, 1});
		CHECK_FOR_INTERRUPTS();
	}

	sample->population = failing.count;
	sample->size = eod_grouping_sample_size(sample->layout.width);
	sample->spool = eod_spool_begin(sample->job, sample->job->budget / 2);
	groups = eod_mark_cursor(sample->job, &failing);
	cursor = eod_mark_cursor(sample->job, outliers);
	while (eod_next_marked(&groups, groups.mark.rows.end) != EOD_NO_MARK)
	{
		sample_group(sample, &cursor, groups.mark.rows);
		CHECK_FOR_INTERRUPTS();
	}
	return eod_rows_in(sample->job, sample->spool, &sample->layout, rows->op);
}

/*
 * Does some label at "word" of the sampled rows come back within a group, after
 * another one?  The week does not, whatever its type.  To group by it would
 * only hide each fall between two weeks.
 */
static bool
comes_back(EodJob *parent, const EodRows *sample, int word)
{
	EodJob *job = eod_subjob_begin_quiet(parent, eod_job_spare(parent));
	int width = sample->layout.x + 1;
	EodLayout layout = {width, width, width, width, width};
	EodSorter *sorter = eod_sorter_begin(job, width, width, job->budget / 2);
	EodPairCursor pair = eod_pair_cursor(job, sample);
	EodRows starts;
	bool found;

	/* Note where each stretch of one label starts, and look for two alike. */
	while (eod_pair_cursor_next(&pair))
		if (pair.previous == NULL || pair.previous[word] != pair.row[word])
		{
			EodWord *start = eod_sorter_add(sorter);

			eod_copy_words(start, pair.row, width - 1);
			start[width - 1] = pair.row[word];
		}
	starts = eod_rows_in(job, eod_sorter_spool(sorter), &layout, sample->op);
	found = eod_has_pair(&starts, NULL);
	eod_subjob_end(job);
	return found;
}

/*
 * Does a column of numbers, at a place in the sample, rise or fall with X?  If
 * so it is another measure of the series, such as a slower counter, and no name
 * for them.  Chance gives a name little evidence, and even a few interleaved
 * counters get it from a quarter of the rows.
 */
static bool
follows_x(EodJob *job, const EodWideRows *sample, int place)
{
	EodTrend trend = {.first = SAMPLE_X, .length = 1, .rhs = place};

	eod_count_trend(job, sample, EOD_OP_COMPATIBLE, &trend);
	return 4 * eod_trend_evidence(&trend) > trend.rows;
}

/* Return the column that does best on a sample as one more group, or -1. */
static int
likeliest_column(const EodDependency *dependency, const EodScan *scan,
				 const EodMarks *outliers)
{
	EodJob *job =
		eod_subjob_begin(scan->rows.job, eod_job_spare(scan->rows.job));
	EodLayout keys = scan->rows.layout;
	TupleDesc desc = eod_fetcher_desc(scan->fetcher);
	int pattern = keys.pattern + desc->natts;
	int width = pattern + eod_relation_words(dependency->relation);
	int ncolumns = SAMPLE_LABELS + desc->natts;
	EodWideColumn *columns =
		eod_job_alloc(job, ncolumns * sizeof(EodWideColumn));
	EodSet compared = eod_compared_columns(dependency);
	int y = dependency->rhs.terms[0].column;
	Sample sample = {
		.job = job,
		.scan = scan,
		.types = eod_job_alloc(job, desc->natts * sizeof(EodStepType *)),
		.layout = {keys.x, keys.y, pattern, width, width}};
	EodGroupSearch search = {
		.ncompared = SAMPLE_LABELS,
		.op = dependency->op,
		.trends = &(EodTrend){.first = SAMPLE_X, .length = 1, .rhs = SAMPLE_Y},
		.ntrends = 1,
		.directed = true};
	EodWideRows ungrouped;
	EodSurvey survey;
	int best;

	/*
	 * Each side is one column of the sample, however long its list.  Its keys
	 * already order any NULLs, so it needs no bit of its own in the pattern.
	 */
	columns[SAMPLE_X] = (EodWideColumn){y, keys.x, keys.y - keys.x, true};
	columns[SAMPLE_Y] = (EodWideColumn){y, keys.y, keys.pattern - keys.y, true};
	for (int i = 0; i < desc->natts; i++)
	{
		int column = eod_fetcher_column(scan->fetcher, i + 1);
		Oid type = getBaseType(TupleDescAttr(desc, i)->atttypid);

		columns[SAMPLE_LABELS + i] =
			(EodWideColumn){column, keys.pattern + i, 1, false};
		sample.types[i] = eod_step_type(type);
	}
	search.sample =
		(EodWideRows){take_sample(&sample, outliers), ncolumns, columns};

	/*
	 * Try only the columns that have two values somewhere in the sample.  One
	 * value and NULL are a matter for the embedding.  The op '=' has no order
	 * of X, so nothing follows X under it.
	 */
	ungrouped = search.sample;
	ungrouped.rows.layout.x = 0;
	survey = eod_survey(job, &ungrouped);
	eod_set_foreach (place, survey.varying, EOD_WORDS_FOR(ncolumns))
	{
		EodWideColumn *by = &columns[place];

		if (eod_set_has(compared.words, by->column) ||
			!eod_column_has_ordering(dependency->relation, by->column))
			continue;
		if ((dependency->op & EOD_SWAP) &&
			(!comes_back(job, &search.sample.rows, by->word) ||
			 (sample.types[place - SAMPLE_LABELS] != NULL &&
			  follows_x(job, &search.sample, place))))
			continue;

		/* NULL forms a group, so that all columns are judged on all rows. */
		by->null_is_value = true;
		eod_set_add(search.eligible.words, by->column);
	}

	best = eod_likeliest_group(job, &search);
	eod_subjob_end(job);
	return best;
}

/*
 * Do most outliers have the same Y, such as 0 or 1970-01-01?  In a group of
 * their own they would break no order, but they are no series.  This is the
 * majority vote of Boyer and Moore: the leader's lead is more than half of the
 * outliers only if it has a majority, and always if it has over three quarters.
 */
static bool
outliers_share_y(const EodRows *rows, const EodMarks *outliers)
{
	const EodLayout *layout = &rows->layout;
	EodReadBuffer buffer =
		eod_read_buffer(rows->job, rows->spool, EOD_BLOCK_BYTES);
	EodMarkCursor cursor = eod_mark_cursor(rows->job, outliers);
	EodWord *leader = palloc(eod_row_bytes(layout->pattern));
	int64 seen = 0;
	int64 lead = 0;

	eod_foreach_marked (at, &cursor)
	{
		const EodWord *row = eod_row_at(&buffer, layout, at);

		if (lead == 0)
			eod_copy_words(leader, row, layout->pattern);
		lead += eod_compare_words(leader, row, layout->y, layout->pattern) == 0
					? 1
					: -1;
		eod_job_tick_at(rows->job, seen++);
	}
	return 2 * lead > outliers->count;
}

/* Is a key NULL in any of the rows? */
static bool
has_null(const EodRows *rows, const EodKey *key)
{
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	const EodWord *row;

	while ((row = eod_cursor_next(&cursor)) != NULL)
		if (eod_key_is_null(key, row))
			break;
	pfree(cursor.stream);
	return row != NULL;
}

int64
eod_find_grouping(const EodDependency *dependency, const EodScan *scan,
				  const EodMarks *outliers, EodDependency *grouped)
{
	bool has_order = (dependency->op & EOD_SWAP) != 0;
	EodRequest request = {.coverage = has_order ? EOD_COVERS_FAILING_GROUPS
												: EOD_COVERS_ALL_ROWS,
						  .any_group_order = true};
	int added = dependency->partition.count;
	const EodScan *again;
	EodJob *job;
	int column;
	int64 left;
	bool helps;

	if (added == EOD_MAX_LIST_LENGTH ||
		(has_order && outliers_share_y(&scan->rows, outliers)))
		return -1;
	column = likeliest_column(dependency, scan, outliers);
	if (column < 0)
		return -1;

	/* NULL forms a group, but the advice says so only if there is a NULL. */
	*grouped = *dependency;
	grouped->partition = eod_terms_with(
		dependency->partition, eod_plain_term(dependency->relation, column));
	grouped->partition.terms[added].nulls = EOD_NULLS_NOT_DISTINCT;
	job = eod_subjob_begin(scan->rows.job, eod_job_spare(scan->rows.job));
	again = eod_scan(job, grouped, &request);
	left = eod_count_outliers(&again->rows);

	/*
	 * As all advice must, it has to halve the outliers.  Under '=', a column
	 * that nearly makes a key with X does that by leaving nothing to compare,
	 * and the few rows that it leaves are often duplicates, which beat chance.
	 */
	helps = 2 * left < outliers->count &&
			(has_order ||
			 2 * eod_count_repeated_x(&again->rows) >= outliers->count);
	if (!has_null(&again->rows, &again->format->keys[added]))
		grouped->partition.terms[added].nulls = EOD_NULLS_LEFT_OUT;
	eod_subjob_end(job);
	return helps ? left : -1;
}
