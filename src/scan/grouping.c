/*
 * grouping.c
 *		Look for a column that partition_by lacks.
 *
 * Smaller groups always have fewer faults, and a key has none.  So a column
 * must also leave groups of some size, in which the rows follow this direction
 * far better than the opposite one.  And it must not need many groups to be rid
 * of few faults, since any column with many values does that by chance.  Nor
 * may it itself rise with X, as a second counter cuts any series into pieces
 * that do not fall.
 *
 * Each column is first tried on a sample of the groups that fail.  Half of that
 * is around outliers, to see whether they vanish.  The other half is spread
 * over all their rows, so that some two of them are of one series even if there
 * are many.  There, a label stands in for each value: its position if it has
 * one, and otherwise its hash.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "order/groups.h"
#include "order/sorter.h"
#include "scan/grouping.h"

#define SAMPLE_ROWS 4096
#define AROUND 3   /* rows on each side of an outlier */
#define NO_VALUE 0 /* the label of NULL */

/* What becomes of some rows once they are grouped. */
typedef struct Outcome
{
	int64 rows;
	int64 comparable; /* with the row before, which is of their series */
	int64 outliers;
	int64 opposite;
} Outcome;

typedef struct Sample
{
	EodJob *job; /* a part */
	const EodScan *scan;
	int natts;		  /* of a fetched tuple */
	int64 population; /* rows of the groups that fail */
	int size;
	int count;
	EodWord *rows;
	EodWord *labels; /* for each row and attribute */
} Sample;

static int64
count_comparable(const EodRows *rows)
{
	int nwords = (rows->op & EOD_SWAP) ? rows->layout.x : rows->layout.y;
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

static Outcome
weigh(const EodRows *rows)
{
	Outcome outcome = {.rows = rows->stored,
					   .comparable = count_comparable(rows),
					   .outliers = eod_count_outliers(rows)};

	/* Without a direction, each row that could have differed is evidence. */
	outcome.opposite = (rows->op & EOD_SWAP)
						   ? eod_count_opposite(rows, PG_INT64_MAX)
						   : outcome.comparable;
	return outcome;
}

/*
 * "before" is the outcome without the column.  If all rows are in pairs, the
 * sample is expected to have as many pairs as it must have here.
 */
static bool
is_good(Outcome outcome, Outcome before, int64 all_rows)
{
	return 2 * outcome.outliers < before.outliers &&
		   outcome.opposite > 2 * outcome.outliers &&
		   outcome.rows - outcome.comparable <=
			   4 * (before.outliers - outcome.outliers) + before.rows -
				   before.comparable &&
		   2 * (double) outcome.comparable * (double) all_rows >=
			   (double) before.rows * (double) before.rows;
}

static EodWord
label_of(Datum value, bool null, Form_pg_attribute attribute)
{
	const EodStepType *type = eod_step_type(getBaseType(attribute->atttypid));

	if (null ||
		(attribute->attlen == -1 && VARATT_IS_EXTERNAL(DatumGetPointer(value))))
		return NO_VALUE;
	if (type != NULL)
		return eod_float_key(
			eod_double_of_number(eod_number_of_value(value, type)));
	return datum_image_hash(value, attribute->attbyval, attribute->attlen) | 1;
}

static void
take_row(Sample *sample, int64 position)
{
	const EodRows *rows = &sample->scan->rows;
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	EodWord *row = sample->rows + (size_t) sample->count * rows->layout.width;
	EodWord *labels = sample->labels + (size_t) sample->count++ * sample->natts;
	TupleDesc desc = eod_fetcher_desc(sample->scan->fetcher);
	EodJob *scratch = eod_job_begin_scratch(sample->job);
	Datum *values = palloc(sample->natts * sizeof(Datum));
	bool *nulls = palloc(sample->natts * sizeof(bool));

	eod_spool_read(rows->spool, position * row_bytes, row, row_bytes);
	heap_deform_tuple(
		eod_fetch(sample->scan->fetcher, row[rows->layout.id]).tuple, desc,
		values, nulls);
	for (int i = 0; i < sample->natts; i++)
		labels[i] = label_of(values[i], nulls[i], TupleDescAttr(desc, i));
	eod_job_end_scratch(scratch);
}

/* The next group that has an outlier, or an empty range. */
static EodRange
next_failing_group(const EodRows *rows, EodReadBuffer *buffer,
				   EodMarkCursor *outliers, EodRange group)
{
	int64 outlier = eod_next_marked(outliers, group.end);

	if (outlier == EOD_NO_MARK)
		return (EodRange){0};
	while (group.end <= outlier)
		group = eod_group_at(rows, buffer, group.end);
	return group;
}

/*
 * Strides count the rows of the population, of which "passed" come before this
 * group.  *due is where among them the next outlier is wanted.
 */
static void
sample_group(Sample *sample, EodMarkCursor *outliers, EodRange group,
			 int64 passed, int64 *due)
{
	int64 stride = sample->population <= sample->size
					   ? 1
					   : sample->population / (sample->size / 2) + 1;
	int64 spacing =
		sample->population / (sample->size / 2 / (2 * AROUND + 1)) + 1;
	int64 offset = group.first - passed;
	int64 outlier = PG_INT64_MIN;

	for (int64 at = group.first; sample->count < sample->size; at++)
	{
		if (at - AROUND > outlier)
		{
			outlier =
				*due + offset < group.end
					? eod_next_marked(outliers, Max(*due + offset, group.first))
					: EOD_NO_MARK;
			if (outlier >= group.end)
				outlier = EOD_NO_MARK;
			else
				*due = outlier - offset + spacing;
		}
		at = Max(at, Min((at - offset + stride - 1) / stride * stride + offset,
						 outlier - AROUND));
		if (at >= group.end)
			return;
		take_row(sample, at);
	}
}

static void
take_sample(Sample *sample, const EodMarks *outliers)
{
	const EodRows *rows = &sample->scan->rows;
	size_t row_bytes = eod_row_bytes(rows->layout.width);
	size_t fitting =
		sample->job->budget / 2 / (row_bytes + sample->natts * sizeof(EodWord));
	EodReadBuffer buffer =
		eod_read_buffer(sample->job, rows->spool, EOD_BLOCK_BYTES);
	EodSpool *groups = eod_spool_begin(sample->job, EOD_BLOCK_BYTES);
	EodMarkCursor cursor = eod_mark_cursor(sample->job, outliers);
	EodRange group = {0};
	int64 passed = 0;
	int64 due = 0;

	while ((group = next_failing_group(rows, &buffer, &cursor, group)).end > 0)
	{
		eod_spool_append(groups, &group, sizeof(group));
		sample->population += group.end - group.first;
		CHECK_FOR_INTERRUPTS();
	}

	sample->size = (int) Max(Min(fitting, SAMPLE_ROWS), 64);
	sample->rows = eod_job_alloc(sample->job, sample->size * row_bytes);
	sample->labels = eod_job_alloc(
		sample->job, (size_t) sample->size * sample->natts * sizeof(EodWord));
	buffer = eod_read_buffer(sample->job, groups, EOD_BLOCK_BYTES);
	cursor = eod_mark_cursor(sample->job, outliers);
	for (uint64 at = 0; at < eod_spool_size(groups); at += sizeof(group))
	{
		group =
			*(const EodRange *) eod_buffered_bytes(&buffer, at, sizeof(group));
		sample_group(sample, &cursor, group, passed, &due);
		passed += group.end - group.first;
		CHECK_FOR_INTERRUPTS();
	}
}

/* Group the sample by one more attribute, or by none for -1. */
static Outcome
try_on_sample(const Sample *sample, int attribute)
{
	const EodRows *all = &sample->scan->rows;
	int width = all->layout.pattern + 1;
	EodLayout layout = {all->layout.x + 1, all->layout.y + 1, width, width,
						width};
	EodJob *job =
		eod_subjob_begin_quiet(sample->job, eod_job_spare(sample->job));
	EodSorter *sorter = eod_sorter_begin(job, width, width, job->budget / 2);
	EodRows rows;
	Outcome outcome;

	for (int i = 0; i < sample->count; i++)
	{
		EodWord *row = eod_sorter_add(sorter);

		row[0] = attribute >= 0
					 ? sample->labels[(size_t) i * sample->natts + attribute]
					 : NO_VALUE;
		eod_copy_words(row + 1, sample->rows + (size_t) i * all->layout.width,
					   width - 1);
	}
	rows = eod_rows_in(job, eod_sorter_spool(sorter), &layout, all->op);
	outcome = weigh(&rows);
	eod_subjob_end(job);
	return outcome;
}

/* Do a quarter of the sample's rows speak for one direction of an attribute? */
static bool
follows_x(const Sample *sample, int attribute)
{
	const EodRows *all = &sample->scan->rows;
	int width = all->layout.y + 1;
	EodLayout layout = {all->layout.x, all->layout.y, width, width, width};
	Oid type = TupleDescAttr(eod_fetcher_desc(sample->scan->fetcher), attribute)
				   ->atttypid;
	EodJob *job;
	EodSorter *sorter;
	EodRows rows;
	int64 evidence;

	if (eod_step_type(getBaseType(type)) == NULL || !(all->op & EOD_SWAP))
		return false;
	job = eod_subjob_begin_quiet(sample->job, eod_job_spare(sample->job));
	sorter = eod_sorter_begin(job, width, width, job->budget / 2);
	for (int i = 0; i < sample->count; i++)
	{
		EodWord label = sample->labels[(size_t) i * sample->natts + attribute];
		EodWord *row;

		if (label == NO_VALUE)
			continue;
		row = eod_sorter_add(sorter);
		eod_copy_words(row, sample->rows + (size_t) i * all->layout.width,
					   layout.y);
		row[layout.y] = label;
	}
	rows =
		eod_rows_in(job, eod_sorter_spool(sorter), &layout, EOD_OP_COMPATIBLE);
	evidence =
		eod_count_opposite(&rows, PG_INT64_MAX) - eod_count_outliers(&rows);
	eod_subjob_end(job);
	return 4 * Max(evidence, -evidence) > rows.stored;
}

/* With one value and NULL, an attribute is a matter for the embedding. */
static bool
has_two_values(const Sample *sample, int attribute)
{
	EodWord first = NO_VALUE;

	for (int i = 0; i < sample->count; i++)
	{
		EodWord label = sample->labels[(size_t) i * sample->natts + attribute];

		if (first == NO_VALUE)
			first = label;
		else if (label != NO_VALUE && label != first)
			return true;
	}
	return false;
}

/*
 * A column that nearly holds beats one that only helps, and then the evidence
 * decides.  One that was given as the embedding was probably meant as a group.
 */
static int
likeliest_column(const EodDependency *dependency, const EodScan *scan,
				 const EodMarks *outliers)
{
	Sample sample = {
		.job = eod_subjob_begin(scan->rows.job, eod_job_spare(scan->rows.job)),
		.scan = scan,
		.natts = eod_fetcher_desc(scan->fetcher)->natts};
	EodSet compared = eod_compared_columns(dependency);
	int64 best_score = -1;
	int best = -1;
	Outcome before;

	take_sample(&sample, outliers);
	before = try_on_sample(&sample, -1);
	for (int i = 0; i < sample.natts; i++)
	{
		int column = eod_fetcher_column(scan->fetcher, i + 1);
		Outcome outcome;
		int64 score;

		if (eod_set_has(compared.words, column) ||
			!eod_column_has_ordering(dependency->relation, column) ||
			!has_two_values(&sample, i))
			continue;
		outcome = try_on_sample(&sample, i);
		score = outcome.opposite - outcome.outliers +
				SAMPLE_ROWS *
					(2 * eod_set_has(dependency->embedding.words, column) +
					 (outcome.opposite >= 10 * outcome.outliers));
		if (is_good(outcome, before, sample.population) && score > best_score &&
			!follows_x(&sample, i))
		{
			best = column;
			best_score = score;
		}
	}
	eod_subjob_end(sample.job);
	return best;
}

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

bool
eod_find_grouping(const EodDependency *dependency, const EodScan *scan,
				  const EodMarks *outliers, EodGrouping *grouping)
{
	int column = likeliest_column(dependency, scan, outliers);
	EodDependency *grouped = &grouping->dependency;
	EodTerms *partition = &grouped->partition;
	EodTerm *added;
	const EodScan *again;
	EodJob *job;
	Outcome outcome;

	if (column < 0 || dependency->partition.count == EOD_MAX_LIST_LENGTH)
		return false;

	*grouped = *dependency;
	partition->terms = palloc((partition->count + 1) * sizeof(EodTerm));
	memcpy(partition->terms, dependency->partition.terms,
		   partition->count * sizeof(EodTerm));
	partition->terms[partition->count++] =
		eod_plain_term(dependency->relation, column);
	added = &partition->terms[partition->count - 1];
	added->nulls = EOD_NULLS_NOT_DISTINCT;

	job = eod_subjob_begin(scan->rows.job, eod_job_spare(scan->rows.job));
	again = eod_scan(job, grouped, &(EodRequest){.any_group_order = true});
	outcome = weigh(&again->rows);
	if (!has_null(&again->rows, &again->format->keys[partition->count - 1]))
		added->nulls = EOD_NULLS_LEFT_OUT;
	eod_subjob_end(job);

	grouping->outliers = outcome.outliers;
	return is_good(outcome,
				   (Outcome){.rows = scan->counts.checked,
							 .comparable = count_comparable(&scan->rows) +
										   scan->counts.checked -
										   scan->rows.stored,
							 .outliers = outliers->count},
				   scan->counts.checked);
}
