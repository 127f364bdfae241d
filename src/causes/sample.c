/*
 * sample.c
 *		A sample of a dependency's outliers and of its other rows, with a key
 *		for each of their values.
 *
 * Outliers may be rare, so they and the other rows are sampled at different
 * rates, and a small relation is taken whole.  A hash of a row's address
 * decides whether it is drawn, or of its position in the sorted order if it has
 * no address.  So neither memory nor workers change the sample, and a sieve can
 * tell which rows it must not omit.
 *
 * The sampled rows are fetched by their ids and put in a collector, which makes
 * keys of their values as it does for a scan.  Each row of the sample has its
 * own position as its group, then a key for each column, and then its id.
 */
#include "postgres.h"

#include "access/detoast.h"

#include "causes/sample.h"
#include "keys/collector.h"
#include "order/omitted.h"

/* A very wide relation gets fewer rows, so as to have at most these values. */
#define MAX_VALUES (128 * EOD_SAMPLE_ROWS)

/* Nobody wants to read a longer value than this in a condition. */
#define MAX_VALUE_BYTES 256

/* A sample that is being taken. */
typedef struct Sampler
{
	EodSample *sample;
	EodCollector *collector;

	/*
	 * The input row has the values of a fetched tuple, and then its position in
	 * the sample.  "places" leads there from a column's number.
	 */
	EodInputRow input;
	Datum *values;
	bool *nulls;
	int *places;
} Sampler;

/* Could two rows of a scan both stay, or is the second not there at all? */
static bool
agree(const EodRows *rows, EodReadBuffer *buffers, int64 at, int64 other)
{
	const EodWord *a = eod_row_at(&buffers[0], &rows->layout, at);
	const EodWord *b;

	if (other < 0 || other >= rows->stored)
		return true;
	b = eod_row_at(&buffers[1], &rows->layout, other);
	return !eod_same_group(&rows->layout, a, b) ||
		   !(eod_classify_rows(&rows->layout, a, b) & rows->op);
}

/*
 * Mark the outliers, and each neighbour that could go in place of one.  If two
 * rows have merely changed places, which of them is the outlier is only our
 * convention, and the cause may be in the other every time.
 */
static EodMarks
with_partners(const EodRows *rows, const EodMarks *outliers)
{
	EodMarks marks = eod_marks_begin(rows);
	EodMarkCursor cursor = eod_mark_cursor(rows->job, outliers);
	EodReadBuffer buffers[] = {eod_read_buffer(rows->job, rows->spool, BLCKSZ),
							   eod_read_buffer(rows->job, rows->spool, BLCKSZ)};
	int64 end = 0; /* of the last mark that we have added */

	while (eod_next_marked(&cursor, cursor.mark.rows.end) != EOD_NO_MARK)
	{
		EodRange range = cursor.mark.rows;
		int64 at = range.first;

		if (range.end == at + 1)
		{
			bool fits_below = agree(rows, buffers, at, at - 1);
			bool fits_above = agree(rows, buffers, at, at + 1);

			range.first -=
				!fits_below && fits_above && agree(rows, buffers, at, at - 2);
			range.end +=
				!fits_above && fits_below && agree(rows, buffers, at, at + 2);
		}
		eod_add_mark(&marks,
					 (EodMark){{Max(range.first, end), range.end}, -1, 1});
		end = range.end;
		eod_job_tick_at(rows->job, cursor.offset / sizeof(EodMark));
	}
	return marks;
}

/*
 * Append the ids of the rows whose lots are below a limit, either of the marked
 * rows or of the others, and return their number.
 */
static int
draw_ids(const EodRows *rows, const EodMarks *outliers, bool marked,
		 uint64 limit, EodSpool *ids)
{
	EodMarkCursor cursor = eod_mark_cursor(rows->job, outliers);
	EodReadBuffer buffer =
		eod_read_buffer(rows->job, rows->spool, EOD_BLOCK_BYTES);
	int count = 0;

	for (int64 at = 0; at < rows->stored; at++)
	{
		EodWord id;

		eod_job_tick_at(rows->job, at);
		if ((eod_mark_at(&cursor, at) != 0) != marked)
			continue;
		id = eod_row_at(&buffer, &rows->layout, at)[rows->layout.id];
		if (eod_lot_of(eod_id_is_address(id) ? id : (EodWord) at) < limit)
		{
			eod_spool_append(ids, &id, sizeof(id));
			count++;
		}
	}
	return count;
}

/* The sample is divided equally, unless there are too few of one sort. */
bool
eod_draw_rows(const EodScan *scan, const EodMarks *outliers, int ncolumns,
			  EodDraw *draw)
{
	const EodRows *rows = &scan->rows;
	int64 most = Min(EOD_SAMPLE_ROWS, MAX_VALUES / ncolumns);
	EodMarks marks = with_partners(rows, outliers);
	int64 others = scan->counts.checked - marks.count;
	int64 wanted = Min(marks.count, Max(most / 2, most - others));
	uint64 limit = eod_limit_of_lots(most - wanted, others);

	eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	if (scan->kept_lots < limit)
		return false;
	draw->scan = scan;
	draw->marked = marks.count;
	draw->ids = eod_spool_begin(rows->job, eod_job_spare(rows->job) / 4);
	draw->size.outliers = draw_ids(
		rows, &marks, true, eod_limit_of_lots(wanted, marks.count), draw->ids);
	draw->size.others = draw_ids(rows, &marks, false, limit, draw->ids);
	return true;
}

/* Describe the sample's columns, and begin the collector for their keys. */
static void
begin_collector(Sampler *sampler, EodJob *job, const EodRelation *relation,
				const EodSet *columns)
{
	EodSample *sample = sampler->sample;
	EodKeySpec *keys = palloc((sample->ncolumns + 1) * sizeof(EodKeySpec));
	EodFormatSpec parts = {
		.ngroup = 1, .has_id = true, .sorts_groups_only = true};
	const EodKey *key;
	int i = 0;

	keys[0] = (EodKeySpec){.column = relation->ncolumns, .type = INT4OID};
	sampler->places[relation->ncolumns] =
		eod_fetcher_desc(sample->fetcher)->natts;
	eod_set_foreach (column, columns->words, EOD_SET_WORDS)
	{
		sample->columns[i++].column = column;
		sampler->places[column] =
			eod_fetcher_attnum(sample->fetcher, column) - 1;
		if (eod_column_has_ordering(relation, column))
			keys[++parts.nx] = (EodKeySpec){
				.column = column,
				.type = relation->columns[column]->atttypid,
				.collation = relation->columns[column]->attcollation,
				.nulls = EOD_NULLS_LAST};
	}

	sampler->collector = eod_collector_begin(
		eod_subjob_begin(job, job->budget / 2), eod_row_format(keys, parts));
	key = sampler->collector->format->keys + 1;
	for (i = 0; i < sample->ncolumns; i++)
		if (eod_column_has_ordering(relation, sample->columns[i].column))
			sample->columns[i].key = key++;
}

/* Add the row with this id to the sample, at a position. */
static void
take_row(Sampler *sampler, EodWord id, int position)
{
	EodSample *sample = sampler->sample;
	TupleDesc desc = eod_fetcher_desc(sample->fetcher);
	bool is_outlier = position < sample->size.outliers;

	sampler->input.id = id;
	heap_deform_tuple(eod_fetch(sample->fetcher, id).tuple, desc,
					  sampler->values, sampler->nulls);
	sampler->values[desc->natts] = Int32GetDatum(position);
	for (int i = 0; i < sample->ncolumns; i++)
	{
		EodSampledColumn *column = &sample->columns[i];
		int place = sampler->places[column->column];

		if (sampler->nulls[place] && is_outlier)
			column->nulls.outliers++;
		else if (sampler->nulls[place])
			column->nulls.others++;

		/* A long value gets no key, which also spares us reading it. */
		else if (TupleDescAttr(desc, place)->attlen == -1 &&
				 toast_raw_datum_size(sampler->values[place]) > MAX_VALUE_BYTES)
			sampler->nulls[place] = true;
	}
	eod_collector_put(sampler->collector, &sampler->input);
}

EodSample
eod_take_sample(EodJob *job, const EodRelation *relation, const EodDraw *draw,
				const EodSet *columns)
{
	const EodScan *scan = draw->scan;
	int ncolumns = eod_set_size(columns->words, EOD_SET_WORDS);
	int nvalues = eod_fetcher_desc(scan->fetcher)->natts + 1;
	EodSample sample = {
		.fetcher = scan->fetcher,
		.size = draw->size,
		.ncolumns = ncolumns,
		.columns = eod_job_alloc0(job, ncolumns * sizeof(EodSampledColumn))};
	Sampler sampler = {
		.sample = &sample,
		.values = eod_job_alloc(job, nvalues * sizeof(Datum)),
		.nulls = eod_job_alloc0(job, nvalues * sizeof(bool)),
		.places = eod_job_alloc(job, (relation->ncolumns + 1) * sizeof(int))};
	EodCursor ids = {.stream = eod_spool_rows(draw->ids, 1)};
	const EodWord *id;
	EodJob *scratch;

	sampler.input = (EodInputRow){.values = sampler.values,
								  .nulls = sampler.nulls,
								  .places = sampler.places};
	begin_collector(&sampler, job, relation, columns);
	scratch = eod_job_begin_scratch(job);
	for (int position = 0; (id = eod_cursor_next(&ids)) != NULL; position++)
	{
		take_row(&sampler, *id, position);
		eod_job_reset_scratch(scratch);
	}
	eod_job_end_scratch(scratch);
	pfree(ids.stream);
	sample.rows = eod_collector_rows(sampler.collector, scan->rows.op);
	return sample;
}

/*
 * Sort a column's keys, each followed by the position of its row.  We read only
 * the key out of each row, since the rows may be wide and in a file.
 */
static EodSorter *
sort_keys(const EodSample *sample, const EodKey *key)
{
	const EodRows *rows = &sample->rows;
	EodSorter *sorter = eod_sorter_begin(
		rows->job, key->nwords + 1, key->nwords + 1, eod_job_spare(rows->job));

	for (int64 at = 0; at < rows->stored; at++)
	{
		EodWord words[1 + EOD_MAX_KEY_WORDS];
		EodWord *entry;

		eod_spool_read(rows->spool,
					   (at * rows->layout.width + eod_key_start(key)) *
						   sizeof(EodWord),
					   words, eod_row_bytes(1 + key->nwords));
		if (words[0] == eod_null_flag(key, true))
			continue;
		entry = eod_sorter_add(sorter);
		eod_copy_words(entry, words + 1, key->nwords);
		entry[key->nwords] = at;
	}
	return sorter;
}

int
eod_sampled_values(const EodSample *sample, const EodSampledColumn *column,
				   EodSampledValue *values)
{
	int nwords = column->key->nwords;
	EodSorter *sorter = sort_keys(sample, column->key);
	EodCursor cursor = {.stream = eod_sorter_stream(sorter)};
	EodWord last[EOD_MAX_KEY_WORDS];
	const EodWord *entry;
	int count = 0;

	while ((entry = eod_cursor_next(&cursor)) != NULL)
	{
		int position = (int) entry[nwords];

		if (count == 0 || eod_compare_words(entry, last, 0, nwords) != 0)
		{
			eod_copy_words(last, entry, nwords);
			values[count++] = (EodSampledValue){.position = position};
		}
		if (position < sample->size.outliers)
			values[count - 1].rows.outliers++;
		else
			values[count - 1].rows.others++;
	}
	eod_sorter_end(sorter);
	eod_job_tick(sample->rows.job);
	return count;
}
