/*
 * scan.c
 *		Read a relation into the sorted rows of a dependency.
 *
 * This file drives the rest of its folder.  One pass over the relation goes
 * through these steps:
 *
 * 1. Choose a strategy, that is, the fast paths to take (strategy.c).
 * 2. Read the rows, alone (reader.c) or with workers (parallel.c).
 * 3. Sort them, or only those that a sieve let pass.
 * 4. See whether the pass has an answer, or a reason to read again (stop.h).
 *    If a sieve lacks only the rows of a few groups, ask an index for those.
 * 5. Count the rows that conditions left out, if that is wanted and not done.
 *
 * No row is carried from one pass to the next.  So a result always comes from
 * one pass, under one snapshot.  That goes for a sieve too: what it learns from
 * an earlier pass only changes which rows it lets through.
 */
#include "postgres.h"

#include "order/omitted.h"
#include "order/sweep.h"
#include "question/sources.h"
#include "scan/group_filter.h"
#include "scan/parallel.h"
#include "scan/scan.h"

/*
 * How often we may start to read.  A few restarts give up a fast path each.
 * Any further one means that concurrent DDL has moved the rows, so this many
 * mean that it never stops.
 */
#define MAX_PASSES 100

typedef struct Driver
{
	EodJob *caller;
	const EodDependency *dependency;
	const EodScanSpec *spec;
	const EodKeepList *keep; /* what earlier sieves wrongly omitted, or NULL */
	int64 sieved; /* the rows that the latest sieve took, or 0 before it */

	/*
	 * If the caller only asks whether the dependency holds, this is the sweep
	 * that tells.  The sorted rows then need not be kept.
	 */
	EodSweep *sweep;

	/* The rest is for the latest pass, and lasts as long as its subjob. */
	EodJob *job;
	EodPass *pass;
	EodReader *reader;
	EodParallel *parallel; /* NULL unless workers are running */
	const EodRowFormat *format;
	EodRows rows;
	EodSpool *passed;		 /* what all sieves let pass, as they wrote it */
	EodCollector *collector; /* which has sorted that */
	bool holds;				 /* set only if there is a sweep */
	int64 total;			 /* see EodCounts.all_rows */
} Driver;

/* The memory for a pass that sorts all rows.  Rows that are kept get half. */
static size_t
sort_memory(const Driver *driver)
{
	return driver->caller->budget / (driver->sweep != NULL ? 1 : 2);
}

/*
 * The limit of the lots that the next sieve must keep for the request's sample.
 * The first goes by an estimate of the rows.  If the sample would be much of
 * those, it is left to the second pass, which only a failing group brings.
 */
static uint64
lots_to_keep(const Driver *driver)
{
	int size = driver->spec->request.sample_size;
	uint64 limit = eod_limit_of_lots(
		size, driver->sieved > 0 ? driver->sieved
								 : driver->pass->strategy.expected_rows);

	return size > 0 && (driver->sieved > 0 || limit < EOD_ALL_LOTS / 16) ? limit
																		 : 0;
}

/* Decide how the next pass reads, in a new subjob. */
static void
begin_pass(Driver *driver)
{
	const EodScanSpec *spec = driver->spec;
	EodRelation *relation = driver->dependency->relation;
	EodPass *pass;
	EodSievePlan *sieve;

	driver->job = eod_subjob_begin(driver->caller, 0);
	driver->pass = pass = eod_job_alloc(driver->job, sizeof(EodPass));
	*pass = (EodPass){
		.relation = relation,
		.spec = spec,
		.strategy = eod_choose_strategy(relation, spec, sort_memory(driver))};
	if (!pass->strategy.sieves)
		return;

	pass->sieve = sieve = eod_job_alloc(driver->job, sizeof(EodSievePlan));
	*sieve = (EodSievePlan){
		.format = eod_sieve_format(spec->format, driver->dependency->rule),
		.rule = driver->dependency->rule,
		.coverage = spec->request.coverage,
		.stop_early = spec->request.stop_early,
		.ids_are_addresses = pass->strategy.form.fetches,
		.copies_rows = eod_spec_has_ids(spec) && !pass->strategy.form.fetches,
		.has_new_rows = spec->is_new != NIL,
		.keep = driver->keep,
	};

	if (pass->strategy.form.fetches)
		sieve->keeps_lots = lots_to_keep(driver);
}

/* Read the leader's share of the rows.  Any workers may still be running. */
static void
read_rows(Driver *driver)
{
	const EodPass *pass = driver->pass;
	size_t budget = driver->caller->budget;
	size_t memory_each = (pass->sieve != NULL ? budget : sort_memory(driver)) /
						 (pass->strategy.workers + 1);
	EodFetcher *fetcher = NULL;

	if (eod_spec_has_ids(pass->spec))
		fetcher = eod_fetcher_begin(
			driver->job, pass->relation, &pass->spec->request.shown,
			pass->strategy.shows_addresses, budget / 16);
	driver->reader = eod_reader_begin(driver->job, pass, fetcher, memory_each);
	if (pass->strategy.workers > 0)
		driver->parallel = eod_parallel_read(driver->reader, memory_each);
	else
		eod_reader_read(driver->reader, NULL);
}

/* Stream the sorted rows of all processes, given those of the leader. */
static EodStream *
sorted_stream(Driver *driver, EodSorter *sorter)
{
	EodStream *stream = eod_sorter_stream(sorter);

	eod_job_phase(driver->job, EOD_CHECKING, eod_reader_rows(driver->reader));
	return driver->parallel != NULL
			   ? eod_parallel_merge(driver->parallel, stream)
			   : stream;
}

/* Sweep the rows of a pass without a sieve as they leave the sorters. */
static void
sweep_all_rows(Driver *driver)
{
	EodSorter *sorter = eod_reader_finish(driver->reader, &driver->format);

	driver->holds =
		eod_sweep_stream(driver->job, &driver->format->layout,
						 sorted_stream(driver, sorter), driver->sweep);
}

/* Sort the rows of a pass without a sieve, and keep them. */
static void
sort_all_rows(Driver *driver)
{
	EodSorter *sorter = eod_reader_finish(driver->reader, &driver->format);
	EodSpool *spool;

	if (driver->parallel == NULL)
		spool = eod_sorter_spool(sorter);
	else
	{
		spool = eod_spool_begin(driver->job, sort_memory(driver));
		eod_spool_append_stream(spool, sorted_stream(driver, sorter));
		eod_spool_trim(spool);
		eod_sorter_end(sorter);
	}
	driver->rows = eod_rows_in(driver->caller, spool, &driver->format->layout,
							   driver->spec->op);
}

/* Gather what the sieves of all processes have let pass. */
static void
gather_passed_rows(Driver *driver)
{
	EodStream *stream;

	driver->passed = eod_spool_begin(driver->job, driver->caller->budget / 16);
	eod_spool_append_stream(driver->passed,
							eod_reader_passed_rows(driver->reader));
	eod_sieve_end(driver->reader->sieve);
	for (int i = 0;
		 driver->parallel != NULL &&
		 (stream = eod_worker_stream(driver->parallel, i, 1)) != NULL;
		 i++)
		eod_spool_append_stream(driver->passed, stream);
}

/*
 * Sort the rows that passed, and keep them.  Unless "again" is NULL, it has the
 * rows that take the place of those of the groups in the plan's keep list.
 */
static void
sort_passed_rows(Driver *driver, const EodSievePlan *plan, EodSpool *again)
{
	size_t budget = driver->caller->budget;
	EodCollector *collector = eod_collector_begin(
		eod_subjob_begin(driver->job, budget / 2), plan->format);
	EodSpool *omitted = eod_spool_begin(driver->job, budget / 32);

	eod_collect_passed_rows(driver->passed, again, plan, collector, omitted);
	eod_job_phase(driver->job, EOD_SORTING,
				  (int64) eod_collector_finish(collector)->count);
	driver->collector = collector;
	driver->format = collector->format;
	driver->rows = eod_collector_rows(collector, driver->spec->op);
	driver->rows.job = driver->caller;
	driver->rows.omitted = omitted;
}

/* Count the rows of a set, omitted ones included. */
static int64
count_all_rows(const EodRows *rows)
{
	EodReadBuffer buffer =
		eod_read_buffer(rows->job, rows->spool, EOD_BLOCK_BYTES);

	return eod_count_rows(rows, &buffer, (EodRange){0, rows->stored});
}

/*
 * Can the groups that a sieve lacks be read by themselves?  Their rows must get
 * the same ids as before.  And if the sample is too small, all groups must add
 * to it.
 */
static bool
may_read_groups_again(const Driver *driver)
{
	const EodRequest *request = &driver->spec->request;

	return driver->pass->strategy.form.fetches &&
		   driver->pass->sieve->keeps_lots >=
			   eod_limit_of_lots(request->sample_size / 4 * 3, driver->sieved);
}

/*
 * Sieve the groups of the keep list again, if an index makes that pay, and see
 * whether that is enough.  The counts of the pass stay those of all rows.
 */
static EodStop
read_groups_again(Driver *driver)
{
	EodJob *job = eod_subjob_begin(driver->job, 0);
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodSievePlan plan = *driver->pass->sieve;
	EodPass pass = {.relation = driver->pass->relation,
					.spec = eod_spec_for_groups(
						driver->dependency, driver->spec, &driver->rows,
						driver->reader->fetcher, driver->keep, driver->sieved),
					.strategy = {.form = {.addresses = true, .fetches = true},
								 .rows_come_fast = true,
								 .sieves = true},
					.sieve = &plan};
	EodSpool *again = eod_spool_begin(job, driver->caller->budget / 4);
	EodReader *reader;

	MemoryContextSwitchTo(old);
	if (pass.spec == NULL)
		return EOD_RETRY_WITH_MORE_ROWS;
	eod_collector_end(driver->collector);
	plan.keep = driver->keep;
	plan.is_for_listed = true;
	reader = eod_reader_begin(job, &pass, NULL, driver->caller->budget / 2);
	if (!eod_reader_read(reader, NULL))
		return eod_reader_stops(reader);
	eod_spool_append_stream(again, eod_reader_passed_rows(reader));
	eod_sieve_end(reader->sieve);
	sort_passed_rows(driver, &plan, again);
	eod_subjob_end(job);
	return eod_sieve_verify(driver->caller, &plan, &driver->rows,
							&driver->keep);
}

/*
 * Do the rows that the sieve let pass decide the answer?  If not, note what the
 * next pass must keep, and return how to read again.
 */
static EodStop
conclude_sieve(Driver *driver)
{
	EodStop stop;

	sort_passed_rows(driver, driver->pass->sieve, NULL);
	driver->sieved = count_all_rows(&driver->rows);
	if (driver->sweep != NULL)
	{
		driver->holds = eod_reader_stops(driver->reader) == EOD_NO_STOP &&
						eod_sweep(&driver->rows, driver->sweep);
		driver->sweep->kept = driver->sieved;

		/* A violation among some of the rows is one among all. */
		if (!driver->holds)
			return EOD_NO_STOP;
	}
	stop = eod_sieve_verify(driver->caller, driver->pass->sieve, &driver->rows,
							&driver->keep);
	if (stop == EOD_RETRY_WITH_MORE_ROWS && may_read_groups_again(driver))
		stop = read_groups_again(driver);
	eod_spool_end(driver->passed);
	return stop;
}

/*
 * Count all rows, if the request wants that and the pass has read to its end.
 * A pass whose query had a WHERE needs another query, under the same snapshot.
 */
static EodStop
count_total(Driver *driver)
{
	const EodPass *pass = driver->pass;

	driver->total = -1;
	if (!pass->spec->request.counts_total ||
		eod_reader_stops(driver->reader) != EOD_NO_STOP ||
		(driver->sweep != NULL && !driver->holds))
		return EOD_NO_STOP;
	if (pass->spec->filter != NIL && !pass->strategy.form.unfiltered)
		return eod_count_relation(pass->relation, &pass->strategy,
								  &driver->total);
	driver->total = eod_reader_rows(driver->reader);
	return EOD_NO_STOP;
}

/* Make one pass.  Returns the reasons to read again, if there are any. */
static uint32
make_pass(Driver *driver)
{
	uint32 retries;

	begin_pass(driver);
	read_rows(driver);
	if (driver->pass->sieve != NULL)
		gather_passed_rows(driver);
	else if (driver->sweep != NULL)
		sweep_all_rows(driver);
	else
		sort_all_rows(driver);

	/* Only once the workers have ended are all reasons to stop known. */
	if (driver->parallel != NULL)
		eod_parallel_end(driver->parallel);
	driver->parallel = NULL;
	retries = eod_reader_stops(driver->reader) & ~EOD_STOP_AT_VIOLATION;
	if (retries & EOD_RETRY_WITHOUT_SIEVE)
		ereport(DEBUG1, errmsg_internal("eod's sieve gives way"));
	if (retries == EOD_NO_STOP && driver->pass->sieve != NULL)
		retries = conclude_sieve(driver);
	return retries == EOD_NO_STOP ? count_total(driver) : retries;
}

/* Make passes until one has an answer, which is then in the driver. */
static void
drive(Driver *driver)
{
	EodRelation *relation = driver->dependency->relation;
	uint32 retries;

	if (driver->spec->filter != NIL || driver->spec->is_new != NIL)
		eod_allow_for_conditions(driver->caller, relation);
	for (int passes = 1; (retries = make_pass(driver)) != EOD_NO_STOP; passes++)
	{
		if (passes == MAX_PASSES)
			ereport(
				ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("could not read \"%s\" in one state", relation->name),
				errdetail(
					"Each of %d plans looked for its rows in other places than the one before.",
					MAX_PASSES),
				errhint(
					"Run the statement again, or check a copy of the rows."));
		eod_subjob_end(driver->job);
		relation->retries |= retries;
		if (retries & (EOD_RETRY_WITH_NEW_SNAPSHOT | EOD_RETRY_WITH_ANY_PLAN))
			eod_recheck_sources(driver->caller, relation);
	}
}

/* Put the counts of a finished pass together with those from its rows. */
static EodCounts
final_counts(const Driver *driver, int64 checked, bool compared)
{
	EodPassCounts *pass = driver->reader->counts;
	EodCounts counts = {.all_rows = driver->total,
						.matched = eod_reader_rows(driver->reader) -
								   (int64) pg_atomic_read_u64(&pass->unmatched),
						.null_groups =
							(int64) pg_atomic_read_u64(&pass->null_groups),
						.checked = checked,
						.compared = compared};

	for (int i = 0; i < EOD_SET_WORDS; i++)
		counts.null_columns.words[i] =
			pg_atomic_read_u64(&pass->null_columns[i]) &
			driver->spec->embedding.words[i];
	return counts;
}

bool
eod_scan_holds(EodJob *job, const EodDependency *dependency, bool counts_total,
			   EodCounts *counts)
{
	const EodRequest request = {.coverage = EOD_COVERS_BREAKS,
								.stop_early = true,
								.any_group_order = true,
								.counts_total = counts_total};
	EodSweep sweep = {.op = dependency->op};
	Driver driver = {.caller = job,
					 .dependency = dependency,
					 .spec = eod_scan_spec(dependency, &request),
					 .sweep = &sweep};

	drive(&driver);
	Assert(!driver.holds || eod_reader_stops(driver.reader) == EOD_NO_STOP);
	*counts = final_counts(&driver, sweep.kept, sweep.compared);
	eod_subjob_end(driver.job);
	return driver.holds;
}

EodScan *
eod_scan(EodJob *job, const EodDependency *dependency,
		 const EodRequest *request)
{
	EodScan *scan = eod_job_alloc(job, sizeof(EodScan));
	Driver driver = {.caller = job,
					 .dependency = dependency,
					 .spec = eod_scan_spec(dependency, request)};

	/* A sieve that stops early keeps no rows to show the violation by. */
	Assert(!request->stop_early || request->coverage == EOD_COVERS_ALL_ROWS);
	drive(&driver);
	scan->format = driver.format;
	scan->fetcher = driver.reader->fetcher;
	scan->kept_lots = driver.pass->sieve != NULL
						  ? driver.pass->sieve->keeps_lots
						  : EOD_ALL_LOTS;

	/*
	 * The rows claim only what was asked for, even if no sieve has run.  So a
	 * caller who asks for too little fails on a table of any size.
	 */
	scan->rows = driver.rows;
	scan->rows.coverage = request->coverage;
	scan->counts = final_counts(&driver, count_all_rows(&scan->rows),
								eod_has_pair(&scan->rows, NULL));
	return scan;
}

EodSeries
eod_series_of(const EodScan *scan)
{
	return (EodSeries){
		.rows = scan->rows,
		.format = scan->format,
		.source = {.value = eod_fetch_value, .arg = scan->fetcher}};
}
