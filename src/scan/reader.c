/*
 * reader.c
 *		One process's share of one pass over a relation.
 *
 * A reader runs queries (receiver.c), and puts their rows into a sieve or into
 * a collector, which makes their keys and sorts them.  It keeps the counts of
 * the pass up to date, and stops as soon as any process has a reason to.
 *
 * A violation among some of the rows is a violation among all, and a dependency
 * that is far from true has one in any few hundred.  So if the request allows
 * an early stop, we make spot checks: some runs of successive rows are also
 * sorted and checked on their own.  The first few runs grow in length, and
 * later ones take one row in thirty-two.  We also check the rows in memory each
 * time that the sorter is about to write them to a file.
 *
 * Fast path: spot checks refute two unrelated columns of 2,000,000 rows 2,000
 * times sooner.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "scan/reader.h"

/* The rows in the first spot check, and in the longest, and their growth. */
#define FIRST_SPOT_ROWS 256
#define MAX_SPOT_ROWS 16384
#define SPOT_GROWTH 4

/* Once they are at their longest, the spot checks take one row in so many. */
#define SPOT_SPACING 32

#define MAX_SPOT_MEMORY ((size_t) 4 * 1024 * 1024)

void
eod_init_pass_counts(EodPassCounts *counts, EodPassCounts *from)
{
	pg_atomic_init_u32(&counts->stops,
					   from != NULL ? pg_atomic_read_u32(&from->stops) : 0);
	pg_atomic_init_u64(&counts->rows,
					   from != NULL ? pg_atomic_read_u64(&from->rows) : 0);
	pg_atomic_init_u64(&counts->unmatched,
					   from != NULL ? pg_atomic_read_u64(&from->unmatched) : 0);
	pg_atomic_init_u64(&counts->null_groups,
					   from != NULL ? pg_atomic_read_u64(&from->null_groups)
									: 0);
	for (int i = 0; i < EOD_SET_WORDS; i++)
		pg_atomic_init_u64(
			&counts->null_columns[i],
			from != NULL ? pg_atomic_read_u64(&from->null_columns[i]) : 0);
}

/*
 * Tell all processes to stop.  Returns false, as a sink does to stop a query.
 */
static bool
stop(EodReader *reader, EodStop reason)
{
	Assert(reason != EOD_NO_STOP);
	reader->own_stops |= reason;
	pg_atomic_fetch_or_u32(&reader->counts->stops, reason);
	return false;
}

/*
 * Check the rows that a collector has in memory, and return whether they hold.
 * If not, those rows become all that the reader has, and the pass stops.
 */
static bool
check_collected(EodReader *reader, EodCollector *collector)
{
	const EodScanSpec *spec = reader->pass->spec;
	EodSorter *sorter = eod_collector_finish(collector);

	eod_sorter_sort_memory(sorter);
	if (eod_array_holds(reader->job, &spec->format->layout, spec->op,
						spec->request.candidates.words, sorter->rows,
						sorter->count))
		return true;
	eod_sorter_drop_runs(sorter);
	if (collector != reader->collector)
		eod_collector_end(reader->collector);
	reader->collector = collector;
	return stop(reader, EOD_STOP_AT_VIOLATION);
}

/*
 * Start the next spot check, or else conclude the present one.  Returns false
 * if that finds a violation.
 */
static pg_noinline bool
cross_spot_edge(EodReader *reader)
{
	EodCollector *spot_check = reader->spot_check;

	if (spot_check == NULL)
	{
		reader->spot_check = eod_collector_begin(
			eod_subjob_begin_quiet(reader->job, reader->spot_memory),
			reader->pass->spec->format);
		reader->spot_edge += reader->spot_rows;
		return true;
	}

	reader->spot_check = NULL;
	if (!check_collected(reader, spot_check))
		return false;
	eod_collector_end(spot_check);
	if (reader->spot_rows < MAX_SPOT_ROWS)
	{
		reader->spot_rows *= SPOT_GROWTH;
		reader->spot_edge++;
	}
	else
		reader->spot_edge += reader->spot_rows * (SPOT_SPACING - 1);
	return true;
}

/* This is a function of its own so that the collector is inlined only once. */
static pg_noinline void
put_in_spot_check(EodReader *reader, const EodInputRow *input)
{
	eod_collector_put(reader->spot_check, input);
}

/* The sink's "put" for a pass without a sieve. */
static bool
put_in_collector(EodSink *sink, const EodInputRow *input)
{
	EodReader *reader = (EodReader *) sink;
	EodCollector *collector = reader->collector;

	eod_collector_put(collector, input);

	/*
	 * A numeric that is too long for a key makes the collector rank them all.
	 */
	if (unlikely(collector->sorter == NULL) &&
		reader->pass->strategy.workers > 0)
		return stop(reader, EOD_RETRY_WITHOUT_WORKERS);
	if (!reader->pass->spec->request.stop_early)
		return true;

	if (reader->spot_check != NULL)
		put_in_spot_check(reader, input);
	if (unlikely(++reader->collected == reader->spot_edge) &&
		!cross_spot_edge(reader))
		return false;
	if (collector->sorter != NULL && eod_sorter_is_full(collector->sorter))
		return check_collected(reader, collector);
	return true;
}

/* The sink's "put" for a pass with a sieve. */
static bool
put_in_sieve(EodSink *sink, const EodInputRow *input)
{
	EodReader *reader = (EodReader *) sink;
	EodStop reason = eod_sieve_put(reader->sieve, input);

	return likely(reason == EOD_NO_STOP) || stop(reader, reason);
}

/* The sink's "copy".  A sieve copies only the rows that pass, by itself. */
static EodWord
copy_row(EodSink *sink, const EodInputRow *input)
{
	return eod_fetcher_store(((EodReader *) sink)->fetcher, input);
}

/* The sink's "poll": count the rows, report progress, and look for a stop. */
static bool
poll_reader(EodSink *sink, int64 rows, int64 null_groups)
{
	EodReader *reader = (EodReader *) sink;
	int64 total = (int64) pg_atomic_add_fetch_u64(&reader->counts->rows, rows);

	if (null_groups > 0)
		pg_atomic_add_fetch_u64(&reader->counts->null_groups, null_groups);
	eod_job_advance(reader->job, EOD_READING, total - reader->reported);
	reader->reported = total;
	return eod_reader_stops(reader) == EOD_NO_STOP;
}

EodReader *
eod_reader_begin(EodJob *job, const EodPass *pass, EodFetcher *fetcher,
				 size_t memory)
{
	EodReader *reader = eod_job_alloc0(job, sizeof(EodReader));
	const EodStrategy *strategy = &pass->strategy;

	reader->job = job;
	reader->pass = pass;
	reader->fetcher = fetcher;
	reader->counts = &reader->own_counts;
	eod_init_pass_counts(reader->counts, NULL);
	eod_job_phase(job, EOD_READING,
				  (pass->spec->filter == NIL && !strategy->form.tails) ||
						  strategy->form.unfiltered
					  ? pass->relation->storage.estimated_rows
					  : 0);

	if (pass->sieve != NULL)
	{
		reader->sink = (EodSink){.put = put_in_sieve, .poll = poll_reader};
		reader->sieve = eod_sieve_begin(
			job, pass->sieve,
			(EodRowStore){fetcher, eod_fetcher_copy, eod_fetcher_keep_copy},
			memory, strategy->expected_rows / (strategy->workers + 1));
		return reader;
	}

	/* The first spot check starts late, to spare a tiny table the work. */
	reader->sink = (EodSink){
		.put = put_in_collector, .poll = poll_reader, .copy = copy_row};
	if (pass->spec->request.stop_early)
		reader->spot_memory = Min(memory / 8, MAX_SPOT_MEMORY);
	reader->spot_rows = reader->spot_edge = FIRST_SPOT_ROWS;
	reader->collector =
		eod_collector_begin(eod_subjob_begin(job, memory - reader->spot_memory),
							pass->spec->format);
	return reader;
}

bool
eod_reader_read(EodReader *reader, const EodBlocks *blocks)
{
	const EodPass *pass = reader->pass;
	EodStop reason;

	if (reader->sieve != NULL && blocks != NULL &&
		blocks->first != reader->next_block)
		eod_sieve_jump(reader->sieve, blocks->first);
	reader->next_block = blocks != NULL ? blocks->end : 0;

	reason = eod_read(pass->relation, pass->spec, &pass->strategy, blocks,
					  &reader->sink);
	pg_atomic_add_fetch_u64(&reader->counts->unmatched, reader->sink.unmatched);
	reader->sink.unmatched = 0;
	for (int i = 0; i < eod_relation_words(pass->relation); i++)
		pg_atomic_fetch_or_u64(&reader->counts->null_columns[i],
							   reader->sink.null_columns.words[i]);
	if (reason != EOD_NO_STOP)
		stop(reader, reason);
	return eod_reader_stops(reader) == EOD_NO_STOP;
}

EodSorter *
eod_reader_finish(EodReader *reader, const EodRowFormat **format)
{
	EodSorter *sorter;

	Assert(reader->sieve == NULL);
	if (reader->spot_check != NULL)
		eod_collector_end(reader->spot_check);
	if (eod_reader_stops(reader) != EOD_NO_STOP &&
		!(reader->own_stops & EOD_STOP_AT_VIOLATION))
	{
		*format = reader->pass->spec->format;
		eod_collector_end(reader->collector);
		return eod_sorter_begin(reader->job, (*format)->layout.width, 0, 0);
	}
	sorter = eod_collector_finish(reader->collector);
	*format = reader->collector->format;
	eod_job_phase(reader->job, EOD_SORTING, (int64) sorter->count);
	return sorter;
}

EodStream *
eod_reader_passed_rows(EodReader *reader)
{
	return eod_reader_stops(reader) == EOD_NO_STOP
			   ? eod_sieve_finish(reader->sieve)
			   : eod_spool_rows(eod_spool_begin(reader->job, 0), 1);
}
