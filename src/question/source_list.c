/*
 * source_list.c
 *		Lock and list a relation's sources, and look for changes to them.
 *
 * sources.c says what the sources are, and why they must agree with the
 * snapshot.  We find them with a list of the relations that a query names,
 * which starts as the relation alone and grows with each view that we meet.
 * From each of those we go down through its partitions or children.
 *
 * Each source is locked first, so that it stays as it is, and then compared
 * with what the snapshot knows of it (catalog_changes.c, row_changes.c).  We go
 * on after a change is found, so that the next attempt starts with all locks
 * held.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_inherits.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/builtins.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "compat.h"
#include "question/catalog_changes.h"
#include "question/leaves.h"
#include "question/row_changes.h"
#include "question/source_list.h"

/* The state of one call of eod_list_sources(). */
typedef struct Lister
{
	EodRelation *relation;
	List *named; /* OIDs of the relations that a query or its views name */
	List
		*visited; /* OIDs of all sources so far, with partitions and children */
	List *droppers; /* transaction IDs; see eod_table_droppers() */
	bool filtered;	/* see eod_is_filtered() */
	EodSourceChange change;
} Lister;

/* Record a change to the object with this name, unless we have one already. */
static void
note_change_of(Lister *lister, const char *name, const char *change)
{
	if (lister->change.what == NULL)
	{
		lister->change.source = pstrdup(name);
		lister->change.what = change;
	}
}

/* Record a change to a relation, unless we have one already. */
static void
note_change(Lister *lister, Relation rel, const char *change)
{
	note_change_of(lister, RelationGetRelationName(rel), change);
}

static void visit_columns(Lister *lister, Relation rel);

/*
 * Look for changes to a column's type, and to the types that it is made of.
 * Altering a composite type or an enum changes what its stored values mean.
 */
static void
visit_type(Lister *lister, Oid type)
{
	FormData_pg_class then;
	Relation rel;

	/* Built-in types do not change, and InvalidOid ends the recursion. */
	if (type < FirstNormalObjectId)
		return;
	check_stack_depth();
	type = getBaseType(type);
	visit_type(lister, get_element_type(type));
	visit_type(lister, get_multirange_range(type));
	visit_type(lister, get_range_subtype(type));

	/* A filter may name a label, which must still mean the same value. */
	if (lister->filtered && type_is_enum(type) && !eod_kept_its_labels(type))
		note_change_of(lister, format_type_be(type), "was given other labels");
	if (!OidIsValid(get_typ_typrelid(type)))
		return;

	rel = relation_open(get_typ_typrelid(type), AccessShareLock);
	if (!eod_class_then(rel, &then) || !eod_kept_its_definition(rel, &then))
		note_change(lister, rel, "was given other attributes");
	visit_columns(lister, rel);
	relation_close(rel, NoLock);
}

/* Look for changes to the types of a relation's columns. */
static void
visit_columns(Lister *lister, Relation rel)
{
	for (int i = 0; i < RelationGetNumberOfAttributes(rel); i++)
		visit_type(lister, TupleDescAttr(RelationGetDescr(rel), i)->atttypid);
}

static void record_and_descend(Lister *lister, Relation rel, List *children,
							   List *children_then, bool holds_rows);

/*
 * Lock a table's partitions or children, and return their OIDs.  While we wait
 * for one child, another may come, or that one may leave.  So we list them
 * until two lists in a row are equal.
 */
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
 * Look for changes to a locked source, and go on to its children.  The source
 * is one that a query names ("named"), or a child that the snapshot knows as
 * one.  "holds_rows" says whether its rows are the relation's own, and not only
 * input to a view.
 */
static void
visit(Lister *lister, Relation rel, bool named, bool holds_rows)
{
	bool is_root = RelationGetRelid(rel) == lister->relation->oid;
	List *children = lock_children(rel);
	FormData_pg_class then = {0};

	if (!eod_class_then(rel, &then))
		note_change(lister, rel, "was created");
	else if (!eod_kept_its_rows(rel, &then, is_root))
		note_change(lister, rel, "was rewritten or truncated");
	else if (!eod_kept_its_definition(rel, &then))
		note_change(lister, rel,
					"was given other columns or another definition");
	else if (eod_has_rows_of(rel, lister->droppers))
		note_change(lister, rel,
					"took in rows, perhaps those of a table that was dropped");
	else if (lister->filtered && eod_gained_constraint(rel))
		note_change(lister, rel, "was given other partitions or constraints");
	else if (EOD_SCANS_TRUST_NOT_NULL && eod_gained_not_null(rel))
		note_change(lister, rel, "was given a NOT NULL constraint");

	/*
	 * A query reaches a child through its parent, so the child's name does not
	 * matter, and its columns have the parent's types.
	 */
	if (named && OidIsValid(then.oid) && !eod_kept_its_name(rel, &then))
	{
		note_change(lister, rel, "was given that name");
		lister->change.renamed |= is_root;
	}
	if (named)
		visit_columns(lister, rel);
	record_and_descend(lister, rel, children,
					   then.relhassubclass ? eod_children_then(rel) : NIL,
					   holds_rows);
}

/*
 * Visit a child that was added after the snapshot.  It does no harm if the
 * snapshot sees nothing in it, which is the usual case of a new partition.
 */
static void
visit_late_child(Lister *lister, Relation rel, bool holds_rows)
{
	if (!eod_looks_empty(rel))
		note_change(lister, rel, "was attached");
	record_and_descend(lister, rel, lock_children(rel), NIL, holds_rows);
}

/* Compare an OID with that in a cell of a list, for bsearch(). */
static int
compare_with_cell(const void *oid, const void *cell)
{
	return oid_cmp(oid, &lfirst_oid((const ListCell *) cell));
}

/* Is the OID in this sorted list?  A table can have thousands of children. */
static bool
is_among(const List *sorted, Oid oid)
{
	return sorted != NIL &&
		   bsearch(&oid, list_head(sorted), list_length(sorted),
				   sizeof(ListCell), compare_with_cell) != NULL;
}

/*
 * Record a source, and visit its children, which are locked.  "children_then"
 * has the sorted OIDs of those that the snapshot knows.
 */
static void
record_and_descend(Lister *lister, Relation rel, List *children,
				   List *children_then, bool holds_rows)
{
	int matched = 0;
	ListCell *cell;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	lister->visited = lappend_oid(lister->visited, RelationGetRelid(rel));
	if (holds_rows)
		eod_leaves_add(lister->relation, rel);

	foreach (cell, children)
	{
		Relation child = relation_open(lfirst_oid(cell), NoLock);
		bool known = is_among(children_then, lfirst_oid(cell));

		matched += known;
		if (RELATION_IS_OTHER_TEMP(child))
			; /* no query of ours reads it */
		else if (known)
			visit(lister, child, false, holds_rows);
		else
			visit_late_child(lister, child, holds_rows);
		relation_close(child, NoLock);
	}
	if (matched < list_length(children_then))
		note_change(lister, rel, "lost a partition or a child");
}

/*
 * Add the relations that a view reads to the named ones.  The view's query also
 * depends on sequences and the like, as regclass constants, which we leave out.
 *
 * A view with security_invoker applies the caller's policies on its tables, so
 * those count as policies on the relation.
 */
static void
add_relations_in_view(Lister *lister, Relation view)
{
	List *oids;
	List *other_objects;
	bool has_policies;
	ListCell *cell;

	extract_query_dependencies(copyObjectImpl(get_view_query(view)), &oids,
							   &other_objects, &has_policies);
	foreach (cell, oids)
		if (eod_relkind_has_rows(get_rel_relkind(lfirst_oid(cell))))
		{
			lister->named =
				list_append_unique_oid(lister->named, lfirst_oid(cell));
			lister->relation->row_security |=
				RelationHasSecurityInvoker(view) &&
				eod_has_row_security(lfirst_oid(cell));
		}
}

/*
 * Lock and visit the named relations, from the given place in their list to its
 * end, which moves as views add to it.  Place 0 is the relation itself.
 */
static void
visit_named(Lister *lister, int first)
{
	for (int i = first; i < list_length(lister->named); i++)
	{
		Relation rel =
			try_relation_open(list_nth_oid(lister->named, i), AccessShareLock);

		/* A query that still needs a dropped relation fails by itself. */
		if (rel == NULL)
			continue;
		if (rel->rd_rel->relkind != RELKIND_VIEW)
			visit(lister, rel, true,
				  i == 0 ||
					  RelationGetRelid(rel) == lister->relation->view.table);
		else
		{
			if (i == 0)
				lister->relation->view = eod_simple_view(rel);
			add_relations_in_view(lister, rel);
			visit(lister, rel, true, false);
		}
		relation_close(rel, NoLock);
	}
}

EodSourceChange
eod_list_sources(EodRelation *relation)
{
	Lister lister = {.relation = relation,
					 .named = list_make1_oid(relation->oid),
					 .filtered = eod_is_filtered(relation)};
	ListCell *cell;

	/* Taking a lock does this too, but not if we hold it already. */
	AcceptInvalidationMessages();

	/*
	 * An extension may have moved rows into a source, and dropped the table
	 * that they were in.  Without a new snapshot we could see them in neither
	 * place, so we look for that.
	 */
	if (eod_scans_are_hooked() && !eod_can_take_new_snapshot(relation))
		lister.droppers = eod_table_droppers();
	eod_leaves_begin(relation);
	visit_named(&lister, 0);

	/* Add the tables that plan_check.c found in plans; check its functions. */
	foreach (cell, relation->seen_in_plans)
		if (!list_member_oid(lister.visited, lfirst_oid(cell)))
		{
			lister.named = lappend_oid(lister.named, lfirst_oid(cell));
			visit_named(&lister, list_length(lister.named) - 1);
		}
	foreach (cell, relation->new_functions)
	{
		/* A function is not locked, and has no name once it is dropped. */
		const char *name = get_func_name(lfirst_oid(cell));

		if (name != NULL && eod_function_is_newer(lfirst_oid(cell)))
			note_change_of(&lister, name, "was created or replaced");
	}
	eod_leaves_finish(relation);

	/* plan_check.c searches the sources by OID. */
	list_sort(lister.visited, list_oid_cmp);
	relation->nsources = 0;
	relation->sources = palloc(list_length(lister.visited) * sizeof(Oid));
	foreach (cell, lister.visited)
		relation->sources[relation->nsources++] = lfirst_oid(cell);
	return lister.change;
}

void
eod_refuse_snapshot(const EodRelation *relation, const char *source,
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
