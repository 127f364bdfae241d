/*
 * scan.c
 *		Read a relation into the sorted rows of a dependency.
 *
 * An attempt to read can turn out not to work, nearly always before its first
 * row.  The relation then learns what to do otherwise, and we start again.
 * No row is carried from one attempt to the next, so a result always comes
 * from one reading of the relation, under one snapshot.  That goes for a sieve
 * too: its hints only change which rows it lets through.
 */
#include "postgres.h"

#include "order/streak.h"
#include "order/sweep.h"
#include "question/sources.h"
#include "scan/parallel.h"
#include "scan/review.h"
#include "scan/scan.h"

/* Each after the first few needs a change to the relation within a moment. */
#define MAX_ATTEMPTS 100

/*
 * One reading finds the late rows, the next the groups that fail; then one
 * more.
 */
#define MAX_SIEVES 3

typedef struct Attempt
{
	EodJob *caller;
	const EodDependency *dependency;
	const EodRequest *request;
	int number;
	int nsieves;	/* whose rows did not suffice, */
	EodHints hints; /* and what those have taught */

	EodJob *job; /* a part */
	EodReading *reading;
	EodParallel *parallel; /* NULL if it is serial */
	EodRows rows;		   /* once they are sorted */
} Attempt;

/* Rows that are not sifted may take "memory". */
static void
read_relation(Attempt *attempt, size_t memory)
{
	EodJob *job = attempt->caller;
	EodRelation *relation = attempt->dependency->relation;
	EodPlan *plan = eod_plan(attempt->dependency, attempt->request, memory);
	int nworkers = plan->way.workers;
	EodFetcher *fetcher = NULL;

	plan->hints = attempt->hints;
	attempt->job = eod_job_begin_part(job, 0);
	if (eod_plan_has_ids(plan))
		fetcher =
			eod_fetcher_begin(attempt->job, relation, &attempt->request->shown,
							  plan->way.shows_addresses, job->budget / 16);

	memory = (plan->way.sieves ? job->budget : memory) / (nworkers + 1);
	attempt->reading = eod_reading_begin(attempt->job, relation, plan, fetcher,
										 memory, nworkers > 0);
	attempt->parallel = NULL;
	if (nworkers > 0)
		attempt->parallel =
			eod_parallel_read(attempt->reading, nworkers, memory);
	else
		eod_reading_read(attempt->reading, NULL);
}

static EodStream *
sorted_stream(Attempt *attempt, EodSorter *sorter)
{
	EodStream *stream = eod_sorter_stream(sorter);

	eod_job_phase(attempt->job, EOD_CHECKING,
				  eod_reading_rows(attempt->reading));
	return attempt->parallel != NULL
			   ? eod_parallel_merge(attempt->parallel, stream)
			   : stream;
}

static void
sort_all_rows(Attempt *attempt, size_t memory)
{
	EodSorter *sorter = eod_reading_finish(attempt->reading);
	EodSpool *spool;

	if (attempt->parallel == NULL)
		spool = eod_sorter_spool(sorter);
	else
	{
		spool = eod_spool_begin(attempt->job, memory);
		eod_spool_append_stream(spool, sorted_stream(attempt, sorter));
		eod_spool_trim(spool);
		eod_sorter_end(sorter);
	}
	attempt->rows =
		eod_rows_in(attempt->caller, spool, &attempt->reading->format->layout,
					attempt->dependency->op);
}

static void
sort_sifted_rows(Attempt *attempt)
{
	EodReading *reading = attempt->reading;
	const EodPlan *plan = reading->plan;
	size_t budget = attempt->caller->budget;
	EodStream *stream = eod_reading_sifted(reading);
	EodCollector *collector = eod_collector_begin(
		eod_job_begin_part(attempt->job, budget / 2), plan->format);
	EodSpool *skipped = eod_spool_begin(attempt->job, budget / 32);

	eod_collect_sifted(stream, plan, collector, skipped);
	eod_sieve_end(reading->sieve);
	for (int i = 0;
		 attempt->parallel != NULL &&
		 (stream = eod_worker_stream(attempt->parallel, i, 1)) != NULL;
		 i++)
		eod_collect_sifted(stream, plan, collector, skipped);

	eod_job_phase(attempt->job, EOD_SORTING,
				  (int64) eod_collector_finish(collector)->count);
	reading->format = collector->format;
	attempt->rows = eod_collector_rows(collector, plan->op);
	attempt->rows.job = attempt->caller;
	attempt->rows.skipped = skipped;
}

/*
 * End the reading.  If it did not work, prepare for another and return false.
 */
static bool
conclude(Attempt *attempt)
{
	EodRelation *relation = attempt->reading->relation;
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
	relation->setbacks.unshared |= (stops & EOD_STOP_UNSHARED) != 0;
	relation->setbacks.unsifted |= (stops & EOD_STOP_UNSIFTED) != 0;
	if (stops & EOD_STOP_UNSIFTED)
		ereport(DEBUG1, errmsg_internal("eod's sieve gives way"));
	if (stops & (EOD_STOP_UNSETTLED | EOD_STOP_REDIRECTED))
		eod_settle(attempt->caller, relation);
	return false;
}

/* Likewise, after a sieve whose reading is concluded. */
static bool
sifted_rows_suffice(Attempt *attempt)
{
	EodReview review = eod_review(attempt->caller, attempt->reading->plan,
								  &attempt->rows, &attempt->hints);

	ereport(DEBUG1,
			errmsg_internal(
				"eod's sieve let %lld of %lld rows through, which is %s",
				(long long) attempt->rows.count,
				(long long) eod_reading_rows(attempt->reading),
				review == EOD_ROWS_SUFFICE ? "enough" : "not enough"));
	if (review == EOD_ROWS_SUFFICE)
		return true;
	attempt->reading->relation->setbacks.unsifted =
		review == EOD_READ_ALL_ROWS || ++attempt->nsieves == MAX_SIEVES;
	eod_job_end_part(attempt->job);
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

static int64
count_checked(const EodRows *rows)
{
	EodWindow window = eod_window(rows->job, rows->spool, EOD_BLOCK_BYTES);

	return eod_count_rows(rows, &window, (EodRange){0, rows->count});
}

/* A violation among some of the rows is one among all. */
static bool
try_to_decide(Attempt *attempt, EodSweep *sweep, bool *holds)
{
	EodReading *reading;

	read_relation(attempt, attempt->caller->budget);
	reading = attempt->reading;
	if (reading->sieve == NULL)
	{
		*holds = eod_sweep_stream(
			attempt->job, &reading->plan->format->layout,
			sorted_stream(attempt, eod_reading_finish(reading)), sweep);
		return conclude(attempt);
	}

	sort_sifted_rows(attempt);
	if (!conclude(attempt))
		return false;
	*holds =
		eod_reading_stops(reading) == 0 && eod_sweep(&attempt->rows, sweep);
	sweep->kept = count_checked(&attempt->rows);
	return !*holds || sifted_rows_suffice(attempt);
}

bool
eod_scan_holds(EodJob *job, const EodDependency *dependency, EodCounts *counts)
{
	const EodRequest request = {
		.need = EOD_NEED_BREAKS, .stop_early = true, .any_group_order = true};
	Attempt attempt = {
		.caller = job, .dependency = dependency, .request = &request};
	EodSweep sweep = {.op = dependency->op};
	bool holds;

	while (!try_to_decide(&attempt, &sweep, &holds))
		;
	Assert(!holds || eod_reading_stops(attempt.reading) == 0);
	*counts = count_rows(attempt.reading, sweep.kept, sweep.compared);
	eod_job_end_part(attempt.job);
	return holds;
}

static bool
try_to_scan(Attempt *attempt)
{
	read_relation(attempt, attempt->caller->budget / 2);
	if (attempt->reading->sieve == NULL)
	{
		sort_all_rows(attempt, attempt->caller->budget / 2);
		return conclude(attempt);
	}
	sort_sifted_rows(attempt);
	return conclude(attempt) && sifted_rows_suffice(attempt);
}

EodScan *
eod_scan(EodJob *job, const EodDependency *dependency,
		 const EodRequest *request)
{
	EodScan *scan = eod_job_alloc(job, sizeof(EodScan));
	Attempt attempt = {
		.caller = job, .dependency = dependency, .request = request};

	Assert(!request->stop_early || request->need == EOD_NEED_ALL_ROWS);
	while (!try_to_scan(&attempt))
		;
	scan->format = attempt.reading->format;
	scan->rows = attempt.rows;
	scan->fetcher = attempt.reading->sink.fetcher;
	scan->counts = count_rows(attempt.reading, count_checked(&scan->rows),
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
