/*
 * query.c
 *		The SELECT statements that read a relation.
 *
 * Every name comes from the catalog and is quoted, and every function and
 * operator is qualified.  There are three forms.
 *
 *		SELECT * FROM t
 *
 * needs no projection, so the executor hands over each stored tuple, with its
 * address and its NULL bitmap.
 *
 *		SELECT x, y, a, b [, tableoid, ctid] FROM t
 *
 * works on anything.  Naming a column does not detoast it.  For a simple view
 * the address is not in the text, but is added later (question/simple_view.h).
 *
 *		SELECT x, y, num_nulls(a), num_nulls(b), count(*)
 *		FROM t GROUP BY 1, 2, 3, 4
 *
 * is for a foreign table.  postgres_fdw sends the remote server an expression
 * only as part of a grouping, and would otherwise fetch all of a and b.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"

#include "scan/query.h"

typedef struct Builder
{
	const EodRelation *relation;
	EodQuery *query;
	StringInfoData sql;
} Builder;

EodSet
eod_flagged_columns(const EodPlan *plan, const EodSet *values)
{
	EodSet flags = plan->embedding;

	eod_set_add_all(flags.words, plan->request.candidates.words, EOD_SET_WORDS);
	eod_set_remove_all(flags.words, values->words, EOD_SET_WORDS);
	return flags;
}

/*
 * GROUP BY runs on the remote server, by the equality of the remote column's
 * type, which we do not know.  It returns one of each set of equal values for
 * all: 'a' for 'A' if our text is its citext, or 5.0 for 5.000.  So we let it
 * group only where our own type leaves no room for such a difference.
 */
static bool
may_group(const EodRelation *relation, const EodSet *values)
{
	eod_set_foreach (column, values->words, EOD_SET_WORDS)
		if (!eod_has_one_spelling(relation->columns[column]->atttypid))
			return false;
	return true;
}

/* Start the next result column, and return its place. */
static int
add_result(Builder *builder, Oid type)
{
	EodQuery *query = builder->query;

	if (query->nresults > 0)
		appendStringInfoString(&builder->sql, ", ");
	query->types[query->nresults] = type;
	return query->nresults++;
}

static void
add_columns(Builder *builder, const EodSet *columns, bool as_flags)
{
	eod_set_foreach (column, columns->words, EOD_SET_WORDS)
	{
		Form_pg_attribute attribute = builder->relation->columns[column];

		builder->query->places[column] =
			add_result(builder, as_flags ? INT4OID : attribute->atttypid);
		appendStringInfo(&builder->sql,
						 as_flags ? "pg_catalog.num_nulls(%s)" : "%s",
						 quote_identifier(NameStr(attribute->attname)));
	}
}

static void
select_whole_tuples(Builder *builder)
{
	EodQuery *query = builder->query;

	appendStringInfoChar(&builder->sql, '*');
	query->nresults = builder->relation->ncolumns;
	for (int column = 0; column < query->nresults; column++)
	{
		query->places[column] = column;
		query->types[column] = builder->relation->columns[column]->atttypid;
	}
}

static void
select_columns(Builder *builder, const EodPlan *plan, bool with_address,
			   bool remote)
{
	EodQuery *query = builder->query;

	query->values = plan->compared;
	query->stores =
		eod_plan_has_ids(plan) && !(with_address && plan->way.fetches);
	if (query->stores)
		eod_set_add_all(query->values.words, plan->request.shown.words,
						EOD_SET_WORDS);
	query->flags = eod_flagged_columns(plan, &query->values);
	if (!remote || !may_group(builder->relation, &query->values))
	{
		eod_set_add_all(query->values.words, query->flags.words, EOD_SET_WORDS);
		memset(&query->flags, 0, sizeof(EodSet));
	}

	add_columns(builder, &query->values, false);
	add_columns(builder, &query->flags, true);
	if (!eod_set_is_empty(query->flags.words, EOD_SET_WORDS))
	{
		query->weight = add_result(builder, INT8OID);
		appendStringInfoString(&builder->sql, "pg_catalog.count(*)");
	}
	if (with_address && builder->relation->kind == RELKIND_VIEW)
	{
		query->address = query->nresults;
		query->types[query->nresults++] = OIDOID;
		query->types[query->nresults++] = TIDOID;
	}
	else if (with_address)
	{
		query->address = add_result(builder, OIDOID);
		appendStringInfoString(&builder->sql, "tableoid");
		add_result(builder, TIDOID);
		appendStringInfoString(&builder->sql, "ctid");
	}
}

EodQuery *
eod_query(const EodRelation *relation, const EodPlan *plan, const EodLeaf *leaf)
{
	EodQuery *query = palloc0(sizeof(EodQuery));
	Builder builder = {.relation = relation, .query = query};

	query->from = leaf != NULL ? leaf->oid : relation->oid;
	query->types = palloc((relation->ncolumns + 2) * sizeof(Oid));
	query->places = palloc0(relation->ncolumns * sizeof(int));
	query->address = query->weight = -1;

	initStringInfo(&builder.sql);
	appendStringInfoString(&builder.sql, "SELECT ");
	if (plan->way.whole_tuples)
		select_whole_tuples(&builder);
	else
		select_columns(&builder, plan,
					   plan->way.addresses && (leaf == NULL || leaf->heap),
					   leaf != NULL && leaf->groups_remotely);

	appendStringInfo(&builder.sql, " FROM %s%s", leaf != NULL ? "ONLY " : "",
					 eod_qualified_name(query->from));
	for (int place = 0; place < query->weight; place++)
		appendStringInfo(&builder.sql, place == 0 ? " GROUP BY %d" : ", %d",
						 place + 1);

	query->sql = builder.sql.data;
	return query;
}
