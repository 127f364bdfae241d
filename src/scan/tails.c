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
 * is none, has it choose a plan that is quick to start.
 *
 * Where x cannot tell where a tail starts, the tail is the whole group.
 *
 * A foreign table may declare other types than its server has, which would then
 * compare g and x in another way than we do.  So there we test each tail: it
 * must have the row at which it starts, and no row of another group.  In place
 * of one that fails the query returns a row of NULLs, and we read all rows.
 */
#include "postgres.h"

#include "access/nbtree.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "scan/tails.h"
#include "series/rule_traits.h"

/* A sequential scan of this cost has a few hundred rows at most. */
#define SMALL_SCAN_COST 10

static int
count_group_keys(const EodRowFormat *format)
{
	int count = 0;

	while (format->keys[count].word < format->layout.x)
		count++;
	return count;
}

/* The operator that compares a key's values, in the key's direction. */
static Oid
operator_for(const EodKey *key, int strategy)
{
	const TypeCacheEntry *type =
		lookup_type_cache(key->type, TYPECACHE_BTREE_OPFAMILY);

	return get_opfamily_member(
		type->btree_opf, type->btree_opintype, type->btree_opintype,
		(int16) (key->flip != 0 ? BTCommuteStrategyNumber(strategy)
								: strategy));
}

/* May the caller write the name of an object?  "column" is that of its schema.
 */
static bool
may_name(int cache, AttrNumber column, Oid oid)
{
	return !OidIsValid(oid) || eod_may_use_schema(GetSysCacheOid1(
								   cache, column, ObjectIdGetDatum(oid)));
}

/* Can a query compare the values of a key?  No operator compares NULLs. */
static bool
can_compare(const EodKey *key)
{
	return key->nulls == EOD_NULLS_LEFT_OUT &&
		   may_name(OPEROID, Anum_pg_operator_oprnamespace,
					operator_for(key, BTEqualStrategyNumber)) &&
		   may_name(TYPEOID, Anum_pg_type_typnamespace,
					getBaseType(key->type)) &&
		   may_name(COLLOID, Anum_pg_collation_collnamespace, key->collation);
}

/*
 * Under gap any earlier period may end last, and another server may have its
 * own order of text.
 */
bool
eod_tails_start_by_x(const EodRelation *relation, const EodScanSpec *spec)
{
	const EodKey *x = &spec->format->keys[count_group_keys(spec->format)];

	return eod_traits_of(spec->op).needs_only_previous && can_compare(x) &&
		   !(relation->storage.foreign && type_is_collatable(x->type));
}

bool
eod_has_tails(const EodRelation *relation, const EodScanSpec *spec)
{
	int ngroup = count_group_keys(spec->format);

	if (spec->is_new == NIL)
		return false;
	for (int i = 0; i < ngroup; i++)
		if (!can_compare(&spec->format->keys[i]))
			return false;
	return ngroup > 0 || eod_tails_start_by_x(relation, spec);
}

/* Write the value of a key in the row "alias", beneath any domain. */
static char *
value_sql(const EodRelation *relation, const EodKey *key, const char *alias)
{
	char *sql =
		psprintf("%s.%s", alias,
				 quote_identifier(eod_column_name(relation, key->column)));

	if (getBaseType(key->type) != key->type)
		sql = psprintf("%s::%s", sql,
					   format_type_extended(getBaseType(key->type), -1,
											FORMAT_TYPE_TYPEMOD_GIVEN |
												FORMAT_TYPE_FORCE_QUALIFY));
	return OidIsValid(key->collation)
			   ? psprintf("(%s COLLATE %s)", sql,
						  generate_collation_name(key->collation))
			   : sql;
}

/* Write a comparison of two values of a key, in the key's direction. */
static char *
comparison_sql(const EodKey *key, const char *left, int strategy,
			   const char *right)
{
	StringInfo sql = makeStringInfo();
	Oid type = getBaseType(key->type);

	generate_operator_clause(sql, left, type, operator_for(key, strategy),
							 right, type);
	return sql->data;
}

/*
 * Write that the row "alias" is in the group of "n", as conditions after AND.
 *
 * Where there are few groups, the planner would rather go through an index on x
 * alone, and skip the rows of the others.  For a group that is new or has long
 * been silent, that reads the whole table.  With "is_rare" we also write each
 * equality as a range, which makes the planner expect few such rows.
 */
static char *
same_group_sql(const EodRelation *relation, const EodScanSpec *spec,
			   const char *alias, bool is_rare)
{
	static const int strategies[] = {BTEqualStrategyNumber,
									 BTGreaterEqualStrategyNumber,
									 BTLessEqualStrategyNumber};
	const EodKey *keys = spec->format->keys;
	StringInfo sql = makeStringInfo();

	for (int i = 0; i < count_group_keys(spec->format); i++)
		for (size_t j = 0; j < (is_rare ? lengthof(strategies) : 1); j++)
			appendStringInfo(
				sql, " AND %s",
				comparison_sql(&keys[i], value_sql(relation, &keys[i], alias),
							   strategies[j], psprintf("n.g%d", i)));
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

/* Write a probe from its FROM on, with a comparison to n.x unless x is NULL. */
static char *
probe_sql(const EodRelation *relation, const EodScanSpec *spec, const EodKey *x,
		  int strategy, bool is_rare)
{
	char *sql = psprintf(
		"%s%s",
		complete_rows_sql(relation, spec,
						  count_group_keys(spec->format) + (x != NULL)),
		same_group_sql(relation, spec, "t", is_rare));

	return x == NULL ? sql
					 : psprintf("%s AND %s", sql,
								comparison_sql(x, value_sql(relation, x, "t"),
											   strategy, "n.x"));
}

/* Write the query for each group with new rows, and the x where it starts. */
static char *
starts_sql(const EodRelation *relation, const EodScanSpec *spec,
		   const EodKey *x, bool is_rare)
{
	int ngroup = count_group_keys(spec->format);
	const char *comma = ngroup > 0 ? ", " : "";
	StringInfo values = makeStringInfo();
	StringInfo groups = makeStringInfo();
	char *earliest;

	for (int i = 0; i < ngroup; i++)
	{
		appendStringInfo(values, "%s AS g%d, ",
						 value_sql(relation, &spec->format->keys[i], "t"), i);
		appendStringInfo(groups, "%sg%d", i > 0 ? ", " : "", i);
	}
	earliest = psprintf(
		"SELECT %s * FROM (SELECT %s%s AS x %s OFFSET 0) s ORDER BY %s%sx%s%s",
		ngroup > 0 ? psprintf("DISTINCT ON (%s)", groups->data) : "",
		values->data, x != NULL ? value_sql(relation, x, "t") : "0",
		complete_rows_sql(relation, spec, 0), groups->data, comma,
		x != NULL && x->flip != 0 ? " DESC" : "", ngroup > 0 ? "" : " LIMIT 1");
	if (x == NULL)
		return earliest;

	/* If another server's row is not before ours, no tail will be found. */
	return psprintf(
		"SELECT %s%sCASE WHEN p.x IS NOT DISTINCT FROM NULL THEN n.x WHEN %s THEN p.x END AS x "
		"FROM (%s) n LEFT JOIN LATERAL (SELECT %s AS x %s ORDER BY 1%s LIMIT 1) p ON true OFFSET 0",
		groups->data, comma,
		comparison_sql(x, "p.x", BTLessStrategyNumber, "n.x"), earliest,
		value_sql(relation, x, "t"),
		probe_sql(relation, spec, x, BTLessStrategyNumber, is_rare),
		x->flip != 0 ? "" : " DESC");
}

char *
eod_tails_sql(const EodRelation *relation, const EodScanSpec *spec,
			  const char *select, int nresults, bool is_rare)
{
	const EodKey *x = eod_tails_start_by_x(relation, spec)
						  ? &spec->format->keys[count_group_keys(spec->format)]
						  : NULL;
	char *starts = starts_sql(relation, spec, x, is_rare);
	char *tail = psprintf(
		"%s %s %s", select,
		probe_sql(relation, spec, x, BTGreaterEqualStrategyNumber, is_rare),
		x != NULL ? "LIMIT (SELECT NULL::bigint)" : "OFFSET 0");
	StringInfo results = makeStringInfo();

	if (!relation->storage.foreign)
		return psprintf("SELECT r.* FROM (%s) n, LATERAL (%s) r", starts, tail);
	for (int i = 0; i < nresults; i++)
		appendStringInfo(results, ", c%d", i);
	return psprintf(
		"SELECT %s FROM (%s) n LEFT JOIN LATERAL (SELECT pg_catalog.bool_and(true%s) OVER () "
		"AND pg_catalog.bool_or(%s) OVER (), * FROM (%s) u) r (is_right%s) ON is_right",
		results->data + 1, starts, same_group_sql(relation, spec, "u", false),
		x != NULL ? comparison_sql(x, value_sql(relation, x, "u"),
								   BTEqualStrategyNumber, "n.x")
				  : "true",
		tail, results->data);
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

/*
 * Do the conditions that a probe gives an index select one range of it?  They
 * must be on its first columns, with an equality on each but the last.
 */
static bool
selects_one_range(const List *conditions)
{
	AttrNumber column = 0;
	bool has_equality = true; /* on that column */
	ListCell *cell;

	foreach (cell, conditions)
	{
		const OpExpr *test = lfirst(cell);

		if (!has_parameter((Node *) test, NULL))
			continue;
		if (!IsA(test, OpExpr) || !IsA(linitial(test->args), Var))
			return false;
		if (((Var *) linitial(test->args))->varattno != column)
		{
			if (!has_equality ||
				((Var *) linitial(test->args))->varattno != ++column)
				return false;
			has_equality = false;
		}
		has_equality |= get_mergejoin_opfamilies(test->opno) != NIL;
	}
	return column > 0;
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
 */
static bool
is_cheap_probe(const Plan *scan)
{
	if (IsA(scan, SeqScan))
		return scan->total_cost <= SMALL_SCAN_COST;
	return !has_parameter((Node *) scan->qual, NULL) &&
		   (IsA(scan, ForeignScan) || eod_is_custom_parent(scan) ||
			selects_one_range(index_conditions(scan)));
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
