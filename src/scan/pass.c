/*
 * pass.c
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
#include "scan/pass.h"

#define FIRST_WINDOW 256
#define LAST_WINDOW 16384
#define WINDOW_GROWTH 4
#define WINDOW_SPACING 32
#define MAX_PROBE_MEMORY ((size_t) 4 * 1024 * 1024)

static bool
stop(EodPass *pass, uint32 reason)
{
	pass->stops |= reason;
	pg_atomic_fetch_or_u32(&pass->tally->stops, reason);
	return false;
}

/* If the collector's rows in memory have a violation, keep only those. */
static bool
check_collected(EodPass *pass, EodCollector *collector)
{
	const EodPlan *plan = pass->plan;
	EodSorter *sorter = eod_collector_finish(collector);

	eod_sorter_sort_memory(sorter);
	if (eod_array_holds(pass->job, &plan->layout, plan->op,
						plan->request.candidates.words, sorter->rows,
						sorter->count))
		return true;

	eod_sorter_drop_runs(sorter);
	if (collector != pass->collector)
		eod_collector_end(pass->collector);
	pass->collector = collector;
	return stop(pass, EOD_STOP_VIOLATION);
}

static pg_noinline bool
cross_window_edge(EodPass *pass)
{
	EodCollector *probe = pass->probe;

	if (probe == NULL)
	{
		pass->probe = eod_collector_begin(
			eod_job_begin_aside(pass->job, pass->probe_memory), pass->plan);
		pass->window_edge += pass->window_rows;
		return true;
	}

	pass->probe = NULL;
	if (!check_collected(pass, probe))
		return false;
	eod_collector_end(probe);
	if (pass->window_rows < LAST_WINDOW)
	{
		pass->window_rows *= WINDOW_GROWTH;
		pass->window_edge++;
	}
	else
		pass->window_edge += pass->window_rows * (WINDOW_SPACING - 1);
	return true;
}

static pg_noinline void
put_in_probe(EodPass *pass, const EodRecord *record)
{
	/* The main collector took it, so this one will. */
	(void) eod_collector_put(pass->probe, record);
}

static bool
put_record(EodSink *sink, const EodRecord *record)
{
	EodPass *pass = (EodPass *) sink;
	EodCollector *collector = pass->collector;

	if (unlikely(!eod_collector_put(collector, record)))
		return stop(pass, EOD_STOP_LONG_NUMERIC);
	if (!pass->plan->request.stop_early)
		return true;

	if (pass->probe != NULL)
		put_in_probe(pass, record);
	if (unlikely(++pass->collected == pass->window_edge) &&
		!cross_window_edge(pass))
		return false;
	if (collector->sorter != NULL && eod_sorter_is_full(collector->sorter))
		return check_collected(pass, collector);
	return true;
}

static bool
poll_pass(EodSink *sink, int64 rows)
{
	EodPass *pass = (EodPass *) sink;
	int64 total = (int64) pg_atomic_add_fetch_u64(&pass->tally->rows, rows);
	int64 max_rows = pass->plan->request.max_rows;

	eod_job_advance(pass->job, EOD_READING, total - pass->reported);
	pass->reported = total;
	if (max_rows > 0 && total > max_rows)
		return stop(pass, EOD_STOP_MAX_ROWS);
	return eod_pass_stops(pass) == 0;
}

EodPass *
eod_pass_begin(EodJob *job, const EodRelation *relation, const EodPlan *plan,
			   EodOrigins *origins, size_t memory)
{
	EodPass *pass = eod_job_alloc0(job, sizeof(EodPass));

	pass->sink = (EodSink){put_record, poll_pass, origins};
	pass->job = job;
	pass->relation = relation;
	pass->plan = plan;
	pass->tally = &pass->own_tally;
	pg_atomic_init_u32(&pass->tally->stops, 0);
	pg_atomic_init_u64(&pass->tally->rows, 0);
	if (plan->request.stop_early)
		pass->probe_memory = Min(memory / 8, MAX_PROBE_MEMORY);

	/* The first window opens late, to spare a tiny table the work. */
	pass->window_rows = pass->window_edge = FIRST_WINDOW;
	pass->collector = eod_collector_begin(
		eod_job_begin_part(job, memory - pass->probe_memory), plan);
	eod_job_phase(job, EOD_READING, relation->estimated_rows);
	return pass;
}

bool
eod_pass_read(EodPass *pass, const EodBlocks *blocks)
{
	if (!eod_read(pass->relation, pass->plan, blocks, &pass->sink))
		stop(pass, EOD_STOP_PROJECTED);
	return eod_pass_stops(pass) == 0;
}

EodSorter *
eod_pass_finish(EodPass *pass)
{
	EodSorter *sorter;

	if (pass->probe != NULL)
		eod_collector_end(pass->probe);
	if (eod_pass_stops(pass) != 0 && !(pass->stops & EOD_STOP_VIOLATION))
	{
		eod_collector_end(pass->collector);
		return eod_sorter_begin(pass->job, pass->plan->layout.width, 0);
	}
	sorter = eod_collector_finish(pass->collector);
	eod_job_phase(pass->job, EOD_SORTING, (int64) sorter->count);
	return sorter;
}
