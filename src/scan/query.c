/*
 * query.c
 *		Write the SELECT statements that read a relation.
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
 *
 * For a check of new rows, tails.c may build a larger query around the second.
 *
 * The conditions of an embedding are never in the text.  They go with it as
 * expressions, either for its WHERE or for a test of the rows that it returns.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "scan/query.h"
#include "scan/tails.h"

typedef struct Builder
{
	const EodRelation *relation;
	EodQuery *query;
	StringInfoData sql;
} Builder;

EodSet
eod_flagged_columns(const EodScanSpec *spec, const EodSet *values)
{
	EodSet flags = spec->embedding;

	eod_set_add_all(flags.words, spec->request.candidates.words, EOD_SET_WORDS);
	eod_set_remove_all(flags.words, values->words, EOD_SET_WORDS);
	return flags;
}

/*
 * May a remote server group by these columns?
 *
 * It groups by the equality of the remote column's type, which we do not know,
 * and returns one of each set of equal values in place of all: 'a' for 'A' if
 * our text is its citext, or 5.0 for 5.000.  So we let it group only where our
 * own type leaves no room for such a difference.
 */
static bool
may_group(const EodRelation *relation, const EodSet *values)
{
	eod_set_foreach (column, values->words, EOD_SET_WORDS)
		if (!eod_equal_means_identical(relation->columns[column]->atttypid))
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

/* Select the value of each of some columns, or only whether it is NULL. */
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

/* Select count(*). */
static void
add_count(Builder *builder)
{
	builder->query->weight = add_result(builder, INT8OID);
	appendStringInfoString(&builder->sql, "pg_catalog.count(*)");
}

/* Write the first form of the select list. */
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

/*
 * Write the second form of the select list, or the third if "remote" says that
 * the relation's server can do a grouping, and some column is only a flag.
 */
static void
select_columns(Builder *builder, const EodScanSpec *spec, EodQueryForm form,
			   bool remote)
{
	EodQuery *query = builder->query;

	query->values = spec->compared;
	query->copies = eod_spec_has_ids(spec) && !(form.addresses && form.fetches);
	if (query->copies)
		eod_set_add_all(query->values.words, spec->request.shown.words,
						EOD_SET_WORDS);
	if (form.unfiltered)
		eod_set_add_all(query->values.words, spec->tested.words, EOD_SET_WORDS);
	eod_set_add_all(query->values.words, spec->dated.words, EOD_SET_WORDS);
	query->flags = eod_flagged_columns(spec, &query->values);
	if (!remote || !may_group(builder->relation, &query->values))
	{
		eod_set_add_all(query->values.words, query->flags.words, EOD_SET_WORDS);
		memset(&query->flags, 0, sizeof(EodSet));
	}

	add_columns(builder, &query->values, false);
	add_columns(builder, &query->flags, true);
	if (!eod_set_is_empty(query->flags.words, EOD_SET_WORDS))
		add_count(builder);

	/* For a view, statement.c adds the address after the text is parsed. */
	if (form.addresses && builder->relation->kind == RELKIND_VIEW)
	{
		query->address = query->nresults;
		query->types[query->nresults++] = OIDOID;
		query->types[query->nresults++] = TIDOID;
	}
	else if (form.addresses)
	{
		query->address = add_result(builder, OIDOID);
		appendStringInfoString(&builder->sql, "tableoid");
		add_result(builder, TIDOID);
		appendStringInfoString(&builder->sql, "ctid");
	}
}

/*
 * Restate a filter on some columns over the query's results, or else over the
 * columns of the table that it names, which a leaf may have in another order.
 */
static List *
restate_filter(const Builder *builder, const List *filter,
			   const EodSet *columns, bool on_results)
{
	const EodQuery *query = builder->query;
	Expr **values = palloc(builder->relation->ncolumns * sizeof(Expr *));

	eod_set_foreach (column, columns->words, EOD_SET_WORDS)
	{
		Form_pg_attribute attribute = builder->relation->columns[column];
		int attnum = on_results
						 ? query->places[column] + 1
						 : get_attnum(query->from, NameStr(attribute->attname));

		values[column] =
			(Expr *) makeVar(1, (AttrNumber) attnum, attribute->atttypid,
							 attribute->atttypmod, attribute->attcollation, 0);
	}
	return eod_filter_over(filter, values);
}

/* Begin a query on a leaf, or on the relation if "leaf" is NULL. */
static Builder
begin_query(const EodRelation *relation, const EodLeaf *leaf)
{
	EodQuery *query = palloc0(sizeof(EodQuery));
	Builder builder = {.relation = relation, .query = query};

	query->from = leaf != NULL ? leaf->oid : relation->oid;
	query->types = palloc((relation->ncolumns + 2) * sizeof(Oid));
	query->places = palloc0(relation->ncolumns * sizeof(int));
	query->address = query->weight = -1;

	initStringInfo(&builder.sql);
	appendStringInfoString(&builder.sql, "SELECT ");
	return builder;
}

/* Write what follows the select list, and return the query. */
static EodQuery *
end_query(Builder *builder, const EodLeaf *leaf)
{
	EodQuery *query = builder->query;

	appendStringInfo(&builder->sql, " FROM %s%s", leaf != NULL ? "ONLY " : "",
					 eod_qualified_name(query->from));
	for (int place = 0; place < query->weight; place++)
		appendStringInfo(&builder->sql, place == 0 ? " GROUP BY %d" : ", %d",
						 place + 1);
	query->sql = builder->sql.data;
	return query;
}

EodQuery *
eod_query(const EodRelation *relation, const EodScanSpec *spec,
		  EodQueryForm form, const EodLeaf *leaf)
{
	Builder builder = begin_query(relation, leaf);
	EodQuery *query = builder.query;

	query->whole_tuples = form.whole_tuples;
	form.addresses &= leaf == NULL || leaf->heap;
	if (form.whole_tuples)
		select_whole_tuples(&builder);
	else
		select_columns(&builder, spec, form,
					   leaf != NULL && leaf->groups_remotely);

	if (form.unfiltered)
		query->filter =
			restate_filter(&builder, spec->filter, &spec->tested, true);
	else
		query->where =
			restate_filter(&builder, spec->filter, &spec->tested, false);
	query->is_new = restate_filter(&builder, spec->is_new, &spec->dated, true);
	if (!form.tails)
		return end_query(&builder, leaf);

	Assert(leaf == NULL && !form.whole_tuples && !form.unfiltered);
	query->where_new =
		restate_filter(&builder, spec->is_new, &spec->dated, false);
	query->sql = eod_tails_sql(relation, spec, builder.sql.data,
							   query->nresults, form.rare_groups);
	return query;
}

EodQuery *
eod_count_query(const EodRelation *relation, const EodLeaf *leaf)
{
	Builder builder = begin_query(relation, leaf);

	add_count(&builder);
	return end_query(&builder, leaf);
}
