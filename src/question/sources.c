/*
 * sources.c
 *		Lock the tables behind a relation, list them, and choose the snapshot.
 *
 * The invariant: when a relation is read, the catalog says of it and of all its
 * sources what it said when the snapshot was taken.  The sources are the
 * relation itself and, to any depth, what its views name and its partitions or
 * inheritance children.  The rows that are read are then exactly those that the
 * relation had at that moment.
 *
 * A SELECT comes close to that by locking its tables before it takes its
 * snapshot.  We are called with a snapshot already taken, and may then wait for
 * any DDL.  So we walk the sources, locking each and asking history.c whether
 * it has changed.  If one has, we take a new snapshot and walk again, until
 * none has.  Above READ COMMITTED a new snapshot only adds our own
 * transaction's changes; if that does not help, the transaction must be run
 * again.
 *
 * Our locks then keep out all DDL but three kinds: adding a partition or a
 * child, renaming a schema, and replacing a function.  So each query is checked
 * between planning and running (scan/statement.c), and if it would read or call
 * something else we settle again.  That also brings in the tables that only the
 * planner knows about: those named in a row security policy, or in an SQL
 * function that it has inlined.
 *
 * An extension that hooks the planner can move rows and leave no trace in the
 * catalog, as when it compresses a partition.  A plan is then right only for a
 * snapshot that was taken while the rows were where the plan looks for them. So
 * we plan, take a new snapshot, and plan again.  If both plans look in the same
 * places we run the first: as for a SELECT, what the extension built into that
 * is no newer than the snapshot.  Above READ COMMITTED there is no new snapshot
 * to be had, and a move that we can see is a change like any other.
 *
 * Rows can also move between two tables that both stay, as when late rows are
 * merged into a compressed partition, and the plan then stops reading the table
 * that they left.  An older snapshot finds them in neither place.  So at every
 * isolation level we look into the tables that a plan passes over.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_inherits.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "storage/sinval.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "question/history.h"
#include "question/leaves.h"
#include "question/sources.h"

typedef struct Walk
{
	EodRelation *relation;
	List *named; /* the relations that a query names; grows as views are met */
	List *visited;	/* those, and their partitions and children */
	List *droppers; /* see eod_table_droppers() */
	bool filtered;	/* a WHERE or a policy may make the planner skip tables */

	/*
	 * The first change that was found, as the rest of a sentence about a
	 * source.
	 */
	const char *changed_source;
	const char *change;
	bool renamed;
} Walk;

static void
note_change_of(Walk *walk, const char *name, const char *change)
{
	if (walk->change == NULL)
	{
		walk->changed_source = pstrdup(name);
		walk->change = change;
	}
}

static void
note_change(Walk *walk, Relation rel, const char *change)
{
	note_change_of(walk, RelationGetRelationName(rel), change);
}

static void visit_columns(Walk *walk, Relation rel);

/* Altering a composite type or an enum changes what its stored values mean. */
static void
visit_type(Walk *walk, Oid type)
{
	FormData_pg_class then;
	Relation rel;

	if (type < FirstNormalObjectId)
		return;
	check_stack_depth();
	type = getBaseType(type);
	visit_type(walk, get_element_type(type));
	visit_type(walk, get_multirange_range(type));
	visit_type(walk, get_range_subtype(type));
	if (walk->filtered && type_is_enum(type) && !eod_kept_its_labels(type))
		note_change_of(walk, format_type_be(type), "was given other labels");
	if (!OidIsValid(get_typ_typrelid(type)))
		return;

	rel = relation_open(get_typ_typrelid(type), AccessShareLock);
	if (!eod_class_then(rel, &then) || !eod_kept_its_definition(rel, &then))
		note_change(walk, rel, "was given other attributes");
	visit_columns(walk, rel);
	relation_close(rel, NoLock);
}

static void
visit_columns(Walk *walk, Relation rel)
{
	for (int i = 0; i < RelationGetNumberOfAttributes(rel); i++)
		visit_type(walk, TupleDescAttr(RelationGetDescr(rel), i)->atttypid);
}

static void visit_children(Walk *walk, Relation rel, List *children,
						   List *children_then, bool holds_rows);

/* While we wait for one child, another may come, or that one may leave. */
static List *
lock_children(Relation rel)
{
	List *locked = NIL;

	for (;;)
	{
		List *children =
			find_inheritance_children(RelationGetRelid(rel), AccessShareLock);

		if (equal(children, locked))
			return children;
		locked = children;
		CHECK_FOR_INTERRUPTS();
	}
}

/*
 * Visit a locked source that the snapshot knows as one.  "holds_rows" says
 * whether its rows are the relation's own, and not only input to a view.
 */
static void
visit(Walk *walk, Relation rel, bool named, bool holds_rows)
{
	bool is_root = RelationGetRelid(rel) == walk->relation->oid;
	List *children = lock_children(rel);
	FormData_pg_class then = {0};

	if (!eod_class_then(rel, &then))
		note_change(walk, rel, "was created");
	else if (!eod_kept_its_rows(rel, &then, is_root))
		note_change(walk, rel, "was rewritten or truncated");
	else if (!eod_kept_its_definition(rel, &then))
		note_change(walk, rel, "was given other columns or another definition");
	else if (eod_has_rows_of(rel, walk->droppers))
		note_change(walk, rel,
					"took in rows, perhaps those of a table that was dropped");
	else if (walk->filtered && eod_gained_constraint(rel))
		note_change(walk, rel, "was given other partitions or constraints");
	else if (EOD_SCANS_TRUST_NOT_NULL && eod_gained_not_null(rel))
		note_change(walk, rel, "was given a NOT NULL constraint");

	if (named && OidIsValid(then.oid) && !eod_kept_its_name(rel, &then))
	{
		note_change(walk, rel, "was given that name");
		walk->renamed |= is_root;
	}
	if (named)
		visit_columns(walk, rel);
	visit_children(walk, rel, children,
				   then.relhassubclass ? eod_children_then(rel) : NIL,
				   holds_rows);
}

/*
 * A partition that was added after the snapshot does no harm if the snapshot
 * sees nothing in it.  That is the usual case of a new, empty partition.
 */
static void
visit_late_child(Walk *walk, Relation rel, bool holds_rows)
{
	if (!eod_looks_empty(rel))
		note_change(walk, rel, "was attached");
	visit_children(walk, rel, lock_children(rel), NIL, holds_rows);
}

static int
compare_with_cell(const void *oid, const void *cell)
{
	return oid_cmp(oid, &lfirst_oid((const ListCell *) cell));
}

static bool
is_among(const List *sorted, Oid oid)
{
	return sorted != NIL &&
		   bsearch(&oid, list_head(sorted), list_length(sorted),
				   sizeof(ListCell), compare_with_cell) != NULL;
}

/* Record a source, and go on to its children. */
static void
visit_children(Walk *walk, Relation rel, List *children, List *children_then,
			   bool holds_rows)
{
	int matched = 0;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	walk->visited = lappend_oid(walk->visited, RelationGetRelid(rel));
	if (holds_rows)
		eod_leaves_add(walk->relation, rel);

	foreach (cell, children)
	{
		Relation child = relation_open(lfirst_oid(cell), NoLock);
		bool known = is_among(children_then, lfirst_oid(cell));

		matched += known;
		if (RELATION_IS_OTHER_TEMP(child))
			; /* no query of ours reads it */
		else if (known)
			visit(walk, child, false, holds_rows);
		else
			visit_late_child(walk, child, holds_rows);
		relation_close(child, NoLock);
	}
	if (matched < list_length(children_then))
		note_change(walk, rel, "lost a partition or a child");
}

/*
 * A view's query also mentions sequences and the like, as regclass constants.
 */
static void
add_relations_in_view(Walk *walk, Relation view)
{
	List *oids;
	List *other_objects;
	bool has_policies;
	ListCell *cell;

	extract_query_dependencies(copyObjectImpl(get_view_query(view)), &oids,
							   &other_objects, &has_policies);
	foreach (cell, oids)
		if (eod_kind_has_rows(get_rel_relkind(lfirst_oid(cell))))
		{
			walk->named = list_append_unique_oid(walk->named, lfirst_oid(cell));
			walk->relation->row_security |=
				RelationHasSecurityInvoker(view) &&
				eod_has_row_security(lfirst_oid(cell));
		}
}

/* Visit the named relations from the given place in their list on. */
static void
visit_named(Walk *walk, int first)
{
	for (int i = first; i < list_length(walk->named); i++)
	{
		Relation rel =
			try_relation_open(list_nth_oid(walk->named, i), AccessShareLock);

		if (rel == NULL)
			continue;
		if (rel->rd_rel->relkind != RELKIND_VIEW)
			visit(walk, rel, true,
				  i == 0 ||
					  RelationGetRelid(rel) == walk->relation->view.table);
		else
		{
			if (i == 0)
				walk->relation->view = eod_simple_view(rel);
			add_relations_in_view(walk, rel);
			visit(walk, rel, true, false);
		}
		relation_close(rel, NoLock);
	}
}

static bool
can_take_new_snapshot(const EodRelation *relation)
{
	return !IsolationUsesXactSnapshot() ||
		   relation->freshness == EOD_ALL_COMMITTED;
}

/* May a WHERE or a policy make the planner skip tables? */
static bool
is_filtered(const EodRelation *relation)
{
	return relation->kind == RELKIND_VIEW || relation->row_security;
}

static Walk
walk_sources(EodRelation *relation)
{
	Walk walk = {.relation = relation,
				 .named = list_make1_oid(relation->oid),
				 .filtered = is_filtered(relation)};
	ListCell *cell;

	/* Taking a lock does this too, but not if we hold it already. */
	AcceptInvalidationMessages();

	if (eod_scans_are_hooked() && !can_take_new_snapshot(relation))
		walk.droppers = eod_table_droppers();
	eod_leaves_begin(relation);
	visit_named(&walk, 0);
	foreach (cell, relation->seen_in_plans)
		if (!list_member_oid(walk.visited, lfirst_oid(cell)))
		{
			walk.named = lappend_oid(walk.named, lfirst_oid(cell));
			visit_named(&walk, list_length(walk.named) - 1);
		}
	foreach (cell, relation->new_functions)
		if (eod_function_is_newer(lfirst_oid(cell)))
			note_change_of(&walk, get_func_name(lfirst_oid(cell)),
						   "was created or replaced");
	eod_leaves_finish(relation);

	list_sort(walk.visited, list_oid_cmp);
	relation->nsources = 0;
	relation->sources = palloc(list_length(walk.visited) * sizeof(Oid));
	foreach (cell, walk.visited)
		relation->sources[relation->nsources++] = lfirst_oid(cell);
	return walk;
}

static void
refuse_snapshot(const EodRelation *relation, const char *source,
				const char *change)
{
	ereport(
		ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
		errmsg(
			"\"%s\" has changed in a way that this transaction's snapshot cannot follow",
			relation->name),
		errdetail("After the snapshot was taken, \"%s\" %s.", source, change),
		errhint("Run the transaction again."));
}

/*
 * The caller's name for the relation may now mean another, as after a swap of
 * tables.
 */
static void
warn_of_rename(const EodRelation *relation)
{
	ereport(
		WARNING,
		errmsg("the relation was renamed to %s during this statement",
			   eod_qualified_name(relation->oid)),
		errdetail(
			"The answer is for it, and not for any relation that has taken its old name."));
}

/*
 * An extension that only watches the planner should not cost a call its
 * statement's snapshot.  So for those we want some sign of a move: a table that
 * is redirected, or a change to the catalog while we were opening it.
 */
static bool
rows_may_move(const EodRelation *relation, uint64 messages_before)
{
	return eod_planner_is_hooked() && !IsInParallelMode() &&
		   can_take_new_snapshot(relation) &&
		   (eod_scans_are_hooked() ||
			(relation->retries & EOD_RETRY_WITH_ANY_PLAN) ||
			(relation->nleaves > 0 && !relation->storage.foreign &&
			 relation->shape != EOD_SHAPE_COMPLETE) ||
			messages_before != SharedInvalidMessageCounter);
}

static void
settle(EodJob *job, EodRelation *relation, uint64 messages_before)
{
	MemoryContext old = MemoryContextSwitchTo(GetMemoryChunkContext(relation));
	bool latest = relation->freshness == EOD_ALL_COMMITTED;
	Walk walk = walk_sources(relation);
	bool renamed = walk.renamed;

	do
	{
		bool is_stale =
			walk.change != NULL || relation->freshness != EOD_AS_OF_STATEMENT;

		relation->shape = eod_plan_shape_of_leaves(relation);
		relation->rows_may_move |= rows_may_move(relation, messages_before);
		if (is_stale)
			CommandCounterIncrement();
		else if (!relation->rows_may_move)
			break;
		eod_job_use_snapshot(job, latest ? GetLatestSnapshot()
										 : GetTransactionSnapshot());
		walk = walk_sources(relation);
		renamed |= walk.renamed;
		if (walk.change != NULL && !can_take_new_snapshot(relation))
			refuse_snapshot(relation, walk.changed_source, walk.change);
	} while (walk.change != NULL);

	/* Queries on single leaves would not show that rows have left them. */
	if (relation->shape == EOD_SHAPE_COMPLETE &&
		relation->storage.groups_remotely)
		relation->shape = eod_plan_shape_of_leaves(relation);
	if (renamed)
		warn_of_rename(relation);
	MemoryContextSwitchTo(old);
}

void
eod_recheck_sources(EodJob *job, EodRelation *relation)
{
	settle(job, relation, SharedInvalidMessageCounter);
}

EodRelation *
eod_relation_open(EodJob *job, Oid oid, EodFreshness freshness)
{
	uint64 messages_before = SharedInvalidMessageCounter;
	Relation rel = eod_lock_relation(oid, AccessShareLock);
	EodRelation *relation = eod_relation_describe(rel);

	relation_close(rel, NoLock);
	if (!relation->all_readable &&
		eod_set_is_empty(relation->readable.words, EOD_SET_WORDS))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(relation->kind),
					   relation->name);

	relation->freshness = freshness;
	settle(job, relation, messages_before);
	return relation;
}

/*
 * The plan that was made before the snapshot, if this one looks in the same
 * places.  A known route needs none, unless a subquery or a policy may read
 * other tables.
 */
static PlannedStmt *
plan_for_snapshot(EodRelation *relation, PlannedStmt *plan, const char *query,
				  bool settled)
{
	if (!relation->rows_may_move ||
		(relation->shape != EOD_SHAPE_UNKNOWN &&
		 relation->view.why_not_simple == NULL && !relation->row_security))
		return settled ? plan : NULL;
	if (settled && relation->early_plan != NULL &&
		strcmp(relation->early_query, query) == 0 &&
		equal(eod_scanned_tables(relation->early_plan),
			  eod_scanned_tables(plan)))
		return relation->early_plan;
	relation->early_query = pstrdup(query);
	relation->early_plan = copyObjectImpl(plan);
	return NULL;
}

/*
 * The sources that an extension may have struck from a plan on the word of
 * facts that are newer than the snapshot.  It can skip a partition whose stored
 * range of values misses a filter, for example.  To read all sources that a
 * plan leaves out could take long, so we list them only if some extension's own
 * catalog has changed.
 */
static List *
sources_struck_out(const EodRelation *relation, const PlannedStmt *plan)
{
	List *sources = NIL;

	if (!is_filtered(relation) || !eod_scans_are_hooked() ||
		!eod_extension_catalogs_changed())
		return NIL;
	for (int i = 0; i < relation->nsources; i++)
		sources = lappend_oid(sources, relation->sources[i]);
	return list_difference_oid(sources, eod_scanned_tables(plan));
}

/*
 * Can the plan find all rows that the snapshot sees?  It cannot if a table that
 * it passes over has lost rows since, as those may have moved to a place where
 * the snapshot does not see them yet.  Rows that merely stay behind do no harm.
 */
static bool
plan_finds_all_rows(EodRelation *relation, const PlannedStmt *plan)
{
	List *unread = list_concat_unique_oid(sources_struck_out(relation, plan),
										  eod_tables_passed_over(plan));
	ListCell *cell;

	foreach (cell, unread)
	{
		if (!eod_has_lost_rows(lfirst_oid(cell)))
			continue;
		if (!can_take_new_snapshot(relation))
			refuse_snapshot(
				relation, get_rel_name(lfirst_oid(cell)),
				"lost rows, and another extension keeps the plan from reading it");
		relation->rows_may_move = true;
		return false;
	}
	return true;
}

PlannedStmt *
eod_plan_for_snapshot(EodRelation *relation, PlannedStmt *plan,
					  const char *query)
{
	MemoryContext old = MemoryContextSwitchTo(GetMemoryChunkContext(relation));
	List *functions = eod_newer_functions_in(plan);
	bool settled = functions == NIL;
	ListCell *cell;

	relation->new_functions =
		list_concat_unique_oid(relation->new_functions, functions);

	foreach (cell, plan->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (OidIsValid(entry->relid) && entry->rtekind != RTE_NAMEDTUPLESTORE &&
			bsearch(&entry->relid, relation->sources, relation->nsources,
					sizeof(Oid), oid_cmp) == NULL)
		{
			relation->seen_in_plans =
				list_append_unique_oid(relation->seen_in_plans, entry->relid);
			settled = false;
		}
	}
	plan = plan_for_snapshot(relation, plan, query, settled);
	if (plan != NULL && !plan_finds_all_rows(relation, plan))
		plan = relation->early_plan = NULL;
	MemoryContextSwitchTo(old);
	return plan;
}
