/*
 * leaves.c
 *		Describe the tables that hold a relation's rows, as sources.c finds
 *		them.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/xlog.h"
#include "catalog/pg_am.h"
#include "foreign/fdwapi.h"
#include "lib/qunique.h"
#include "storage/bufmgr.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "compat.h"
#include "question/leaves.h"

StaticAssertDecl(offsetof(EodLeaf, oid) == 0, "oid_cmp needs the OID first");

void
eod_leaves_begin(EodRelation *relation)
{
	relation->nleaves = 0;
	relation->leaves = palloc(sizeof(EodLeaf));
}

static bool
stores_all_columns(TupleDesc desc)
{
	for (int i = 0; i < desc->natts; i++)
		if (eod_column_is_virtual(TupleDescAttr(desc, i)))
			return false;
	return true;
}

/* Are the table's stored tuples just what SELECT * on the relation returns? */
static bool
stores_result_rows(const EodRelation *relation, TupleDesc desc)
{
	if (desc->natts != relation->ncolumns)
		return false;
	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);

		if (attribute->atthasmissing ||
			strcmp(NameStr(attribute->attname), eod_column_name(relation, i)) !=
				0)
			return false;
	}
	return true;
}

void
eod_leaves_add(EodRelation *relation, Relation rel)
{
	EodLeaf leaf = {.oid = RelationGetRelid(rel),
					.foreign = rel->rd_rel->relkind == RELKIND_FOREIGN_TABLE,
					.temporary = RelationUsesLocalBuffers(rel),
					.parallel_workers = -1,
					.estimated_rows = (int64) Max(rel->rd_rel->reltuples, 0)};

	if (rel->rd_rel->relkind == RELKIND_PARTITIONED_TABLE)
		return;
	if (leaf.foreign)
		leaf.groups_remotely =
			GetFdwRoutineForRelation(rel, false)->GetForeignUpperPaths != NULL;
	else
	{
		leaf.addressable = rel->rd_rel->relam == HEAP_TABLE_AM_OID &&
						   stores_all_columns(RelationGetDescr(rel));
		leaf.whole_tuples = stores_result_rows(relation, RelationGetDescr(rel));
		leaf.parallel_workers = RelationGetParallelWorkers(rel, -1);

		/*
		 * A standby has no file for an unlogged table.  The query will say so.
		 */
		if (RelationIsPermanent(rel) || !RecoveryInProgress())
			leaf.blocks = RelationGetNumberOfBlocks(rel);
	}

	relation->leaves =
		repalloc(relation->leaves,
				 pg_nextpower2_32(relation->nleaves + 1) * sizeof(EodLeaf));
	relation->leaves[relation->nleaves++] = leaf;
}

/* Privileges and policies are those of the table that a query names. */
static bool
may_split_by_leaf(const EodRelation *relation)
{
	for (int i = 0; i < relation->nleaves; i++)
	{
		Oid oid = relation->leaves[i].oid;

		if (oid != relation->oid &&
			(!eod_may_select_table(oid) || eod_has_row_security(oid) ||
			 !eod_may_use_schema(get_rel_namespace(oid))))
			return false;
	}
	return !relation->row_security;
}

static bool
may_select_address(Oid table)
{
	return eod_may_select_column(table, SelfItemPointerAttributeNumber) &&
		   eod_may_select_column(table, TableOidAttributeNumber);
}

/* A view can show rows that the table's policies would hide from the caller. */
static bool
may_select_address_beneath(const EodSimpleView *view)
{
	return may_select_address(view->table) &&
		   eod_may_use_schema(get_rel_namespace(view->table)) &&
		   (view->as_caller || !eod_has_row_security(view->table));
}

void
eod_leaves_finish(EodRelation *relation)
{
	const EodSimpleView *view = &relation->view;
	bool is_table = relation->kind != RELKIND_VIEW;
	bool may_address =
		is_table ? may_select_address(relation->oid) : OidIsValid(view->table);
	EodStorage all = {
		.addressable = may_address,
		.shows_address =
			may_address && (is_table || may_select_address_beneath(view)),
		.repeatable = view->flaw == NULL,
		.whole_tuples = relation->all_readable && (is_table || view->shows_all),
		.local = view->flaw == NULL,
		.parallel_workers = -1};
	bool sharded = false;

	qsort(relation->leaves, relation->nleaves, sizeof(EodLeaf), oid_cmp);
	relation->nleaves = (int) qunique(relation->leaves, relation->nleaves,
									  sizeof(EodLeaf), oid_cmp);
	for (int i = 0; i < relation->nleaves; i++)
	{
		EodLeaf *leaf = &relation->leaves[i];

		leaf->addressable &= may_address;
		all.addressable &= leaf->addressable;
		all.whole_tuples &= leaf->whole_tuples;
		all.local &= !leaf->foreign;
		all.temporary |= leaf->temporary;
		all.total_blocks += leaf->blocks;
		all.max_blocks = Max(all.max_blocks, leaf->blocks);
		all.parallel_workers =
			Max(all.parallel_workers, leaf->parallel_workers);
		all.estimated_rows += leaf->estimated_rows;
		sharded |= leaf->groups_remotely;
	}
	all.whole_tuples &= all.addressable;
	all.split_by_leaf = is_table && sharded && may_split_by_leaf(relation);

	/* The estimate counts rows that policies or a filter hide. */
	if (relation->row_security || !is_table)
		all.estimated_rows = 0;
	relation->storage = all;
}

int
eod_leaf_number(const EodRelation *relation, Oid oid)
{
	const EodLeaf *leaf = bsearch(&oid, relation->leaves, relation->nleaves,
								  sizeof(EodLeaf), oid_cmp);

	if (leaf == NULL)
		elog(ERROR, "relation %u is not a listed part of \"%s\"", oid,
			 relation->name);
	return (int) (leaf - relation->leaves);
}
