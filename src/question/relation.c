/*
 * relation.c
 *		What a scan needs to know about a relation, and what the caller may see.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_am.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "foreign/fdwapi.h"
#include "miscadmin.h"
#include "storage/bufmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "compat.h"
#include "question/relation.h"

char *
eod_qualified_name(Oid relation)
{
	return quote_qualified_identifier(
		get_namespace_name(get_rel_namespace(relation)),
		get_rel_name(relation));
}

static bool
may_select_table(Oid oid)
{
	return pg_class_aclcheck(oid, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

static bool
may_select_column(const EodRelation *relation, AttrNumber attnum)
{
	return relation->all_readable ||
		   pg_attribute_aclcheck(relation->oid, attnum, GetUserId(),
								 ACL_SELECT) == ACLCHECK_OK;
}

static bool
has_row_security(Oid oid)
{
	return check_enable_rls(oid, InvalidOid, true) == RLS_ENABLED;
}

static void
check_kind(Relation rel)
{
	switch (rel->rd_rel->relkind)
	{
		case RELKIND_RELATION:
		case RELKIND_PARTITIONED_TABLE:
		case RELKIND_VIEW:
		case RELKIND_MATVIEW:
		case RELKIND_FOREIGN_TABLE:
			break;
		default:
			ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
					errmsg("\"%s\" is not a table or a view",
						   RelationGetRelationName(rel)),
					errdetail_relkind_not_supported(rel->rd_rel->relkind));
	}
	if (RELATION_IS_OTHER_TEMP(rel))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot access temporary tables of other sessions"));
}

static void
describe_columns(EodRelation *relation, Relation rel)
{
	TupleDesc desc = CreateTupleDescCopyConstr(RelationGetDescr(rel));

	relation->all_readable = may_select_table(relation->oid);
	relation->columns = palloc(desc->natts * sizeof(Form_pg_attribute));
	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);

		if (attribute->attisdropped)
			continue;
		if (may_select_column(relation, attribute->attnum))
			eod_set_add(relation->readable.words, relation->ncolumns);
		relation->columns[relation->ncolumns++] = attribute;
	}
}

static bool
stores_all_columns(Relation rel)
{
	TupleDesc desc = RelationGetDescr(rel);

	for (int i = 0; i < desc->natts; i++)
		if (eod_column_is_virtual(TupleDescAttr(desc, i)))
			return false;
	return true;
}

static void
add_leaf(EodRelation *relation, Relation rel, bool may_address)
{
	EodLeaf *leaf = &relation->leaves[relation->nleaves++];

	leaf->oid = RelationGetRelid(rel);
	leaf->foreign = rel->rd_rel->relkind == RELKIND_FOREIGN_TABLE;
	leaf->groups_remotely =
		leaf->foreign &&
		GetFdwRoutineForRelation(rel, false)->GetForeignUpperPaths != NULL;
	leaf->addressable = may_address && !leaf->foreign &&
						rel->rd_rel->relam == HEAP_TABLE_AM_OID &&
						stores_all_columns(rel);

	relation->addressable &= leaf->addressable;
	relation->local &= !leaf->foreign;
	relation->sharded |= leaf->groups_remotely;
	relation->temporary |= RelationUsesLocalBuffers(rel);
	relation->estimated_rows += (int64) Max(rel->rd_rel->reltuples, 0);
	if (!leaf->foreign)
	{
		BlockNumber blocks = RelationGetNumberOfBlocks(rel);

		relation->parallel_workers = Max(relation->parallel_workers,
										 RelationGetParallelWorkers(rel, -1));
		relation->total_blocks += blocks;
		relation->max_blocks = Max(relation->max_blocks, blocks);
	}
}

/* Privileges and policies are those of the table that a query names. */
static bool
may_split_by_leaf(const EodRelation *relation)
{
	for (int i = 0; i < relation->nleaves; i++)
	{
		Oid oid = relation->leaves[i].oid;

		if (oid != relation->oid &&
			(!may_select_table(oid) || has_row_security(oid) ||
			 !eod_may_use_schema(get_rel_namespace(oid))))
			return false;
	}
	return !relation->row_security;
}

static void
describe_leaves(EodRelation *relation, Relation root)
{
	List *oids = root->rd_rel->relhassubclass
					 ? find_all_inheritors(relation->oid, AccessShareLock, NULL)
					 : list_make1_oid(relation->oid);
	bool may_address =
		may_select_column(relation, SelfItemPointerAttributeNumber) &&
		may_select_column(relation, TableOidAttributeNumber);
	ListCell *cell;

	list_sort(oids, list_oid_cmp);
	relation->leaves = palloc(list_length(oids) * sizeof(EodLeaf));
	relation->addressable = may_address;
	relation->local = true;
	foreach (cell, oids)
	{
		Relation rel = relation_open(lfirst_oid(cell), NoLock);

		if (rel->rd_rel->relkind != RELKIND_PARTITIONED_TABLE &&
			!RELATION_IS_OTHER_TEMP(rel))
			add_leaf(relation, rel, may_address);
		relation_close(rel, NoLock);
	}
	relation->split_by_leaf = relation->sharded && may_split_by_leaf(relation);
}

Relation
eod_lock_relation(Oid oid, LOCKMODE mode)
{
	Relation rel = try_relation_open(oid, mode);

	if (rel == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", oid));
	check_kind(rel);
	return rel;
}

EodRelation *
eod_relation_describe(Relation rel)
{
	EodRelation *relation = palloc0(sizeof(EodRelation));

	relation->oid = RelationGetRelid(rel);
	relation->kind = rel->rd_rel->relkind;
	relation->name = pstrdup(RelationGetRelationName(rel));
	relation->row_security = has_row_security(relation->oid);
	describe_columns(relation, rel);
	return relation;
}

EodRelation *
eod_relation_open(Oid oid)
{
	Relation rel = eod_lock_relation(oid, AccessShareLock);
	EodRelation *relation = eod_relation_describe(rel);

	if (!relation->all_readable &&
		eod_set_is_empty(relation->readable.words, EOD_SET_WORDS))
		aclcheck_error(ACLCHECK_NO_PRIV, get_relkind_objtype(relation->kind),
					   relation->name);

	relation->sql_name = eod_qualified_name(oid);
	relation->parallel_workers = -1;
	if (relation->kind != RELKIND_VIEW)
		describe_leaves(relation, rel);

	/* The estimate counts rows that the policies hide. */
	if (relation->row_security)
		relation->estimated_rows = 0;

	relation_close(rel, NoLock);
	return relation;
}

int
eod_relation_find_column(const EodRelation *relation, const char *name)
{
	for (int column = 0; column < relation->ncolumns; column++)
		if (strcmp(eod_column_name(relation, column), name) == 0)
			return column;
	return -1;
}

int
eod_relation_find_leaf(const EodRelation *relation, Oid oid)
{
	const EodLeaf *leaf;

	StaticAssertStmt(offsetof(EodLeaf, oid) == 0,
					 "oid_cmp needs the OID first");
	leaf = bsearch(&oid, relation->leaves, relation->nleaves, sizeof(EodLeaf),
				   oid_cmp);
	return leaf != NULL ? (int) (leaf - relation->leaves) : -1;
}

EodSet
eod_relation_primary_key(const EodRelation *relation)
{
	Oid constraint;
	Bitmapset *attnums =
		get_primary_key_attnos(relation->oid, true, &constraint);
	EodSet key = {{0}};

	for (int column = 0; column < relation->ncolumns; column++)
		if (bms_is_member(relation->columns[column]->attnum -
							  FirstLowInvalidHeapAttributeNumber,
						  attnums))
			eod_set_add(key.words, column);
	if (!eod_set_is_subset(key.words, relation->readable.words, EOD_SET_WORDS))
		memset(&key, 0, sizeof(key));
	return key;
}
