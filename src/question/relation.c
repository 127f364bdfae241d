/*
 * relation.c
 *		What a scan needs to know about a relation, and what the caller may see.
 *
 * An EodRelation starts here, with copies of the relation's columns, so that it
 * stays valid when the relation is closed.  We also note which columns the
 * caller may select.  The executor checks privileges on each query that we run,
 * but we must know them sooner: to choose the columns that a result shows, and
 * to keep the others out of hints.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/pg_constraint.h"
#include "miscadmin.h"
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

bool
eod_may_select_table(Oid oid)
{
	return pg_class_aclcheck(oid, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

bool
eod_may_select_column(Oid oid, AttrNumber attnum)
{
	return eod_may_select_table(oid) ||
		   pg_attribute_aclcheck(oid, attnum, GetUserId(), ACL_SELECT) ==
			   ACLCHECK_OK;
}

bool
eod_has_row_security(Oid oid)
{
	return check_enable_rls(oid, InvalidOid, true) == RLS_ENABLED;
}

bool
eod_relkind_has_rows(char kind)
{
	return kind == RELKIND_RELATION || kind == RELKIND_PARTITIONED_TABLE ||
		   kind == RELKIND_VIEW || kind == RELKIND_MATVIEW ||
		   kind == RELKIND_FOREIGN_TABLE;
}

/* Raise an error unless this is a table or a view that our session can read. */
static void
check_relkind(Relation rel)
{
	if (!eod_relkind_has_rows(rel->rd_rel->relkind))
		ereport(ERROR, errcode(ERRCODE_WRONG_OBJECT_TYPE),
				errmsg("\"%s\" is not a table or a view",
					   RelationGetRelationName(rel)),
				errdetail_relkind_not_supported(rel->rd_rel->relkind));
	if (RELATION_IS_OTHER_TEMP(rel))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("cannot access temporary tables of other sessions"));
}

/* Copy the columns that are not dropped, and note which are readable. */
static void
describe_columns(EodRelation *relation, Relation rel)
{
	TupleDesc desc = CreateTupleDescCopyConstr(RelationGetDescr(rel));

	relation->all_readable = eod_may_select_table(relation->oid);
	relation->columns = palloc(desc->natts * sizeof(Form_pg_attribute));
	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);

		if (attribute->attisdropped)
			continue;
		if (relation->all_readable ||
			eod_may_select_column(relation->oid, attribute->attnum))
			eod_set_add(relation->readable.words, relation->ncolumns);
		relation->columns[relation->ncolumns++] = attribute;
	}
}

Relation
eod_lock_relation(Oid oid, LOCKMODE mode)
{
	Relation rel = try_relation_open(oid, mode);

	if (rel == NULL)
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_TABLE),
				errmsg("relation with OID %u does not exist", oid));
	check_relkind(rel);
	return rel;
}

EodRelation *
eod_relation_describe(Relation rel)
{
	EodRelation *relation = palloc0(sizeof(EodRelation));

	relation->oid = RelationGetRelid(rel);
	relation->kind = rel->rd_rel->relkind;
	relation->name = pstrdup(RelationGetRelationName(rel));
	relation->row_security = eod_has_row_security(relation->oid);
	describe_columns(relation, rel);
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
