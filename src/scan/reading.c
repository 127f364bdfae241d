/*
 * reading.c
 *		One process's share of one reading of a relation.
 *
 * A violation among some of the rows is a violation among all, and most wrong
 * guesses have one in any few hundred.  So where the request allows an early
 * stop, windows of the rows are also collected and checked on their own: a few
 * that grow, and then one row in thirty-two.  So is each run that the sorter is
 * about to write out.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "scan/reading.h"

#define FIRST_WINDOW 256
#define LAST_WINDOW 16384
#define WINDOW_GROWTH 4
#define WINDOW_SPACING 32
#define MAX_PROBE_MEMORY ((size_t) 4 * 1024 * 1024)

void
eod_tally_init(EodTally *tally, EodTally *from)
{
	pg_atomic_init_u32(&tally->stops,
					   from != NULL ? pg_atomic_read_u32(&from->stops) : 0);
	pg_atomic_init_u64(&tally->rows,
					   from != NULL ? pg_atomic_read_u64(&from->rows) : 0);
	pg_atomic_init_u64(&tally->null_groups,
					   from != NULL ? pg_atomic_read_u64(&from->null_groups)
									: 0);
	for (int i = 0; i < EOD_SET_WORDS; i++)
		pg_atomic_init_u64(
			&tally->null_columns[i],
			from != NULL ? pg_atomic_read_u64(&from->null_columns[i]) : 0);
}

static bool
stop(EodReading *reading, uint32 reason)
{
	reading->stops |= reason;
	pg_atomic_fetch_or_u32(&reading->tally->stops, reason);
	return false;
}

/* If the collector's rows in memory have a violation, keep only those. */
static bool
check_collected(EodReading *reading, EodCollector *collector)
{
	const EodPlan *plan = reading->plan;
	EodSorter *sorter = eod_collector_finish(collector);

	eod_sorter_sort_memory(sorter);
	if (eod_array_holds(reading->job, &plan->format->layout, plan->op,
						plan->request.candidates.words, sorter->rows,
						sorter->count))
		return true;

	eod_sorter_drop_runs(sorter);
	if (collector != reading->collector)
		eod_collector_end(reading->collector);
	reading->collector = collector;
	return stop(reading, EOD_STOP_VIOLATION);
}

static pg_noinline bool
cross_window_edge(EodReading *reading)
{
	EodCollector *probe = reading->probe;

	if (probe == NULL)
	{
		reading->probe = eod_collector_begin(
			eod_job_begin_aside(reading->job, reading->probe_memory),
			reading->plan->format);
		reading->window_edge += reading->window_rows;
		return true;
	}

	reading->probe = NULL;
	if (!check_collected(reading, probe))
		return false;
	eod_collector_end(probe);
	if (reading->window_rows < LAST_WINDOW)
	{
		reading->window_rows *= WINDOW_GROWTH;
		reading->window_edge++;
	}
	else
		reading->window_edge += reading->window_rows * (WINDOW_SPACING - 1);
	return true;
}

static pg_noinline void
put_in_probe(EodReading *reading, const EodRecord *record)
{
	eod_collector_put(reading->probe, record);
}

static bool
put_record(EodSink *sink, const EodRecord *record)
{
	EodReading *reading = (EodReading *) sink;
	EodCollector *collector = reading->collector;

	eod_collector_put(collector, record);
	if (unlikely(reading->shared && collector->sorter == NULL))
		return stop(reading, EOD_STOP_UNSHARED);
	if (!reading->plan->request.stop_early)
		return true;

	if (reading->probe != NULL)
		put_in_probe(reading, record);
	if (unlikely(++reading->collected == reading->window_edge) &&
		!cross_window_edge(reading))
		return false;
	if (collector->sorter != NULL && eod_sorter_is_full(collector->sorter))
		return check_collected(reading, collector);
	return true;
}

static bool
put_in_sieve(EodSink *sink, const EodRecord *record)
{
	EodReading *reading = (EodReading *) sink;
	EodSieveEnd end = eod_sieve_put(reading->sieve, record);

	return likely(end == EOD_SIEVE_GOES_ON) ||
		   stop(reading, end == EOD_SIEVE_VIOLATION ? EOD_STOP_VIOLATION
													: EOD_STOP_UNSIFTED);
}

static bool
poll_reading(EodSink *sink, int64 rows, int64 null_groups)
{
	EodReading *reading = (EodReading *) sink;
	int64 total = (int64) pg_atomic_add_fetch_u64(&reading->tally->rows, rows);

	if (null_groups > 0)
		pg_atomic_add_fetch_u64(&reading->tally->null_groups, null_groups);
	eod_job_advance(reading->job, EOD_READING, total - reading->reported);
	reading->reported = total;
	return eod_reading_stops(reading) == 0;
}

EodReading *
eod_reading_begin(EodJob *job, EodRelation *relation, const EodPlan *plan,
				  EodFetcher *fetcher, size_t memory, bool shared)
{
	EodReading *reading = eod_job_alloc0(job, sizeof(EodReading));

	reading->sink =
		(EodSink){.put = put_record, .poll = poll_reading, .fetcher = fetcher};
	reading->job = job;
	reading->relation = relation;
	reading->plan = plan;
	reading->tally = &reading->own_tally;
	reading->shared = shared;
	eod_tally_init(reading->tally, NULL);
	eod_job_phase(job, EOD_READING, relation->storage.estimated_rows);
	if (plan->way.sieves)
	{
		reading->sink.put = put_in_sieve;
		reading->sieve =
			eod_sieve_begin(job, plan, fetcher, memory,
							plan->way.rows / (plan->way.workers + 1));
		return reading;
	}

	if (plan->request.stop_early)
		reading->probe_memory = Min(memory / 8, MAX_PROBE_MEMORY);

	/* The first window opens late, to spare a tiny table the work. */
	reading->window_rows = reading->window_edge = FIRST_WINDOW;
	reading->collector = eod_collector_begin(
		eod_job_begin_part(job, memory - reading->probe_memory), plan->format);
	return reading;
}

bool
eod_reading_read(EodReading *reading, const EodBlocks *blocks)
{
	static const uint32 reasons[] = {[EOD_READ_UNSETTLED] = EOD_STOP_UNSETTLED,
									 [EOD_READ_REDIRECTED] =
										 EOD_STOP_REDIRECTED,
									 [EOD_READ_PROJECTED] = EOD_STOP_PROJECTED,
									 [EOD_READ_UNSHARED] = EOD_STOP_UNSHARED};
	EodReadEnd end;

	if (reading->sieve != NULL && blocks != NULL &&
		blocks->first != reading->next_block)
		eod_sieve_jump(reading->sieve, blocks->first);
	reading->next_block = blocks != NULL ? blocks->end : 0;
	end = eod_read(reading->relation, reading->plan, blocks, &reading->sink);
	for (int i = 0; i < eod_relation_words(reading->relation); i++)
		pg_atomic_fetch_or_u64(&reading->tally->null_columns[i],
							   reading->sink.null_columns.words[i]);
	if (end != EOD_READ_DONE)
		stop(reading, reasons[end]);
	return eod_reading_stops(reading) == 0;
}

EodSorter *
eod_reading_finish(EodReading *reading)
{
	EodSorter *sorter;

	reading->format = reading->plan->format;
	if (reading->probe != NULL)
		eod_collector_end(reading->probe);
	if (eod_reading_stops(reading) != 0 &&
		!(reading->stops & EOD_STOP_VIOLATION))
	{
		eod_collector_end(reading->collector);
		return eod_sorter_begin(reading->job,
								reading->plan->format->layout.width, 0, 0);
	}
	sorter = eod_collector_finish(reading->collector);
	reading->format = reading->collector->format;
	eod_job_phase(reading->job, EOD_SORTING, (int64) sorter->count);
	return sorter;
}

EodStream *
eod_reading_sifted(EodReading *reading)
{
	return eod_reading_stops(reading) == 0
			   ? eod_sieve_finish(reading->sieve)
			   : eod_spool_rows(eod_spool_begin(reading->job, 0), 1);
}
