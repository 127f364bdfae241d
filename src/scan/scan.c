/*
 * scan.c
 *		Read a relation into the sorted rows of a dependency.
 *
 * A scan starts with the fastest plan that might work, and starts again with a
 * more careful one if it does not.  Nothing is carried from one attempt to the
 * next, so a result always comes from one reading of the relation.
 */
#include "postgres.h"

#include "catalog/pg_class.h"

#include "order/sweep.h"
#include "scan/parallel.h"
#include "scan/scan.h"

typedef struct Attempt
{
	EodJob *job; /* a part */
	EodCaution caution;
	EodReading *reading;
	EodParallel *parallel; /* NULL if it is serial */
	EodSorter *sorter;	   /* this process's rows */
} Attempt;

/* A view may be slow or have effects, so it is read only once. */
static Attempt
first_attempt(const EodRelation *relation)
{
	return (Attempt){.caution.rank_numeric = relation->kind == RELKIND_VIEW};
}

static void
read_relation(Attempt *attempt, EodJob *job, const EodDependency *dependency,
			  const EodRequest *request, size_t memory)
{
	const EodRelation *relation = dependency->relation;
	EodPlan *plan = eod_plan(dependency, request, attempt->caution);
	int nworkers = eod_parallel_workers(relation, plan, memory);
	EodFetcher *fetcher = NULL;

	attempt->job = eod_job_begin_part(job, 0);
	if (eod_plan_has_ids(plan))
		fetcher = eod_fetcher_begin(attempt->job, relation, &request->shown,
									job->budget / 16);

	memory /= nworkers + 1;
	attempt->reading =
		eod_reading_begin(attempt->job, relation, plan, fetcher, memory);
	attempt->parallel = NULL;
	if (nworkers > 0)
		attempt->parallel =
			eod_parallel_read(attempt->reading, nworkers, memory);
	else
		eod_reading_read(attempt->reading, NULL);
	attempt->sorter = eod_reading_finish(attempt->reading);
}

static EodStream *
sorted_stream(Attempt *attempt)
{
	EodStream *stream = eod_sorter_stream(attempt->sorter);

	eod_job_phase(attempt->job, EOD_CHECKING,
				  eod_reading_rows(attempt->reading));
	return attempt->parallel != NULL
			   ? eod_parallel_merge(attempt->parallel, stream)
			   : stream;
}

/* End the reading.  If its plan did not work, discard it and return false. */
static bool
conclude(Attempt *attempt)
{
	uint32 stops;

	if (attempt->parallel != NULL)
		eod_parallel_end(attempt->parallel);
	stops = eod_reading_stops(attempt->reading);
	if (!(stops & (EOD_STOP_PROJECTED | EOD_STOP_LONG_NUMERIC)))
		return true;

	attempt->caution.name_columns |= (stops & EOD_STOP_PROJECTED) != 0;
	attempt->caution.rank_numeric |= (stops & EOD_STOP_LONG_NUMERIC) != 0;
	eod_job_end_part(attempt->job);
	return false;
}

bool
eod_scan_holds(EodJob *job, const EodDependency *dependency, int64 *rows_total,
			   int64 *rows_checked)
{
	const EodRequest request = {.stop_early = true};
	Attempt attempt = first_attempt(dependency->relation);
	EodSweep sweep = {.op = dependency->op};
	bool holds;

	do
	{
		read_relation(&attempt, job, dependency, &request, job->budget);
		holds = eod_sweep_stream(attempt.job,
								 &attempt.reading->plan->format->layout,
								 sorted_stream(&attempt), &sweep);
	} while (!conclude(&attempt));

	Assert(!holds || eod_reading_stops(attempt.reading) == 0);
	*rows_total = eod_reading_rows(attempt.reading);
	*rows_checked = sweep.kept;
	eod_job_end_part(attempt.job);
	return holds;
}

static EodSpool *
sorted_spool(Attempt *attempt, size_t memory)
{
	EodSpool *spool;

	if (attempt->parallel == NULL)
		return eod_sorter_spool(attempt->sorter);

	spool = eod_spool_begin(attempt->job, memory);
	eod_spool_append_stream(spool, sorted_stream(attempt));
	eod_spool_trim(spool);
	eod_sorter_end(attempt->sorter);
	return spool;
}

EodScan *
eod_scan(EodJob *job, const EodDependency *dependency,
		 const EodRequest *request)
{
	EodScan *scan = eod_job_alloc(job, sizeof(EodScan));
	Attempt attempt = first_attempt(dependency->relation);
	EodSpool *spool;

	do
	{
		read_relation(&attempt, job, dependency, request, job->budget / 2);
		spool = sorted_spool(&attempt, job->budget / 2);
	} while (!conclude(&attempt));

	scan->plan = attempt.reading->plan;
	scan->rows =
		(EodRows){job, scan->plan->format->layout, dependency->op, spool,
				  (int64) (eod_spool_size(spool) /
						   eod_row_bytes(scan->plan->format->layout.width))};
	scan->fetcher = attempt.reading->sink.fetcher;
	scan->rows_total = eod_reading_rows(attempt.reading);
	scan->stopped = eod_reading_stops(attempt.reading) != 0;
	return scan;
}
