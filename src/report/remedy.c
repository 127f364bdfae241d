/*
 * remedy.c
 *		The statements that mend a series' strays, and that sum its increase.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/sysattr.h"
#include "catalog/pg_class.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "report/call.h"
#include "report/headline.h"
#include "report/remedy.h"
#include "report/text_width.h"
#include "series/amount.h"

/* The stored column that Y is. */
typedef struct Target
{
	Oid table; /* InvalidOid if there is none that the caller may update */
	AttrNumber attnum;
} Target;

/*
 * Is the column generated, or a key?  Rows are updated one by one, so a key's
 * mended value could meet one that is not mended yet.
 */
static bool
is_managed(Target target)
{
	Relation rel = relation_open(target.table, AccessShareLock);
	Form_pg_attribute column =
		TupleDescAttr(RelationGetDescr(rel), target.attnum - 1);
	bool managed =
		column->attgenerated != '\0' || column->attidentity != '\0' ||
		bms_is_member(target.attnum - FirstLowInvalidHeapAttributeNumber,
					  RelationGetIndexAttrBitmap(rel, INDEX_ATTR_BITMAP_KEY));

	relation_close(rel, NoLock);
	return managed;
}

/* Would an UPDATE of the column reach every row that the caller can see? */
static bool
can_update(Target target)
{
	return !is_managed(target) && !eod_has_row_security(target.table) &&
		   (pg_class_aclcheck(target.table, GetUserId(), ACL_UPDATE) ==
				ACLCHECK_OK ||
			pg_attribute_aclcheck(target.table, target.attnum, GetUserId(),
								  ACL_UPDATE) == ACLCHECK_OK);
}

static Target
target_of(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	Target target = {relation->oid, eod_y_column(dependency)->attnum};

	if (relation->kind == RELKIND_VIEW)
	{
		const Var *var = relation->view.flaw == NULL
							 ? list_nth(relation->view.columns,
										dependency->rhs.terms[0].column)
							 : NULL;

		if (var == NULL || !IsA(var, Var))
			return (Target){0};
		target = (Target){relation->view.table, var->varattno};
	}
	if (relation->kind == RELKIND_MATVIEW || !can_update(target))
		return (Target){0};
	return target;
}

static bool
has_addresses(const EodScan *scan, const EodSummary *summary)
{
	EodMarkCursor cursor = eod_mark_cursor(scan->rows.job, &summary->kinds);

	return OidIsValid(
		eod_fetch(scan->fetcher,
				  eod_id_at(&scan->rows, eod_next_marked(&cursor, 0)))
			.table);
}

/* "call" is eod_diagnose(...), in pieces. */
static List *
update_by_address(const EodDependency *dependency, Target target, List *call)
{
	List *pieces = list_make2(
		psprintf(
			"UPDATE %s t SET %s = d.mended::%s",
			DatumGetCString(DirectFunctionCall1(
				regclassout, ObjectIdGetDatum(target.table))),
			quote_identifier(get_attname(target.table, target.attnum, false)),
			format_type_extended(eod_y_column(dependency)->atttypid, -1,
								 FORMAT_TYPE_TYPEMOD_GIVEN)),
		psprintf("\nFROM %s", (char *) linitial(call)));

	return list_concat(
		list_concat(pieces, list_delete_first(call)),
		list_make2("\nWHERE d.kind = 'stray'",
				   "AND (t.tableoid, t.ctid) = (d.row_table, d.row_ctid);"));
}

static List *
select_from(const char *results, List *call)
{
	linitial(call) = psprintf("\nFROM %s", (char *) linitial(call));
	return lcons(psprintf("SELECT %s", results), call);
}

static EodRemedy
mend_strays(const EodDependency *dependency, const EodScan *scan,
			const EodSummary *summary, const char *function)
{
	const int64 *rows_of = summary->rows_of;
	char *strays = eod_text_count(rows_of[EOD_STRAY], "stray row");
	Target target = target_of(dependency);

	if (!OidIsValid(target.table) || !has_addresses(scan, summary) ||
		dependency->relation->storage.foreign)
		return (EodRemedy){
			psprintf("List the %s, with a mended value for each.", strays),
			lappend(select_from("this_row, mended",
								eod_call_pieces(function, dependency, "")),
					"\nWHERE kind = 'stray';")};
	return (EodRemedy){
		psprintf(
			"Mend the %s, once you have looked at the values that eod_diagnose() gives.%s",
			strays,
			rows_of[EOD_STRAY] == summary->kinds.count
				? psprintf(" Then %s never %s.",
						   eod_subject(dependency->relation, dependency->rhs),
						   summary->tester.y.sign > 0 ? "falls" : "rises")
				: ""),
		update_by_address(dependency, target,
						  eod_call_pieces(function, dependency, " d"))};
}

static EodRemedy
sum_increase(const EodDependency *dependency, const EodSummary *summary,
			 const char *function)
{
	bool grouped = dependency->partition.count > 0;
	int64 unit = eod_unit_of(summary->tester.y.type);
	List *statement =
		select_from(grouped ? "group_values, sum(increase)" : "sum(increase)",
					eod_call_pieces(function, dependency, grouped ? "" : ";"));

	return (EodRemedy){
		psprintf("Sum what %s really %s, which comes to %s%s%s.",
				 eod_subject(dependency->relation, dependency->rhs),
				 summary->tester.y.sign > 0 ? "gained" : "lost",
				 eod_amount_text((EodAmount){.number = summary->increase}),
				 unit == USECS_PER_DAY	 ? " days"
				 : unit == USECS_PER_SEC ? " seconds"
										 : "",
				 grouped ? " in all groups" : ""),
		grouped ? lappend(statement, "\nGROUP BY group_values;") : statement};
}

/* A database that is at an earlier version has neither function. */
int
eod_remedies(const EodDependency *dependency, const EodScan *scan,
			 const EodSummary *summary, Oid schema, EodRemedy *remedies)
{
	const char *diagnose = eod_function_name(schema, "eod_diagnose");
	EodDependency lists = *dependency;
	int count = 0;

	if (diagnose == NULL)
		return 0;
	lists.op = EOD_OP_ORDER;
	if (summary->rows_of[EOD_STRAY] > 0)
		remedies[count++] = mend_strays(&lists, scan, summary, diagnose);
	if (summary->rows_of[EOD_STRAY] < summary->kinds.count)
		remedies[count++] = sum_increase(&lists, summary,
										 eod_function_name(schema, "eod_runs"));
	return count;
}
