/*
 * way.c
 *		Decide how a relation is read.
 *
 * The plain way is one query, "SELECT x, y, ... FROM relation", run by this
 * process, with a copy kept of all values that may have to be shown.  It relies
 * on nothing but the rows that SELECT returns, so it is right for any relation.
 *
 * Each faster way rests on something more, and has a function here that says
 * what.  All rest on the route (question/route.h), which was found before the
 * snapshot was taken.  Rows can move at any time, so the plan of each query is
 * checked again before it runs (scan/statement.c).  If a way then turns out not
 * to work, the relation notes a setback, and is read again without it.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/sysattr.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "catalog/pg_proc.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "scan/parallel.h"
#include "scan/statement.h"
#include "scan/way.h"

#define LARGE_TABLE_BLOCKS (128 * 1024 * 1024 / BLCKSZ)

/* Fewer rows are sorted in no time; and fewer than the next, in memory. */
#define ROWS_TO_SIEVE 100000
#define ROWS_TO_SIEVE_TWICE 1000000

/* A query that costs more for each row is not worth running again. */
#define MAX_ROW_COST (8 * cpu_tuple_cost)

static bool
is_view(const EodRelation *relation)
{
	return relation->kind == RELKIND_VIEW;
}

/* A view that has a flaw may be volatile, or slow to compute. */
bool
eod_can_read_twice(const EodRelation *relation)
{
	return relation->view.flaw == NULL;
}

static bool
may_select_address(Oid table)
{
	return eod_may_select_column(table, SelfItemPointerAttributeNumber) &&
		   eod_may_select_column(table, TableOidAttributeNumber);
}

/*
 * An address means something only for a row that came straight from a heap.
 * Beneath a view we add it after privileges were settled, and so need none.
 */
static bool
can_ask_for_addresses(const EodRelation *relation)
{
	return relation->route >= EOD_ROUTE_DIRECT &&
		   (is_view(relation) || may_select_address(relation->oid));
}

static bool
all_have_addresses(const EodRelation *relation)
{
	return relation->storage.heap && can_ask_for_addresses(relation);
}

/* To fetch a row is to compute its values again, from the stored tuple. */
bool
eod_can_fetch(const EodRelation *relation)
{
	return all_have_addresses(relation) && eod_can_read_twice(relation);
}

/* A view can show rows that the table's policies would hide from the caller. */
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
 * The executor hands over a stored tuple if that has just the columns of
 * "SELECT *", and the caller must be allowed to select them all.
 */
static bool
can_take_whole_tuples(const EodRelation *relation)
{
	return eod_can_fetch(relation) && relation->storage.same_columns &&
		   relation->all_readable &&
		   (!is_view(relation) || relation->view.shows_all) &&
		   !relation->setbacks.projected;
}

/*
 * A query for each leaf lets a foreign table's server send a flag in place of a
 * value that only must not be NULL, and gives addresses to the local rows.
 * Together those queries must return what one on the relation would.  So the
 * route must be complete, and each leaf as open to the caller as the relation:
 * privileges and policies are those of the table that a query names.
 */
static bool
should_read_by_leaf(const EodRelation *relation, const EodPlan *plan)
{
	EodSet flags = eod_flagged_columns(plan, &plan->compared);

	if (!relation->storage.groups_remotely || is_view(relation) ||
		relation->row_security || relation->route < EOD_ROUTE_COMPLETE ||
		(!eod_plan_has_ids(plan) &&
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

/*
 * A sieve compares rows as they come, so X and Y need keys that are computed
 * from their values.  Without groups, rows that are in order cost the sorter
 * nothing.
 */
static bool
can_sieve(const EodRelation *relation, const EodPlan *plan)
{
	const EodRowFormat *format = plan->format;

	for (int i = 0; i < format->nkeys; i++)
		if (format->keys[i].word >= format->layout.x &&
			format->keys[i].kind >= EOD_KEY_CODED)
			return false;
	return plan->request.need != EOD_NEED_ALL_ROWS && format->layout.x > 0 &&
		   eod_sieve_setting != EOD_SIEVE_OFF && !relation->setbacks.unsifted &&
		   !relation->storage.foreign;
}

/*
 * After a sieve the relation may have to be read again.  That must be harmless,
 * and cheaper than to sort it.
 */
static void
consider_sieve(EodWay *way, const EodRelation *relation, const EodPlan *plan)
{
	bool forced = eod_sieve_setting == EOD_SIEVE_ON;
	double least = plan->request.need == EOD_NEED_BREAKS ? ROWS_TO_SIEVE
														 : ROWS_TO_SIEVE_TWICE;
	EodForecast forecast;

	if (!can_sieve(relation, plan) ||
		(!forced && way->steady &&
		 (double) relation->storage.total_blocks * MaxHeapTuplesPerPage <
			 least))
		return;
	forecast = eod_forecast(eod_query(relation, plan, NULL));
	way->sieves = forecast.repeatable &&
				  (forced || (forecast.rows >= least &&
							  forecast.cost <= MAX_ROW_COST * forecast.rows));
	way->steady |= way->sieves;
	way->rows = (int64) forecast.rows;
	way->tables = forecast.tables;
}

/*
 * After a sieve, the leader ranks the groups while its workers still run.  It
 * is then in parallel mode, in which a type's comparison may not be fit to run.
 */
static bool
can_rank_in_parallel_mode(const EodRowFormat *format)
{
	for (int i = 0; i < format->nkeys; i++)
	{
		const EodKey *key = &format->keys[i];

		if (key->kind == EOD_KEY_RANKED &&
			func_parallel(
				lookup_type_cache(key->type, TYPECACHE_CMP_PROC)->cmp_proc) ==
				PROPARALLEL_UNSAFE)
			return false;
	}
	return true;
}

/*
 * Ranges of blocks divide the rows only if all are in heaps that other
 * processes can read, and no policy or function of a view must stay with the
 * leader.  A worker has no use for copies, ranks or codes, which only the
 * process that made them can read; a sieve makes none.
 */
static bool
can_share_blocks(const EodRelation *relation, const EodPlan *plan, bool sieves)
{
	return eod_can_fetch(relation) && !relation->storage.temporary &&
		   !relation->row_security &&
		   (!is_view(relation) || relation->view.parallel_safe) &&
		   (sieves ? can_rank_in_parallel_mode(plan->format)
				   : !plan->format->ranked && !plan->format->coded) &&
		   !relation->setbacks.unshared && IsUnderPostmaster &&
		   !IsInParallelMode();
}

/* Asking takes longer than reading the head of a table, so we ask once. */
static int
spare_cores(void)
{
	static long cores = 0;

	if (cores == 0)
		cores = sysconf(_SC_NPROCESSORS_ONLN);
	return (int) Max(cores - 1, 0);
}

/*
 * A new process pays for each page of shared buffers that it first touches.  On
 * a table that is already there, that cancels its gain, unless the table is
 * large and either a view adds work for each row or few of the rows need be
 * kept.  For the number we follow the planner: one more each time the table
 * triples.
 */
static int
workers_by_size(const EodRelation *relation, bool keeps_few)
{
	uint64 too_small = NBuffers;
	int nworkers = 0;

	if (is_view(relation) || keeps_few)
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
 * leaving out partitions that a view's filter excludes?
 */
static bool
has_cheaper_plan(const EodRelation *relation, const EodPlan *plan)
{
	EodForecast forecast = eod_forecast(eod_query(relation, plan, NULL));

	return !forecast.sequential ||
		   (is_view(relation) &&
			forecast.cost <
				seq_page_cost * (double) relation->storage.total_blocks);
}

static int
count_workers(const EodRelation *relation, const EodPlan *plan, bool sieves,
			  size_t memory)
{
	int nworkers = relation->storage.parallel_workers;

	if (relation->storage.total_blocks <= EOD_HEAD_BLOCKS ||
		!can_share_blocks(relation, plan, sieves))
		return 0;
	if (nworkers < 0)
		nworkers =
			workers_by_size(relation, sieves || plan->request.stop_early);
	nworkers = Min(nworkers, max_parallel_workers_per_gather);
	nworkers = Min(nworkers, max_parallel_maintenance_workers);
	while (nworkers > 0 && memory / (nworkers + 1) < EOD_MIN_MEMORY_EACH)
		nworkers--;
	return nworkers > 0 && has_cheaper_plan(relation, plan) ? 0 : nworkers;
}

EodWay
eod_choose_way(const EodRelation *relation, const EodPlan *plan, size_t memory)
{
	EodWay way = {.whole_tuples = can_take_whole_tuples(relation),
				  .by_leaf = should_read_by_leaf(relation, plan),
				  .steady = relation->route >= EOD_ROUTE_DIRECT &&
							eod_can_read_twice(relation) &&
							!relation->storage.foreign};

	consider_sieve(&way, relation, plan);
	way.workers = count_workers(relation, plan, way.sieves, memory);
	way.addresses =
		eod_plan_has_ids(plan) && (way.by_leaf ? can_ask_for_addresses(relation)
											   : all_have_addresses(relation));
	way.fetches = way.addresses && eod_can_read_twice(relation);
	way.shows_addresses = way.addresses && may_show_addresses(relation);
	return way;
}
