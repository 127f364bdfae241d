/*
 * compat.h
 *		All differences between PostgreSQL 15, 16, 17, 18 and 19.
 *
 * No other file tests PG_VERSION_NUM.  Each function here does one thing under
 * all of those versions, and one that is named after a function of PostgreSQL
 * only hides a change in its arguments.  To support a new version, raise the
 * limit below, and put here whatever then fails to compile or to pass.
 */
#ifndef EOD_COMPAT_H
#define EOD_COMPAT_H

#if PG_VERSION_NUM < 150001 || PG_VERSION_NUM >= 200000
#error "eod needs PostgreSQL 15.1 to 19"
#endif

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/tableam.h"
#include "catalog/pg_attribute.h"
#include "catalog/pg_class.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_namespace.h"
#include "executor/executor.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "optimizer/pathnode.h"
#include "optimizer/plancat.h"
#include "optimizer/planner.h"
#include "parser/parse_node.h"
#include "tcop/tcopprot.h"
#include "utils/acl.h"
#include "utils/guc.h"
#include "utils/pg_locale.h"
#include "windowapi.h"

#if PG_VERSION_NUM >= 160000
#include "varatt.h"
#endif

/* Does the current user have USAGE on the schema? */
static inline bool
eod_may_use_schema(Oid schema)
{
#if PG_VERSION_NUM >= 160000
	return object_aclcheck(NamespaceRelationId, schema, GetUserId(),
						   ACL_USAGE) == ACLCHECK_OK;
#else
	return pg_namespace_aclcheck(schema, GetUserId(), ACL_USAGE) == ACLCHECK_OK;
#endif
}

/* Does the current user have the rights of the relation's owner? */
static inline bool
eod_owns_relation(Oid relation)
{
#if PG_VERSION_NUM >= 160000
	return object_ownercheck(RelationRelationId, relation, GetUserId());
#else
	return pg_class_ownercheck(relation, GetUserId());
#endif
}

/* Call index_beginscan(), without ordering operators or instrumentation. */
static inline IndexScanDesc
eod_index_beginscan(Relation table, Relation index, Snapshot snapshot,
					int nkeys)
{
#if PG_VERSION_NUM >= 190000
	return index_beginscan(table, index, snapshot, NULL, nkeys, 0, SO_NONE);
#elif PG_VERSION_NUM >= 180000
	return index_beginscan(table, index, snapshot, NULL, nkeys, 0);
#else
	return index_beginscan(table, index, snapshot, nkeys, 0);
#endif
}

/* Call table_beginscan_tidrange(), without further flags. */
static inline TableScanDesc
eod_table_beginscan_tidrange(Relation table, Snapshot snapshot,
							 ItemPointer first, ItemPointer last)
{
#if PG_VERSION_NUM >= 190000
	return table_beginscan_tidrange(table, snapshot, first, last, SO_NONE);
#else
	return table_beginscan_tidrange(table, snapshot, first, last);
#endif
}

/*
 * Finish a descriptor that was built by hand, once all of its attributes are
 * filled in.  From 19 on, to take a tuple apart by an unfinished descriptor
 * reads wild memory.
 */
static inline void
eod_finish_tuple_desc(TupleDesc desc pg_attribute_unused())
{
#if PG_VERSION_NUM >= 190000
	TupleDescFinalize(desc);
#endif
}

/* Call pg_plan_query(), for a query without parameters. */
static inline PlannedStmt *
eod_plan_query(Query *query, const char *sql, int cursor_options)
{
#if PG_VERSION_NUM >= 190000
	return pg_plan_query(query, sql, cursor_options, NULL, NULL);
#else
	return pg_plan_query(query, sql, cursor_options, NULL);
#endif
}

/* Does an extension get to change what the planner knows about each table? */
static inline bool
eod_relation_info_is_hooked(void)
{
#if PG_VERSION_NUM >= 190000
	return build_simple_rel_hook != NULL;
#else
	return get_relation_info_hook != NULL;
#endif
}

/* Does an extension get to see each plan, or the query before it is planned? */
static inline bool
eod_whole_plans_are_hooked(void)
{
#if PG_VERSION_NUM >= 190000
	if (planner_setup_hook != NULL || planner_shutdown_hook != NULL)
		return true;
#endif
	return planner_hook != NULL;
}

/*
 * From 19 on, a scan does not look at the NULL flag of a column that is NOT
 * NULL.  If an older snapshot still sees a row with a NULL there, the scan
 * takes other bytes for its value.
 */
#define EOD_SCANS_TRUST_NOT_NULL (PG_VERSION_NUM >= 190000)

/*
 * Raise an error if the call of a window function says IGNORE NULLS or RESPECT
 * NULLS.  It can do so from 19 on, and the check is left to the function.
 */
static inline void
eod_refuse_null_treatment(FunctionCallInfo fcinfo pg_attribute_unused())
{
#if PG_VERSION_NUM >= 190000
	WinCheckAndInitializeNullTreatment(PG_WINDOW_OBJECT(), false, fcinfo);
#endif
}

/* Is the column computed when it is read, and so not in the stored tuple? */
static inline bool
eod_column_is_virtual(Form_pg_attribute attribute pg_attribute_unused())
{
#if PG_VERSION_NUM >= 180000
	return attribute->attgenerated == ATTRIBUTE_GENERATED_VIRTUAL;
#else
	return false;
#endif
}

/*
 * Is the column NOT NULL in all rows?  From 18 on, that constraint may be one
 * that older rows were not checked against.  "place" counts from 0.
 */
static inline bool
eod_column_is_not_null(TupleDesc desc, int place)
{
#if PG_VERSION_NUM >= 180000
	return TupleDescCompactAttr(desc, place)->attnullability ==
		   ATTNULLABLE_VALID;
#else
	return TupleDescAttr(desc, place)->attnotnull;
#endif
}

/* Is this a NOT NULL?  Those are rows of pg_constraint from 18 on. */
static inline bool
eod_is_not_null_constraint(Form_pg_constraint constraint pg_attribute_unused())
{
#if PG_VERSION_NUM >= 180000
	return constraint->contype == CONSTRAINT_NOTNULL;
#else
	return false;
#endif
}

/* Is this ALTER COLUMN ... SET EXPRESSION, which exists from 17 on? */
static inline bool
eod_is_set_expression(const AlterTableCmd *command pg_attribute_unused())
{
#if PG_VERSION_NUM >= 170000
	return command->subtype == AT_SetExpression;
#else
	return false;
#endif
}

/*
 * Restrict the search_path as an index build does, which is not at all before
 * 17.  The caller must have begun a new nesting level of settings.
 */
static inline void
eod_restrict_search_path(void)
{
#if PG_VERSION_NUM >= 170000
	RestrictSearchPath();
#endif
}

/* Give a query that is built by hand its relations, and the rights it needs. */
static inline void
eod_take_range_table(Query *query, const ParseState *parser)
{
	query->rtable = parser->p_rtable;
#if PG_VERSION_NUM >= 160000
	query->rteperminfos = parser->p_rteperminfos;
#endif
}

/* Run a query that has been started, forward and to its end. */
static inline void
eod_executor_run(QueryDesc *query)
{
#if PG_VERSION_NUM >= 180000
	ExecutorRun(query, ForwardScanDirection, 0);
#else
	ExecutorRun(query, ForwardScanDirection, 0, true);
#endif
}

/* What an ExecutorRun_hook takes after the query, and how it passes that on. */
#if PG_VERSION_NUM >= 180000
#define EOD_RUN_PARAMETERS ScanDirection direction, uint64 count
#define EOD_RUN_ARGUMENTS direction, count
#else
#define EOD_RUN_PARAMETERS ScanDirection direction, uint64 count, bool once
#define EOD_RUN_ARGUMENTS direction, count, once
#endif

/*
 * Extract the scale from a numeric's typmod.  PostgreSQL does not export its
 * own function for that.  The scale is in the low 11 bits, with a sign.
 */
static inline int
eod_numeric_typmod_scale(int32 typmod)
{
	return (((typmod - VARHDRSZ) & 0x7ff) ^ 1024) - 1024;
}

/* Does the collation compare strings as memcmp() does? */
static inline bool
eod_collation_is_bytewise(Oid collation)
{
#if PG_VERSION_NUM >= 180000
	return pg_newlocale_from_collation(collation)->collate_is_c;
#else
	return lc_collate_is_c(collation);
#endif
}

/*
 * Write a string's sort key and a zero byte, as strxfrm() does: the result is
 * the length of the key, which was written only if that is less than "size".
 * The collation must not be bytewise.  Before 18, PostgreSQL refuses to make
 * the C library's keys, since they are known to be faulty; we only guess by
 * them.
 */
static inline size_t
eod_sort_key(Oid collation, const char *text, size_t length, char *key,
			 size_t size)
{
	pg_locale_t locale = pg_newlocale_from_collation(collation);

#if PG_VERSION_NUM < 180000
	if (locale == NULL || locale->provider != COLLPROVIDER_ICU)
	{
		char *string = pnstrdup(text, length);
		size_t needed = locale != NULL
							? strxfrm_l(key, string, size, locale->info.lt)
							: strxfrm(key, string, size);

		pfree(string);
		return needed;
	}
#endif
#if PG_VERSION_NUM >= 160000
	return pg_strnxfrm(key, size, text, length, locale);
#elif defined(USE_ICU)
	{
		UChar *wide;
		int32 wide_length = icu_to_uchar(&wide, text, length);
		int32 needed = ucol_getSortKey(locale->info.icu.ucol, wide, wide_length,
									   (uint8 *) key, (int32) size);

		pfree(wide);
		if (needed <= 0)
			elog(ERROR, "could not make a sort key");
		return (size_t) needed - 1;
	}
#else
	elog(ERROR, "unexpected collation provider: %c", locale->provider);
#endif
}

#endif
