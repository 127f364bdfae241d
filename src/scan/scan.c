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
	EodPass *pass;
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
	EodOrigins *origins = NULL;

	attempt->job = eod_job_begin_part(job, 0);
	if (eod_plan_has_ids(plan))
		origins = eod_origins_begin(attempt->job, relation, &request->shown,
									job->budget / 16);

	memory /= nworkers + 1;
	attempt->pass =
		eod_pass_begin(attempt->job, relation, plan, origins, memory);
	attempt->parallel = NULL;
	if (nworkers > 0)
		attempt->parallel = eod_parallel_read(attempt->pass, nworkers, memory);
	else
		eod_pass_read(attempt->pass, NULL);
	attempt->sorter = eod_pass_finish(attempt->pass);
}

static EodStream *
sorted_stream(Attempt *attempt)
{
	EodStream *stream = eod_sorter_stream(attempt->sorter);

	eod_job_phase(attempt->job, EOD_CHECKING, eod_pass_rows(attempt->pass));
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
	stops = eod_pass_stops(attempt->pass);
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
		holds = eod_sweep_stream(attempt.job, &attempt.pass->plan->layout,
								 sorted_stream(&attempt), &sweep);
	} while (!conclude(&attempt));

	Assert(!holds || eod_pass_stops(attempt.pass) == 0);
	*rows_total = eod_pass_rows(attempt.pass);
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

	scan->plan = attempt.pass->plan;
	scan->rows = (EodRows){job, scan->plan->layout, dependency->op, spool,
						   (int64) (eod_spool_size(spool) /
									eod_row_bytes(scan->plan->layout.width))};
	scan->origins = attempt.pass->sink.origins;
	scan->rows_total = eod_pass_rows(attempt.pass);
	scan->stopped = eod_pass_stops(attempt.pass) != 0;
	return scan;
}
