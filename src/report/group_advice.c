/*
 * group_advice.c
 *		Find out whether a dependency fails because partition_by lacks a column.
 *
 * We take a sample of the groups that fail, let search/grouping.c pick the
 * likeliest column on that, and then try the column on all rows.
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

#include "array.h"
#include "compat.h"
#include "order/groups.h"
#include "report/group_advice.h"
#include "search/grouping.h"

#define AROUND 3	/* the rows sampled on each side of an outlier */
#define MIN_ROWS 64 /* a sample has room for these, however little memory */
#define NO_VALUE 0	/* the label of NULL */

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
	EodWord *rows;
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
	EodWord *row =
		sample->rows + (size_t) sample->count++ * sample->layout.width;
	EodWord *labels = row + rows->layout.pattern;
	EodJob *scratch = eod_job_begin_scratch(sample->job);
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

/* Sample the groups that have outliers, in up to half of the job's memory. */
static EodRows
take_sample(Sample *sample, const EodMarks *outliers)
{
	const EodRows *rows = &sample->scan->rows;
	size_t row_bytes = eod_row_bytes(sample->layout.width);
	size_t fitting = sample->job->budget / 2 / row_bytes;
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
	sample->size = (int) Max(Min(fitting, EOD_GROUPING_SAMPLE_ROWS), MIN_ROWS);
	sample->rows = eod_array_alloc(sample->job, sample->size * row_bytes);
	memset(sample->rows, 0, Min(sample->size, sample->population) * row_bytes);
	groups = eod_mark_cursor(sample->job, &failing);
	cursor = eod_mark_cursor(sample->job, outliers);
	while (eod_next_marked(&groups, groups.mark.rows.end) != EOD_NO_MARK)
	{
		sample_group(sample, &cursor, groups.mark.rows);
		CHECK_FOR_INTERRUPTS();
	}
	return eod_rows_in(
		sample->job,
		eod_spool_adopt(sample->job, sample->rows, sample->count * row_bytes),
		&sample->layout, rows->op);
}

/*
 * Take a sample, and return the column that does best on it as one more group,
 * or -1.  "search" describes the question, and we add the sample to our copy.
 */
static int
likeliest_column(const EodDependency *dependency, const EodScan *scan,
				 const EodMarks *outliers, EodGroupSearch search)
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
		if (sample.types[i] != NULL)
			eod_set_add(search.numbers.words, column);
	}
	search.sample =
		(EodWideRows){take_sample(&sample, outliers), ncolumns, columns};
	search.population = sample.population;

	/*
	 * Try only the columns that have two values somewhere in the sample.  One
	 * value and NULL are a matter for the embedding.
	 */
	ungrouped = search.sample;
	ungrouped.rows.layout.x = 0;
	survey = eod_survey(job, &ungrouped);
	eod_set_foreach (place, survey.varying, EOD_WORDS_FOR(ncolumns))
	{
		int column = columns[place].column;

		if (!eod_set_has(compared.words, column) &&
			eod_column_has_ordering(dependency->relation, column))
			eod_set_add(search.eligible.words, column);
	}

	best = eod_likeliest_group(job, &search);
	eod_subjob_end(job);
	return best;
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
	/* A column that was given as the embedding may be meant as a group. */
	EodGroupSearch search = {
		.ncompared = SAMPLE_LABELS,
		.op = dependency->op,
		.trends = &(EodTrend){.first = SAMPLE_X, .length = 1, .rhs = SAMPLE_Y},
		.ntrends = 1,
		.min_strength = 0.5, /* a weaker trend cannot beat chance */
		.known_to_fail = true,
		.population = scan->counts.checked,
		.favoured = dependency->embedding};
	int column = likeliest_column(dependency, scan, outliers, search);
	int added = dependency->partition.count;
	EodTrend before = {.rows = scan->counts.checked,
					   .outliers = outliers->count};
	EodTrend after = {0};
	const EodScan *again;
	EodJob *job;

	if (column < 0 || added == EOD_MAX_LIST_LENGTH)
		return -1;

	/* NULL forms a group, but the advice says so only if there is a NULL. */
	*grouped = *dependency;
	grouped->partition = eod_terms_with(
		dependency->partition, eod_plain_term(dependency->relation, column));
	grouped->partition.terms[added].nulls = EOD_NULLS_NOT_DISTINCT;
	job = eod_subjob_begin(scan->rows.job, eod_job_spare(scan->rows.job));
	again = eod_scan(job, grouped, &(EodRequest){.any_group_order = true});
	eod_add_counts(&after, &again->rows);
	after.comparable = eod_count_comparable(&again->rows);
	if (!has_null(&again->rows, &again->format->keys[added]))
		grouped->partition.terms[added].nulls = EOD_NULLS_LEFT_OUT;
	eod_subjob_end(job);

	/* An omitted row is never the first of its group. */
	before.comparable =
		eod_count_comparable(&scan->rows) + before.rows - scan->rows.stored;
	return eod_grouping_beats_chance(&search, before, after) ? after.outliers
															 : -1;
}
