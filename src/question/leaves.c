/*
 * leaves.c
 *		Describe the tables that hold a relation's rows.
 *
 * source_list.c hands us each leaf while it has that open.  We note what
 * scan/strategy.c will want to know: how the leaf stores its rows, and how
 * large it is.  The leaves are then sorted by OID, so that one can be found by
 * a binary search, and their facts are summed up for the whole relation.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xlog.h"
#include "catalog/pg_am.h"
#include "foreign/fdwapi.h"
#include "lib/qunique.h"
#include "storage/bufmgr.h"
#include "utils/builtins.h"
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

/* Are all of a table's columns stored, and none of them virtual? */
static bool
stores_all_columns(TupleDesc desc)
{
	for (int i = 0; i < desc->natts; i++)
		if (eod_column_is_virtual(TupleDescAttr(desc, i)))
			return false;
	return true;
}

/*
 * Are the table's stored tuples just what SELECT * on the relation returns?
 * They are not if it has a dropped column, has its columns in another order, or
 * has gained one with a default that its older tuples lack.
 */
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
		leaf.heap = rel->rd_rel->relam == HEAP_TABLE_AM_OID &&
					stores_all_columns(RelationGetDescr(rel));
		leaf.same_columns = stores_result_rows(relation, RelationGetDescr(rel));
		leaf.parallel_workers = RelationGetParallelWorkers(rel, -1);

		/*
		 * A standby has no file for an unlogged table.  We leave it to the
		 * query to raise that error.
		 */
		if (RelationIsPermanent(rel) || !RecoveryInProgress())
			leaf.blocks = RelationGetNumberOfBlocks(rel);
	}

	relation->leaves =
		repalloc(relation->leaves,
				 pg_nextpower2_32(relation->nleaves + 1) * sizeof(EodLeaf));
	relation->leaves[relation->nleaves++] = leaf;
}

void
eod_leaves_finish(EodRelation *relation)
{
	EodStorage all = {
		.heap = true, .same_columns = true, .parallel_workers = -1};

	qsort(relation->leaves, relation->nleaves, sizeof(EodLeaf), oid_cmp);
	relation->nleaves = (int) qunique(relation->leaves, relation->nleaves,
									  sizeof(EodLeaf), oid_cmp);
	for (int i = 0; i < relation->nleaves; i++)
	{
		const EodLeaf *leaf = &relation->leaves[i];

		all.heap &= leaf->heap;
		all.same_columns &= leaf->same_columns;
		all.foreign |= leaf->foreign;
		all.groups_remotely |= leaf->groups_remotely;
		all.temporary |= leaf->temporary;
		all.total_blocks += leaf->blocks;
		all.parallel_workers =
			Max(all.parallel_workers, leaf->parallel_workers);
		all.estimated_rows += leaf->estimated_rows;
	}

	/* The estimate counts rows that policies or a filter hide. */
	if (relation->row_security || relation->kind == RELKIND_VIEW)
		all.estimated_rows = 0;
	relation->storage = all;
}

int
eod_leaf_number(const EodRelation *relation, Oid oid)
{
	const EodLeaf *leaf = bsearch(&oid, relation->leaves, relation->nleaves,
								  sizeof(EodLeaf), oid_cmp);

	return leaf != NULL ? (int) (leaf - relation->leaves) : -1;
}

uint64
eod_line_up_leaves(EodRelation *relation, const List *first)
{
	int count = list_length(first);
	uint64 end = 0;

	for (int i = 0; i < relation->nleaves; i++)
		relation->leaves[i].start = PG_UINT64_MAX;

	/* Take the leaves of the list, and then all that have no start yet. */
	for (int i = 0; i < count + relation->nleaves; i++)
	{
		int number = i < count
						 ? eod_leaf_number(relation, list_nth_oid(first, i))
						 : i - count;

		if (number < 0 || relation->leaves[number].start != PG_UINT64_MAX)
			continue;
		relation->leaves[number].start = end;
		end += Max(relation->leaves[number].blocks, 1);
	}
	return end;
}

EodPlanShape
eod_plan_shape_of_leaves(const EodRelation *relation)
{
	bool is_view = relation->kind == RELKIND_VIEW;
	Oid oid = is_view ? relation->view.table : relation->oid;
	List *leaves = NIL;
	Relation table;
	EodPlanShape shape;

	/*
	 * To plan a scan of a foreign table may be to ask its server, which those
	 * who read it through a view need not be allowed to do.  So we do not try.
	 */
	if (!OidIsValid(oid) || (is_view && relation->storage.foreign) ||
		(relation->retries & EOD_RETRY_WITH_ANY_PLAN))
		return EOD_SHAPE_UNKNOWN;
	for (int i = 0; i < relation->nleaves; i++)
		leaves = lappend_oid(leaves, relation->leaves[i].oid);
	table = relation_open(oid, NoLock);
	shape = eod_plan_shape_of(table, leaves);
	relation_close(table, NoLock);
	list_free(leaves);
	return shape;
}
