/*
 * group_filter.c
 *		Ask an index for the groups that a sieve must read again.
 *
 * We fetch one row of each such group, and add the condition "g = ANY (values)"
 * for each column g of partition_by.  Those conditions may let other groups
 * through as well, whose rows the sieve then drops.  So a column for which no
 * condition can be made is simply left without one.
 *
 * Fast path: without it, eod_groups() on Meters takes a third longer.
 */
#include "postgres.h"

#include "access/stratnum.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "utils/array.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "order/groups.h"
#include "order/omitted.h"
#include "question/sources.h"
#include "scan/group_filter.h"
#include "scan/statement.h"

/* An index pays for up to one row in so many, if those are on all pages. */
#define ROWS_PER_INDEXED_ROW 12

/* The planner looks at each value, and keeps several copies of them all. */
#define MAX_GROUPS 10000
#define MAX_VALUE_BYTES ((size_t) 1024 * 1024)

/* The values that the groups to be read have in one column. */
typedef struct GroupColumn
{
	EodTerm term;
	Oid equals;
	ArrayBuildState *values; /* NULL if the column gets no condition */
} GroupColumn;

/* Begin with no values.  An array cannot hold arrays, nor "=" find a NULL. */
static GroupColumn
begin_column(const EodRelation *relation, EodTerm term)
{
	Oid type = getBaseType(relation->columns[term.column]->atttypid);
	const TypeCacheEntry *entry =
		lookup_type_cache(type, TYPECACHE_BTREE_OPFAMILY);
	GroupColumn column = {
		term,
		get_opfamily_member(entry->btree_opf, entry->btree_opintype,
							entry->btree_opintype, BTEqualStrategyNumber),
		NULL};

	/* The operator for varchar, say, takes text. */
	if (get_typtype(entry->btree_opintype) != TYPTYPE_PSEUDO)
		type = entry->btree_opintype;
	if (term.nulls == EOD_NULLS_LEFT_OUT && OidIsValid(get_array_type(type)))
		column.values = initArrayResult(type, CurrentMemoryContext, false);
	return column;
}

/* Add the values of one row to so many columns. */
static void
add_values(GroupColumn *columns, int count, EodFetcher *fetcher, EodWord id)
{
	for (int i = 0; i < count; i++)
	{
		ArrayBuildState *values = columns[i].values;

		if (values != NULL)
			accumArrayResult(
				values, eod_fetch_value(fetcher, id, columns[i].term.column),
				false, values->element_type, values->mcontext);
	}
}

/*
 * Add the values of each group that the keep list names.  Returns false if
 * those groups are too many, or have more than "most" rows.
 */
static bool
add_groups(GroupColumn *columns, int count, const EodRows *rows,
		   EodFetcher *fetcher, const EodKeepList *keep, int64 most)
{
	MemoryContext memory = CurrentMemoryContext;
	EodJob *scratch = eod_job_begin_scratch(rows->job);
	EodReadBuffer buffer =
		eod_read_buffer(scratch, rows->spool, EOD_BLOCK_BYTES);
	bool are_few = true;
	int ngroups = 0;

	for (EodRange group = {0}; group.end < rows->stored && are_few;)
	{
		group = eod_group_at(rows, &buffer, group.end);
		eod_job_tick_at(scratch, group.first);
		for (int64 at = group.first; at < group.end; at++)
			if (eod_is_listed(keep, &rows->layout,
							  eod_row_at(&buffer, &rows->layout, at)))
			{
				add_values(columns, count, fetcher, eod_id_at(rows, at));
				eod_job_reset_scratch(scratch);
				most -= eod_count_rows(rows, &buffer, group);
				are_few =
					most >= 0 && ++ngroups <= MAX_GROUPS &&
					MemoryContextMemAllocated(memory, false) <= MAX_VALUE_BYTES;
				break;
			}
	}
	eod_job_end_scratch(scratch);
	return are_few;
}

/* Make the condition that a column has one of its values. */
static EodCondition *
make_condition(const EodRelation *relation, const GroupColumn *column)
{
	Form_pg_attribute attribute = relation->columns[column->term.column];
	Oid type = column->values->element_type;
	Oid collation = column->term.collation;
	EodCondition *condition = palloc0(sizeof(EodCondition));
	ScalarArrayOpExpr *test = makeNode(ScalarArrayOpExpr);
	Var *value =
		makeVar(1, (AttrNumber) (column->term.column + 1), attribute->atttypid,
				attribute->atttypmod, attribute->attcollation, 0);

	test->opno = column->equals;
	test->opfuncid = get_opcode(column->equals);
	test->useOr = true;
	test->inputcollid = collation;
	test->location = -1;
	test->args = list_make2(
		makeRelabelType((Expr *) value, type,
						type == value->vartype ? value->vartypmod : -1,
						collation, COERCE_IMPLICIT_CAST),
		makeConst(get_array_type(type), -1, collation, -1,
				  makeArrayResult(column->values, CurrentMemoryContext), false,
				  false));
	condition->column = column->term.column;
	condition->test = (Expr *) test;
	return condition;
}

EodScanSpec *
eod_spec_for_groups(const EodDependency *dependency, const EodScanSpec *spec,
					const EodRows *rows, EodFetcher *fetcher,
					const EodKeepList *keep, int64 total)
{
	EodRelation *relation = dependency->relation;
	EodTerms terms = dependency->partition;
	GroupColumn *columns = palloc(terms.count * sizeof(GroupColumn));
	bool is_forced = eod_sieve_setting == EOD_SIEVE_ON;
	int64 most = total / (is_forced ? 2 : ROWS_PER_INDEXED_ROW);
	EodDependency filtered = *dependency;
	EodScanSpec *narrow;
	EodForecast forecast;

	for (int i = 0; i < terms.count; i++)
	{
		if (!eod_set_has(spec->request.shown.words, terms.terms[i].column))
			return NULL;
		columns[i] = begin_column(relation, terms.terms[i]);
	}

	/* Both scans must be under the same snapshot. */
	if (!eod_snapshot_takes_conditions(relation) ||
		!add_groups(columns, terms.count, rows, fetcher, keep, most))
		return NULL;
	relation->has_conditions = true;

	filtered.conditions = list_copy(dependency->conditions);
	for (int i = 0; i < terms.count; i++)
		if (columns[i].values != NULL)
			filtered.conditions = lappend(
				filtered.conditions, make_condition(relation, &columns[i]));
	narrow = eod_scan_spec(&filtered, &spec->request);
	forecast =
		eod_forecast(eod_query(relation, narrow, (EodQueryForm){0}, NULL));
	return is_forced || (!forecast.sequential &&
						 forecast.rows <= 2.0 * (double) most)
			   ? narrow
			   : NULL;
}
