/*
 * tails.c
 *		Read only the rows that can have become breaks through new rows.
 *
 * A row is compared with the one before it.  So nothing changes for the rows
 * before a group's earliest new row, and only the last of those is needed.  We
 * call the rows from that one on the group's "tail".  Its first row may look
 * like a break for lack of a predecessor, but does so among the old rows too,
 * and is thus no new break.
 *
 * One query reads all tails.  With g for the group and x for the first column
 * of X, and with its subqueries named, it is:
 *
 *		n = SELECT DISTINCT ON (g) g, x FROM t WHERE <new> ORDER BY g, x
 *		s = SELECT g, coalesce(p.x, n.x) AS x FROM n LEFT JOIN LATERAL (
 *			SELECT x FROM t WHERE g = n.g AND x < n.x ORDER BY x DESC LIMIT 1
 *			) p ON true
 *		SELECT r.* FROM s, LATERAL (
 *			SELECT ... FROM t WHERE g = s.g AND x >= s.x) r
 *
 * The two LATERAL queries are the "probes", which run once for each group and
 * so need an index on g and x.  All three leave out the rows that the embedding
 * does.  The planner cannot know how few rows a tail has.  So OFFSET 0 keeps it
 * from merging the queries, and a LIMIT that it cannot see through, though it
 *is none, has it choose a plan that is quick to start.
 *
 * Where x cannot tell where a tail starts, the tail is the whole group.
 */
#include "postgres.h"

#include "access/nbtree.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/typcache.h"

#include "scan/tails.h"
#include "series/rule_traits.h"

/* A scan of this cost has a few hundred rows at most, and needs no index. */
#define SMALL_SCAN_COST 10

/* By default, the planner's cost for a row that has a page to itself. */
#define MAX_ROW_COST 4

static int
count_group_keys(const EodRowFormat *format)
{
	int count = 0;

	while (format->keys[count].word < format->layout.x)
		count++;
	return count;
}

/*
 * Can a comparison of x find where a tail starts?  Under gap it cannot, since
 * any earlier period may end last.  An operator does not compare NULLs, and
 * another server may have its own order of text.
 */
static bool
starts_by_x(const EodRelation *relation, const EodScanSpec *spec)
{
	const EodKey *x = &spec->format->keys[count_group_keys(spec->format)];

	return eod_traits_of(spec->op).needs_only_previous &&
		   x->nulls == EOD_NULLS_LEFT_OUT &&
		   !(relation->storage.foreign && type_is_collatable(x->type));
}

bool
eod_has_tails(const EodRelation *relation, const EodScanSpec *spec)
{
	int ngroup = count_group_keys(spec->format);

	/* "=" would not find a group of NULLs. */
	for (int i = 0; i < ngroup; i++)
		if (spec->format->keys[i].nulls != EOD_NULLS_LEFT_OUT)
			return false;
	return spec->is_new != NIL && (ngroup > 0 || starts_by_x(relation, spec));
}

/* Write the value from which a key is made, in the key's collation. */
static char *
value_sql(const EodRelation *relation, const EodKey *key)
{
	const char *name = quote_identifier(eod_column_name(relation, key->column));

	return OidIsValid(key->collation)
			   ? psprintf("(t.%s COLLATE %s)", name,
						  generate_collation_name(key->collation))
			   : psprintf("t.%s", name);
}

/* Write AND, and a comparison of a key's value in the key's direction. */
static char *
comparison_sql(const EodRelation *relation, const EodKey *key, int strategy,
			   const char *other)
{
	const TypeCacheEntry *type =
		lookup_type_cache(key->type, TYPECACHE_BTREE_OPFAMILY);
	Oid opno = get_opfamily_member(
		type->btree_opf, type->btree_opintype, type->btree_opintype,
		(int16) (key->flip != 0 ? BTCommuteStrategyNumber(strategy)
								: strategy));
	StringInfo sql = makeStringInfo();

	appendStringInfoString(sql, " AND ");
	generate_operator_clause(sql, value_sql(relation, key), key->type, opno,
							 other, key->type);
	return sql->data;
}

/*
 * Write the FROM, and a WHERE for the rows that are complete on the embedding.
 * That skips the columns of the first "compared" keys, whose comparisons leave
 * NULLs out already; an index would test each of its entries twice.
 */
static char *
complete_rows_sql(const EodRelation *relation, const EodScanSpec *spec,
				  int compared)
{
	StringInfo sql = makeStringInfo();
	EodSet columns = spec->embedding;

	for (int i = 0; i < compared; i++)
		eod_set_remove(columns.words, spec->format->keys[i].column);
	appendStringInfo(sql, "FROM %s t WHERE true",
					 eod_qualified_name(relation->oid));
	eod_set_foreach (column, columns.words, EOD_SET_WORDS)
		appendStringInfo(sql, " AND t.%s IS DISTINCT FROM NULL",
						 quote_identifier(eod_column_name(relation, column)));
	return sql->data;
}

char *
eod_tails_sql(const EodRelation *relation, const EodScanSpec *spec,
			  const char *select)
{
	const EodKey *keys = spec->format->keys;
	int ngroup = count_group_keys(spec->format);
	const EodKey *x = starts_by_x(relation, spec) ? &keys[ngroup] : NULL;
	const char *from = complete_rows_sql(relation, spec, 0);
	StringInfo values = makeStringInfo();
	StringInfo groups = makeStringInfo();
	StringInfo probe = makeStringInfo();
	const char *comma = ngroup > 0 ? ", " : "";
	char *starts; /* the query for each group and the x at which to start */

	appendStringInfoString(
		probe, complete_rows_sql(relation, spec, ngroup + (x != NULL)));
	for (int i = 0; i < ngroup; i++)
	{
		appendStringInfo(values, "%s AS g%d, ", value_sql(relation, &keys[i]),
						 i);
		appendStringInfo(groups, "%sg%d", i > 0 ? ", " : "", i);
		appendStringInfoString(probe, comparison_sql(relation, &keys[i],
													 BTEqualStrategyNumber,
													 psprintf("n.g%d", i)));
	}

	/* Find each group that has new rows, and the x of its earliest. */
	starts = psprintf(
		"SELECT %s * FROM (SELECT %s%s AS x %s OFFSET 0) s ORDER BY %s%sx%s%s",
		ngroup > 0 ? psprintf("DISTINCT ON (%s)", groups->data) : "",
		values->data, x != NULL ? value_sql(relation, x) : "0", from,
		groups->data, comma, x != NULL && x->flip != 0 ? " DESC" : "",
		ngroup > 0 ? "" : " LIMIT 1");

	/* Go back to the row before that, if there is one. */
	if (x != NULL)
	{
		starts = psprintf(
			"SELECT %s%scoalesce(p.x, n.x) AS x FROM (%s) n LEFT JOIN LATERAL "
			"(SELECT %s AS x %s%s ORDER BY 1%s LIMIT 1) p ON true OFFSET 0",
			groups->data, comma, starts, value_sql(relation, x), probe->data,
			comparison_sql(relation, x, BTLessStrategyNumber, "n.x"),
			x->flip != 0 ? "" : " DESC");
		appendStringInfoString(
			probe,
			comparison_sql(relation, x, BTGreaterEqualStrategyNumber, "n.x"));
	}
	return psprintf(
		"SELECT r.* FROM (%s) n, LATERAL (%s %s LIMIT (SELECT NULL::bigint)) r",
		starts, select, probe->data);
}

List *
eod_tails_subqueries(Query *parsed)
{
	List *queries = NIL;
	ListCell *cell;

	foreach (cell, parsed->rtable)
	{
		const RangeTblEntry *entry = lfirst(cell);

		if (strcmp(entry->eref->aliasname, "t") == 0)
			return list_make1(parsed);
		if (entry->rtekind == RTE_SUBQUERY)
			queries =
				list_concat(queries, eod_tails_subqueries(entry->subquery));
	}
	return queries;
}

/* Does an expression have a value that an outer row supplies? */
static bool
has_parameter(Node *node, void *context)
{
	return node != NULL &&
		   (IsA(node, Param) ||
			expression_tree_walker(node, has_parameter, context));
}

/* How the conditions of a scan that have parameters bound its rows. */
typedef struct Bounds
{
	int count;
	bool has_range; /* one of them is no equality */

	/* As an index's, they are on its first columns, with any range last. */
	bool are_leading;
} Bounds;

static Bounds
bounds_of(const List *conditions)
{
	Bounds bounds = {.are_leading = true};
	ListCell *cell;

	foreach (cell, conditions)
	{
		const OpExpr *test = lfirst(cell);

		if (!has_parameter((Node *) test, NULL))
			continue;
		bounds.count++;
		bounds.are_leading &=
			!bounds.has_range && IsA(test, OpExpr) &&
			IsA(linitial(test->args), Var) &&
			((Var *) linitial(test->args))->varattno == bounds.count;
		bounds.has_range |=
			!IsA(test, OpExpr) || get_mergejoin_opfamilies(test->opno) == NIL;
	}
	return bounds;
}

/* The conditions that a scan gives its index; NIL if it has none. */
static List *
index_conditions(const Plan *scan)
{
	if (IsA(scan, IndexScan))
		return ((IndexScan *) scan)->indexqual;
	if (IsA(scan, IndexOnlyScan))
		return ((IndexOnlyScan *) scan)->indexqual;
	if (IsA(scan, BitmapHeapScan) && IsA(scan->lefttree, BitmapIndexScan))
		return ((BitmapIndexScan *) scan->lefttree)->indexqual;
	return NIL;
}

/*
 * Does a scan that is part of a probe read few rows beyond those that it
 * returns?  We cannot see another server's indexes, and take them to fit.
 * Where there are few groups, the planner may prefer an index on x alone, and
 * that is good enough.
 */
static bool
is_cheap_probe(const Plan *scan)
{
	Bounds filtered = bounds_of(scan->qual);
	Bounds indexed = bounds_of(index_conditions(scan));

	if (scan->total_cost <= SMALL_SCAN_COST)
		return true;
	if (IsA(scan, ForeignScan) || eod_is_custom_parent(scan))
		return filtered.count == 0;
	return indexed.count > 0 && !filtered.has_range &&
		   ((filtered.count == 0 && indexed.are_leading) ||
			scan->total_cost <= MAX_ROW_COST * scan->plan_rows);
}

bool
eod_probes_are_cheap(const PlannedStmt *plan)
{
	ListCell *cell;

	foreach (cell, eod_scans_in(plan->planTree))
		if (((Plan *) lfirst(cell))->extParam != NULL &&
			!is_cheap_probe(lfirst(cell)))
			return false;
	return true;
}
