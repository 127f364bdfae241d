/*
 * scan.c
 *		Read a relation into the sorted rows of a dependency.
 *
 * An attempt to read can turn out not to work, nearly always before its first
 * row.  The relation then learns what to do otherwise, and we start again.
 * Nothing is carried from one attempt to the next, so a result always comes
 * from one reading of the relation, under one snapshot.
 */
#include "postgres.h"

#include "order/sweep.h"
#include "question/sources.h"
#include "scan/parallel.h"
#include "scan/scan.h"

/* Each after the first few needs a change to the relation within a moment. */
#define MAX_ATTEMPTS 100

typedef struct Attempt
{
	int number;
	EodJob *job; /* a part */
	EodReading *reading;
	EodParallel *parallel; /* NULL if it is serial */
	EodSorter *sorter;	   /* this process's rows */
} Attempt;

static void
read_relation(Attempt *attempt, EodJob *job, const EodDependency *dependency,
			  const EodRequest *request, size_t memory)
{
	EodRelation *relation = dependency->relation;
	EodPlan *plan = eod_plan(dependency, request, memory);
	int nworkers = plan->way.workers;
	EodFetcher *fetcher = NULL;

	attempt->job = eod_job_begin_part(job, 0);
	if (eod_plan_has_ids(plan))
		fetcher =
			eod_fetcher_begin(attempt->job, relation, &request->shown,
							  plan->way.shows_addresses, job->budget / 16);

	memory /= nworkers + 1;
	attempt->reading = eod_reading_begin(attempt->job, relation, plan, fetcher,
										 memory, nworkers > 0);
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

/*
 * End the reading.  If it did not work, prepare for another and return false.
 */
static bool
conclude(Attempt *attempt)
{
	EodRelation *relation = attempt->reading->relation;
	EodJob *job = attempt->job->parent;
	uint32 stops;

	if (attempt->parallel != NULL)
		eod_parallel_end(attempt->parallel);
	stops = eod_reading_stops(attempt->reading);
	if ((stops & ~EOD_STOP_VIOLATION) == 0)
		return true;
	if (++attempt->number == MAX_ATTEMPTS)
		ereport(
			ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
			errmsg("could not read \"%s\" in one state", relation->name),
			errdetail(
				"Each of %d plans looked for its rows in other places than the one before.",
				MAX_ATTEMPTS),
			errhint("Run the statement again, or check a copy of the rows."));

	eod_job_end_part(attempt->job);
	relation->setbacks.redirected |= (stops & EOD_STOP_REDIRECTED) != 0;
	relation->setbacks.projected |= (stops & EOD_STOP_PROJECTED) != 0;
	relation->setbacks.unshared |= (stops & EOD_STOP_LONG_NUMERIC) != 0;
	if (stops & (EOD_STOP_UNSETTLED | EOD_STOP_REDIRECTED))
		eod_settle(job, relation);
	return false;
}

static EodCounts
count_rows(EodReading *reading, int64 checked, bool compared)
{
	EodCounts counts = {
		.total = eod_reading_rows(reading),
		.null_groups = (int64) pg_atomic_read_u64(&reading->tally->null_groups),
		.checked = checked,
		.compared = compared};

	for (int i = 0; i < EOD_SET_WORDS; i++)
		counts.null_columns.words[i] =
			pg_atomic_read_u64(&reading->tally->null_columns[i]) &
			reading->plan->embedding.words[i];
	return counts;
}

bool
eod_scan_holds(EodJob *job, const EodDependency *dependency, EodCounts *counts)
{
	const EodRequest request = {.stop_early = true, .any_group_order = true};
	Attempt attempt = {0};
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
	*counts = count_rows(attempt.reading, sweep.kept, sweep.compared);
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
	Attempt attempt = {0};
	EodSpool *spool;

	do
	{
		read_relation(&attempt, job, dependency, request, job->budget / 2);
		spool = sorted_spool(&attempt, job->budget / 2);
	} while (!conclude(&attempt));

	scan->format = attempt.reading->format;
	scan->rows = eod_rows_in(job, spool, &scan->format->layout, dependency->op);
	scan->fetcher = attempt.reading->sink.fetcher;
	scan->counts = count_rows(attempt.reading, scan->rows.count,
							  eod_has_pair(&scan->rows, NULL));
	return scan;
}

static Datum
fetch_value(void *fetcher, EodWord id, int column)
{
	bool null;

	return heap_getattr(eod_fetch(fetcher, id).tuple,
						eod_fetcher_attnum(fetcher, column),
						eod_fetcher_desc(fetcher), &null);
}

EodSeries
eod_series_of(const EodScan *scan)
{
	return (EodSeries){scan->rows, scan->format, {fetch_value, scan->fetcher}};
}
