/*
 * redirect.c
 *		A test module that keeps a table's rows elsewhere, as extensions for
 *		compression or sharding do.
 *
 * Where a table "t_moved" stands beside a table "t" with the same columns, a
 * custom scan reads it in place of "t".  That scan ignores TABLESAMPLE, and its
 * rows have no valid ctid.  A child is redirected only when it is read through
 * its parent, so a query on the child alone finds nothing.
 *
 * A table "t_packed" does the same, but only once rows have been put in it.  So
 * rows can move there with no change to the catalog at all.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "catalog/pg_inherits.h"
#include "executor/executor.h"
#include "nodes/extensible.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "storage/bufmgr.h"
#include "utils/lsyscache.h"

PG_MODULE_MAGIC;

typedef struct State
{
	CustomScanState custom;
	Relation moved;
	TableScanDesc scan;
	TupleTableSlot *row;
} State;

static set_rel_pathlist_hook_type previous_hook;

static void
begin(CustomScanState *node, EState *estate, int flags pg_attribute_unused())
{
	State *state = (State *) node;

	state->moved = table_open(
		linitial_oid(((CustomScan *) node->ss.ps.plan)->custom_private),
		AccessShareLock);
	state->scan = table_beginscan_strat(state->moved, estate->es_snapshot, 0,
										NULL, true, true);
	state->row = table_slot_create(state->moved, &estate->es_tupleTable);
}

static TupleTableSlot *
next_row(ScanState *node)
{
	State *state = (State *) node;

	if (!table_scan_getnextslot(state->scan, ForwardScanDirection, state->row))
		return ExecClearTuple(node->ss_ScanTupleSlot);
	return ExecCopySlot(node->ss_ScanTupleSlot, state->row);
}

static TupleTableSlot *
execute(CustomScanState *node)
{
	return ExecScan(&node->ss, next_row, NULL);
}

static void
end(CustomScanState *node)
{
	table_endscan(((State *) node)->scan);
	table_close(((State *) node)->moved, NoLock);
}

static void
rescan(CustomScanState *node)
{
	table_rescan(((State *) node)->scan, NULL);
}

static Node *
make_state(CustomScan *scan pg_attribute_unused())
{
	static const CustomExecMethods methods = {"redirect", begin, execute, end,
											  rescan};
	State *state = (State *) newNode(sizeof(State), T_CustomScanState);

	state->custom.methods = &methods;
	return (Node *) state;
}

static Plan *
make_plan(PlannerInfo *root pg_attribute_unused(), RelOptInfo *rel,
		  CustomPath *path, List *results, List *clauses,
		  List *children pg_attribute_unused())
{
	static const CustomScanMethods methods = {"redirect", make_state};
	CustomScan *scan = makeNode(CustomScan);

	scan->scan.plan.targetlist = results;
	scan->scan.plan.qual = extract_actual_clauses(clauses, false);
	scan->scan.scanrelid = rel->relid;
	scan->custom_private = path->custom_private;
	scan->methods = &methods;
	return &scan->scan.plan;
}

/* The table whose name is that of another with a suffix, locked; or NULL. */
static Relation
open_companion(Oid table, const char *suffix)
{
	Oid companion =
		get_relname_relid(psprintf("%s_%s", get_rel_name(table), suffix),
						  get_rel_namespace(table));

	return OidIsValid(companion) ? try_table_open(companion, AccessShareLock)
								 : NULL;
}

/* The table that has the rows of another, or InvalidOid if they are at home. */
static Oid
keeper_of(Oid table)
{
	Relation moved = open_companion(table, "moved");
	Relation keeper = moved != NULL ? moved : open_companion(table, "packed");
	Oid oid = InvalidOid;

	if (keeper == NULL)
		return InvalidOid;
	if (keeper == moved || RelationGetNumberOfBlocks(keeper) > 0)
		oid = RelationGetRelid(keeper);
	table_close(keeper, NoLock);
	return oid;
}

static void
redirect(PlannerInfo *root, RelOptInfo *rel, Index index, RangeTblEntry *entry)
{
	static const CustomPathMethods methods = {"redirect", make_plan};
	CustomPath *path;
	Oid moved;

	if (previous_hook != NULL)
		previous_hook(root, rel, index, entry);
	if (entry->rtekind != RTE_RELATION || entry->inh || IS_DUMMY_REL(rel) ||
		(rel->reloptkind == RELOPT_BASEREL && has_superclass(entry->relid)))
		return;
	moved = keeper_of(entry->relid);
	if (!OidIsValid(moved))
		return;

	path = makeNode(CustomPath);
	path->path.pathtype = T_CustomScan;
	path->path.parent = rel;
	path->path.pathtarget = rel->reltarget;
	path->path.rows = rel->rows;
	path->custom_private = list_make1_oid(moved);
	path->methods = &methods;
	rel->pathlist = list_make1(path);
	rel->partial_pathlist = NIL;
}

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	previous_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = redirect;
}
