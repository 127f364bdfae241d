/*
 * strategy.c
 *		Decide which fast paths a pass over a relation takes.
 *
 * Without fast paths, a pass is one query, "SELECT x, y, ... FROM relation",
 * which this process runs, keeping a copy of all values that may have to be
 * shown.  That relies on nothing but the rows that SELECT returns, so it is
 * right for any relation.
 *
 * Each fast path rests on something more, and has a function here that says
 * what.  Most rest on the shape of the plan (question/plan_shape.h), which was
 * found before the snapshot was taken.  Rows can move at any time, so the plan
 * of each query is checked again before it runs (statement.c).  If a fast path
 * then turns out not to work, the relation records the reason (stop.h), and the
 * next pass does without it.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/sysattr.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"

#include "compat.h"
#include "scan/statement.h"
#include "scan/strategy.h"
#include "scan/tails.h"
#include "sieve/sieve.h"

/* Above 128 MB, workers can pay even for a table in shared buffers. */
#define LARGE_TABLE_BLOCKS (128 * 1024 * 1024 / BLCKSZ)

/* A process with less memory than this would mostly write temporary files. */
#define MIN_MEMORY_EACH (4 * EOD_QUEUE_BYTES)

/* A row that an index finds costs about as much as so many in a scan. */
#define ROWS_PER_PROBED_ROW 20

static bool
is_view(const EodRelation *relation)
{
	return relation->kind == RELKIND_VIEW;
}

/* May a view's filter or the embedding's conditions leave rows out? */
static bool
is_filtered(const EodRelation *relation, const EodScanSpec *spec)
{
	return is_view(relation) || spec->filter != NIL;
}

/* A view that is not simple may be volatile, or slow to compute. */
bool
eod_can_read_twice(const EodRelation *relation)
{
	return relation->view.why_not_simple == NULL;
}

/* May the caller select the ctid and the tableoid of a table? */
static bool
may_select_address(Oid table)
{
	return eod_may_select_column(table, SelfItemPointerAttributeNumber) &&
		   eod_may_select_column(table, TableOidAttributeNumber);
}

/*
 * Can a query ask for addresses?  An address means something only for a row
 * that comes straight from a leaf.  Beneath a view we add it to the query after
 * privileges have been checked, and so need no privilege for it.
 */
static bool
can_ask_for_addresses(const EodRelation *relation)
{
	return relation->shape >= EOD_SHAPE_DIRECT &&
		   (is_view(relation) || may_select_address(relation->oid));
}

/* Does every row of the relation have an address that we can ask for? */
static bool
all_have_addresses(const EodRelation *relation)
{
	return relation->storage.heap && can_ask_for_addresses(relation);
}

/* To fetch a view's row is to compute it again, from the stored tuple. */
bool
eod_can_fetch(const EodRelation *relation)
{
	return all_have_addresses(relation) && eod_can_read_twice(relation);
}

/*
 * May the caller be told the addresses of the rows?  Through a view, that is so
 * only if the caller could select those same rows' addresses from the table.
 */
static bool
may_show_addresses(const EodRelation *relation)
{
	const EodSimpleView *view = &relation->view;

	return !is_view(relation) ||
		   (may_select_address(view->table) &&
			eod_may_use_schema(get_rel_namespace(view->table)) &&
			(view->as_caller || !eod_has_row_security(view->table)));
}

/*
 * Will "SELECT *" hand over the stored tuples (see receiver.c)?  The executor
 * does that if they have just the relation's columns, and the caller must be
 * allowed to select them all.
 */
static bool
can_take_whole_tuples(const EodRelation *relation)
{
	return eod_can_fetch(relation) && relation->storage.same_columns &&
		   relation->all_readable &&
		   (!is_view(relation) || relation->view.shows_all) &&
		   !(relation->retries & EOD_RETRY_WITHOUT_STORED_TUPLES);
}

/*
 * Should each leaf be read by a query of its own?
 *
 * That lets a foreign table's server send a flag in place of a value that only
 * must not be NULL, and gives addresses to the local rows.  Together those
 * queries must return what one on the relation would.  So the plan must read
 * all rows of all leaves, and each leaf must be as open to the caller as the
 * relation is: privileges and policies are those of the table that a query
 * names.
 *
 * Leaves that the planner would prune for a condition are not read.  We do not
 * take another extension's word for those, since its plan would go unchecked.
 */
static bool
should_read_by_leaf(const EodRelation *relation, const EodScanSpec *spec)
{
	EodSet flags = eod_flagged_columns(spec, &spec->compared);

	if (!relation->storage.groups_remotely || is_view(relation) ||
		relation->row_security || relation->shape < EOD_SHAPE_COMPLETE ||
		(spec->filter != NIL && eod_scans_are_hooked()) ||
		(!eod_spec_has_ids(spec) &&
		 eod_set_is_empty(flags.words, EOD_SET_WORDS)))
		return false;
	for (int i = 0; i < relation->nleaves; i++)
	{
		Oid oid = relation->leaves[i].oid;

		if (oid != relation->oid &&
			(!eod_may_select_table(oid) || eod_has_row_security(oid) ||
			 !eod_may_use_schema(get_rel_namespace(oid))))
			return false;
	}
	return true;
}

/* Ask the planner about the query that takes no fast path. */
static EodForecast
forecast_simplest(const EodRelation *relation, const EodScanSpec *spec)
{
	return eod_forecast(eod_query(relation, spec, (EodQueryForm){0}, NULL));
}

/* Would the planner read only some of the relation's blocks for a filter? */
static bool
skips_blocks(const EodRelation *relation, const EodForecast *forecast)
{
	return forecast->cost <
		   seq_page_cost * (double) relation->storage.total_blocks;
}

/*
 * Should the query return all rows, for us to test them by the conditions?
 *
 * That serves a caller who wants all rows counted, and spares a second query
 * for the count.  But a WHERE is better if it can skip blocks or go to another
 * server, and is needed if computed columns could raise an error in the rows
 * that it leaves out.  Only a volatile query cannot be counted by another.
 */
static bool
should_test_rows(const EodRelation *relation, const EodScanSpec *spec)
{
	EodForecast forecast;

	if (spec->filter == NIL || !spec->request.counts_total ||
		relation->storage.foreign)
		return false;
	forecast = forecast_simplest(relation, spec);
	return forecast.is_volatile ||
		   (relation->storage.heap && relation->shape >= EOD_SHAPE_DIRECT &&
			(!is_view(relation) || relation->view.shows_all) &&
			!skips_blocks(relation, &forecast));
}

/* Are the new rows few, and can the planner find them without reading all? */
static bool
finds_few_new_rows(const EodRelation *relation, const EodScanSpec *spec,
				   double most)
{
	EodScanSpec only_new = *spec;
	EodForecast forecast;

	only_new.filter = spec->is_new;
	only_new.tested = spec->dated;
	forecast = forecast_simplest(relation, &only_new);
	return (!forecast.sequential || skips_blocks(relation, &forecast)) &&
		   forecast.rows < most;
}

/*
 * Should a check of new rows read only the tails of their groups?  If so, *form
 * is that of the query.  It names the relation three times, so each must give
 * the same rows.  From another server, any row that need not be sent is a gain.
 * The planner knows how many rows the tails have only if they are whole groups.
 *
 * Fast path: without tails, the newest hour of Meters takes 4 times as long.
 */
static bool
should_read_tails(const EodRelation *relation, const EodScanSpec *spec,
				  EodQueryForm *form)
{
	double most = INFINITY; /* the rows that we would read through an index */
	EodForecast forecast;

	if (!eod_has_tails(relation, spec) || !eod_can_read_twice(relation) ||
		relation->shape < EOD_SHAPE_DIRECT ||
		eod_sieve_setting == EOD_SIEVE_OFF ||
		(relation->retries & EOD_RETRY_WITHOUT_TAILS))
		return false;
	if (eod_sieve_setting != EOD_SIEVE_ON && !relation->storage.foreign)
	{
		most = forecast_simplest(relation, spec).rows / ROWS_PER_PROBED_ROW;
		if (!finds_few_new_rows(relation, spec, most))
			return false;
	}
	*form = (EodQueryForm){.tails = true};
	forecast = eod_forecast(eod_query(relation, spec, *form, NULL));
	if (!forecast.cheap_probes && eod_tails_start_by_x(relation, spec))
	{
		form->rare_groups = true;
		forecast = eod_forecast(eod_query(relation, spec, *form, NULL));
	}
	return forecast.cheap_probes &&
		   (forecast.rows < most || eod_tails_start_by_x(relation, spec));
}

/*
 * Add a sieve to the strategy if it pays.  After a sieve the relation may have
 * to be read again, so that must give the same rows, and be cheap.
 */
static void
consider_sieve(EodStrategy *strategy, const EodRelation *relation,
			   const EodScanSpec *spec)
{
	EodCoverage coverage = spec->request.coverage;
	double most_rows =
		(double) relation->storage.total_blocks * MaxHeapTuplesPerPage;
	EodForecast forecast;

	if (!eod_sieve_is_possible(spec->format, coverage) ||
		(relation->retries & EOD_RETRY_WITHOUT_SIEVE) ||
		relation->storage.foreign)
		return;

	/* If the rows are those of the leaves, their size may spare the planner. */
	if (strategy->rows_come_fast && !eod_sieve_pays(coverage, most_rows, 0))
		return;

	forecast = forecast_simplest(relation, spec);
	strategy->sieves = forecast.repeatable &&
					   eod_sieve_pays(coverage, forecast.rows, forecast.cost);
	strategy->rows_come_fast |= strategy->sieves;
	strategy->expected_rows = (int64) forecast.rows;
	strategy->tables = forecast.tables;
}

/*
 * Can workers share the pass, each with some ranges of blocks?
 *
 * Such ranges divide the rows only if all are in heaps that other processes can
 * read, and no policy, condition or function of a view must stay with the
 * leader.  Nor may the rows need copies, ranks or codes, which only the process
 * that made them can read.  With a sieve, workers make no ranks or codes.
 */
static bool
can_share_blocks(const EodRelation *relation, const EodScanSpec *spec,
				 bool sieves)
{
	const EodRowFormat *format = spec->format;

	return eod_can_fetch(relation) && !relation->storage.temporary &&
		   !relation->row_security &&
		   eod_filter_is_parallel_safe(spec->filter) &&
		   eod_filter_is_parallel_safe(spec->is_new) &&
		   (!is_view(relation) || relation->view.parallel_safe) &&
		   (sieves || (!format->ranked && !format->coded)) &&
		   !(relation->retries & EOD_RETRY_WITHOUT_WORKERS) &&
		   IsUnderPostmaster && !IsInParallelMode();
}

/*
 * The number of the machine's cores beside our own.  Asking the system takes
 * longer than reading the first blocks of a table, so we ask only once.
 */
static int
spare_cores(void)
{
	static long cores = 0;

	if (cores == 0)
		cores = sysconf(_SC_NPROCESSORS_ONLN);
	return (int) Max(cores - 1, 0);
}

/*
 * How many workers does the size of the relation call for?
 *
 * A new process pays for each page of shared buffers that it first touches.  On
 * a table that is already there, that cancels its gain, unless the table is
 * large and either a view or a condition adds work for each row, or few of the
 * rows need be kept.  For the number we follow the planner: one more each time
 * the table triples.
 */
static int
workers_by_size(const EodRelation *relation, const EodScanSpec *spec,
				bool sieves)
{
	uint64 too_small = NBuffers;
	int nworkers = 0;

	if (is_filtered(relation, spec) || sieves || spec->request.stop_early)
		too_small = Min(too_small, LARGE_TABLE_BLOCKS);
	if (relation->storage.total_blocks <= too_small)
		return 0;
	for (uint64 blocks = Max(min_parallel_table_scan_size, 1);
		 blocks <= relation->storage.total_blocks; blocks *= 3)
		nworkers++;
	return Min(nworkers, spare_cores());
}

/*
 * Workers read every block.  Can the planner do better, with an index or by
 * leaving out partitions that a filter excludes?
 */
static bool
has_cheaper_plan(const EodRelation *relation, const EodScanSpec *spec,
				 EodQueryForm form)
{
	EodForecast forecast = eod_forecast(eod_query(relation, spec, form, NULL));

	return !forecast.sequential ||
		   (is_filtered(relation, spec) && skips_blocks(relation, &forecast));
}

/* Choose the number of workers, once the rest of the strategy is known. */
static int
count_workers(const EodStrategy *strategy, const EodRelation *relation,
			  const EodScanSpec *spec, size_t memory)
{
	int nworkers = relation->storage.parallel_workers;

	if (relation->storage.total_blocks <= EOD_HEAD_BLOCKS ||
		!can_share_blocks(relation, spec, strategy->sieves))
		return 0;
	if (nworkers < 0)
		nworkers = workers_by_size(relation, spec, strategy->sieves);
	nworkers = Min(nworkers, max_parallel_workers_per_gather);
	nworkers = Min(nworkers, max_parallel_maintenance_workers);
	while (nworkers > 0 && memory / (nworkers + 1) < MIN_MEMORY_EACH)
		nworkers--;
	return nworkers > 0 && has_cheaper_plan(relation, spec, strategy->form)
			   ? 0
			   : nworkers;
}

EodStrategy
eod_choose_strategy(const EodRelation *relation, const EodScanSpec *spec,
					size_t memory)
{
	EodQueryForm for_tails;
	bool tails = should_read_tails(relation, spec, &for_tails);
	EodStrategy strategy = {
		.by_leaf = !tails && should_read_by_leaf(relation, spec),
		.rows_come_fast = relation->shape >= EOD_SHAPE_DIRECT &&
						  eod_can_read_twice(relation) &&
						  !relation->storage.foreign};
	EodQueryForm *form = &strategy.form;

	if (tails)
		*form = for_tails;
	form->whole_tuples = !tails && can_take_whole_tuples(relation);
	form->unfiltered = should_test_rows(relation, spec);
	form->addresses = eod_spec_has_ids(spec) && !(tails && is_view(relation)) &&
					  (strategy.by_leaf ? can_ask_for_addresses(relation)
										: all_have_addresses(relation));
	form->fetches = form->addresses && eod_can_read_twice(relation);
	strategy.shows_addresses = form->addresses && may_show_addresses(relation);
	if (tails)
	{
		ereport(DEBUG1, errmsg_internal("eod reads only the tails"));
		return strategy;
	}
	if (strategy.by_leaf && spec->filter != NIL)
		strategy.tables = forecast_simplest(relation, spec).tables;
	consider_sieve(&strategy, relation, spec);
	strategy.workers = count_workers(&strategy, relation, spec, memory);
	return strategy;
}
