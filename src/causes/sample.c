/*
 * sample.c
 *		A sample of a dependency's outliers and of its other rows, with a key
 *		for each of their values.
 *
 * Outliers may be rare, so they and the other rows are sampled apart.  Each of
 * the two is cut into equal stretches of the sorted order, and a hash picks one
 * row from each stretch.  So a period in the data cannot fall in step with the
 * sample, and neither memory nor workers change which rows are taken.  A small
 * relation is taken whole.
 *
 * The sampled rows are fetched by their ids and put in a collector, which makes
 * keys of their values as it does for a scan.  Each row of the sample has its
 * own position as its group, then a key for each column, and then its id.
 */
#include "postgres.h"

#include "access/detoast.h"
#include "common/hashfn.h"

#include "causes/sample.h"
#include "keys/collector.h"

/*
 * The most rows in a sample.  A cause has a twentieth of the outliers, and so
 * shows in hundreds of these, while to fetch them takes a tenth of a second.
 */
#define MAX_ROWS 16384

/* A very wide relation gets fewer rows, so as to have at most these values. */
#define MAX_VALUES (128 * MAX_ROWS)

/* Nobody wants to read a longer value than this in a condition. */
#define MAX_VALUE_BYTES 256

/* A sample that is being taken. */
typedef struct Sampler
{
	EodSample *sample;
	const EodRows *rows; /* the scan's */
	EodCollector *collector;
	EodJob *scratch;
	int taken;

	/*
	 * The input row has the values of a fetched tuple, and then its position in
	 * the sample.  "places" leads there from a column's number.
	 */
	EodInputRow input;
	Datum *values;
	bool *nulls;
	int *places;
} Sampler;

/* The sample is divided equally, unless there are too few of one sort. */
EodMix
eod_sample_size(EodTally tally, int ncolumns)
{
	int64 most = Min(MAX_ROWS, MAX_VALUES / ncolumns);
	int64 others = tally.rows - tally.outliers;
	int64 outliers = Min(tally.outliers, Max(most / 2, most - others));

	return (EodMix){(int) outliers, (int) Min(others, most - outliers)};
}

/* Return which of "count" rows is the n-th in a sample of "size" of them. */
static int64
pick(int64 count, int size, int n)
{
	int64 first = count * n / size;

	return first + murmurhash32(n) % (count * (n + 1) / size - first);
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

/* Add the sorted row at a position to the sample. */
static void
take_row(Sampler *sampler, int64 position, bool is_outlier)
{
	EodSample *sample = sampler->sample;
	TupleDesc desc = eod_fetcher_desc(sample->fetcher);

	sampler->input.id = eod_id_at(sampler->rows, position);
	heap_deform_tuple(eod_fetch(sample->fetcher, sampler->input.id).tuple, desc,
					  sampler->values, sampler->nulls);
	sampler->values[desc->natts] = Int32GetDatum(sampler->taken++);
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
	eod_job_reset_scratch(sampler->scratch);
}

/* Sample "size" of the rows that are marked, or of those that are not. */
static void
take_rows(Sampler *sampler, const EodMarks *outliers, bool marked, int size)
{
	int64 stored = sampler->rows->stored;
	int64 count = marked ? outliers->count : stored - outliers->count;
	EodMarkCursor cursor = eod_mark_cursor(sampler->scratch, outliers);
	EodRange stretch = {0}; /* successive rows of the sort that we want */
	int64 before = 0;		/* the rows of that sort in earlier stretches */
	int64 next = 0;			/* the end of the last mark that was read */

	for (int n = 0; n < size; n++)
	{
		int64 wanted = pick(count, size, n);

		while (wanted >= before + stretch.end - stretch.first)
		{
			int64 mark = Min(eod_next_marked(&cursor, next), stored);

			before += stretch.end - stretch.first;
			stretch = marked ? cursor.mark.rows : (EodRange){next, mark};
			next = cursor.mark.rows.end;
			eod_job_tick_at(sampler->scratch, cursor.offset / sizeof(EodMark));
		}
		take_row(sampler, stretch.first + wanted - before, marked);
	}
}

EodSample
eod_take_sample(EodJob *job, const EodRelation *relation, const EodScan *scan,
				const EodMarks *outliers, EodMix size, const EodSet *columns)
{
	int ncolumns = eod_set_size(columns->words, EOD_SET_WORDS);
	int nvalues = eod_fetcher_desc(scan->fetcher)->natts + 1;
	EodSample sample = {
		.fetcher = scan->fetcher,
		.size = size,
		.ncolumns = ncolumns,
		.columns = eod_job_alloc0(job, ncolumns * sizeof(EodSampledColumn))};
	Sampler sampler = {
		.sample = &sample,
		.rows = &scan->rows,
		.values = eod_job_alloc(job, nvalues * sizeof(Datum)),
		.nulls = eod_job_alloc0(job, nvalues * sizeof(bool)),
		.places = eod_job_alloc(job, (relation->ncolumns + 1) * sizeof(int))};

	eod_require_coverage(&scan->rows, EOD_COVERS_ALL_ROWS);
	sampler.input = (EodInputRow){.values = sampler.values,
								  .nulls = sampler.nulls,
								  .places = sampler.places};
	begin_collector(&sampler, job, relation, columns);
	sampler.scratch = eod_job_begin_scratch(job);
	take_rows(&sampler, outliers, true, sample.size.outliers);
	take_rows(&sampler, outliers, false, sample.size.others);
	eod_job_end_scratch(sampler.scratch);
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
