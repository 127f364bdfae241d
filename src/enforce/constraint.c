/*
 * constraint.c
 *		A dependency as a constraint sees it: in terms of one table's columns.
 *
 * A constraint is built here from the question that eod_add_constraint() was
 * asked, by putting a simple view's expressions in place of its columns.  The
 * rest of the file derives from a constraint its conditions, its columns, and
 * its text for statements and messages.  definition.c stores it, and reads it
 * back.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "enforce/constraint.h"

Expr *
eod_bare_value(Expr *value)
{
	while (IsA(value, CollateExpr))
		value = ((CollateExpr *) value)->arg;
	return value;
}

/* The expression over the table for which a column of the relation stands. */
static Expr *
value_of_column(const EodRelation *relation, int column)
{
	Form_pg_attribute attribute = relation->columns[column];

	if (relation->kind == RELKIND_VIEW)
		return eod_bare_value(list_nth(relation->view.columns, column));
	return (Expr *) makeVar(1, attribute->attnum, attribute->atttypid,
							attribute->atttypmod, attribute->attcollation, 0);
}

/*
 * The filter of any view, and then the embedding's conditions, as if those were
 * the WHERE of one more view.  Returns NULL if there is neither.
 */
static Expr *
whole_filter(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	Expr **values = palloc(relation->ncolumns * sizeof(Expr *));
	List *filter;

	for (int column = 0; column < relation->ncolumns; column++)
		values[column] = relation->kind == RELKIND_VIEW
							 ? list_nth(relation->view.columns, column)
							 : value_of_column(relation, column);
	filter = list_concat_copy(
		relation->view.filter,
		eod_filter_over(eod_filter_of(dependency->conditions), values));
	return filter != NIL ? make_ands_explicit(filter) : NULL;
}

/* Append the terms of one list, and return how many the constraint then has. */
static int
add_terms(EodConstraint *constraint, const EodRelation *relation,
		  EodTerms terms)
{
	for (int i = 0; i < terms.count; i++)
		constraint->terms[constraint->nterms++] =
			(EodSortTerm){value_of_column(relation, terms.terms[i].column),
						  terms.terms[i].collation, terms.terms[i].descending,
						  terms.terms[i].nulls};
	return constraint->nterms;
}

EodConstraint *
eod_constraint_from(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	EodConstraint *constraint = palloc0(sizeof(EodConstraint));

	Assert(relation->view.why_not_simple == NULL);
	constraint->table =
		relation->kind == RELKIND_VIEW ? relation->view.table : relation->oid;
	constraint->rule = dependency->rule;
	constraint->filter = whole_filter(dependency);
	eod_set_foreach (column, dependency->embedding.words, EOD_SET_WORDS)
		constraint->embedding = list_append_unique(
			constraint->embedding, value_of_column(relation, column));

	constraint->terms = palloc((dependency->partition.count +
								dependency->lhs.count + dependency->rhs.count) *
							   sizeof(EodSortTerm));
	constraint->lhs = add_terms(constraint, relation, dependency->partition);
	constraint->rhs = add_terms(constraint, relation, dependency->lhs);
	add_terms(constraint, relation, dependency->rhs);
	return constraint;
}

bool
eod_is_plain(const EodConstraint *constraint)
{
	bool plain = constraint->filter == NULL;
	ListCell *cell;

	for (int i = 0; i < constraint->nterms; i++)
		plain &= IsA(constraint->terms[i].value, Var);
	foreach (cell, constraint->embedding)
		plain &= IsA(lfirst(cell), Var);
	return plain;
}

/* The number that a relation has for the column in a plain constraint's value.
 */
static int
column_of_value(const EodRelation *relation, const Expr *value)
{
	return eod_relation_find_column(
		relation, get_attname(relation->oid, ((Var *) value)->varattno, false));
}

/* Make a list of a plain constraint's terms from "from" to before "to". */
static EodTerms
list_of_terms(const EodConstraint *constraint, const EodRelation *relation,
			  int from, int to)
{
	EodTerms list = {to - from, palloc((to - from) * sizeof(EodTerm))};

	for (int i = from; i < to; i++)
	{
		EodSortTerm term = constraint->terms[i];

		list.terms[i - from] =
			(EodTerm){column_of_value(relation, term.value), term.collation,
					  term.descending, term.nulls};
	}
	return list;
}

EodDependency *
eod_dependency_of(const EodConstraint *constraint, EodRelation *relation)
{
	EodDependency *dependency = palloc(sizeof(EodDependency));
	ListCell *cell;

	Assert(eod_is_plain(constraint) && relation->oid == constraint->table);
	*dependency = (EodDependency){
		.relation = relation,
		.partition = list_of_terms(constraint, relation, 0, constraint->lhs),
		.lhs = list_of_terms(constraint, relation, constraint->lhs,
							 constraint->rhs),
		.rhs = list_of_terms(constraint, relation, constraint->rhs,
							 constraint->nterms),
		.op = constraint->rule->op,
		.rule = constraint->rule};
	foreach (cell, constraint->embedding)
		if (!eod_constraint_compares(constraint, lfirst(cell)))
			eod_set_add(dependency->named.words,
						column_of_value(relation, lfirst(cell)));
	eod_derive_embedding(dependency);
	return dependency;
}

const char *
eod_constraint_op(const EodConstraint *constraint)
{
	const EodRule *rule = constraint->rule;

	return rule->text != NULL ? rule->text : eod_op_name(rule->op);
}

bool
eod_constraint_compares(const EodConstraint *constraint, const Expr *value)
{
	for (int i = 0; i < constraint->nterms; i++)
		if (constraint->terms[i].nulls == EOD_NULLS_LEFT_OUT &&
			equal(constraint->terms[i].value, value))
			return true;
	return false;
}

Expr *
eod_not_null_test(Expr *value)
{
	NullTest *test = makeNode(NullTest);

	test->arg = value;
	test->nulltesttype = IS_NOT_NULL;
	test->location = -1;
	return (Expr *) test;
}

List *
eod_constraint_conditions(const EodConstraint *constraint)
{
	List *conditions =
		constraint->filter != NULL ? list_make1(constraint->filter) : NIL;
	ListCell *cell;

	foreach (cell, constraint->embedding)
		conditions = lappend(conditions, eod_not_null_test(lfirst(cell)));
	return conditions;
}

Bitmapset *
eod_constraint_columns(const EodConstraint *constraint, bool values_matter)
{
	List *values = list_make1(constraint->filter);
	Bitmapset *columns = NULL;
	ListCell *cell;

	for (int i = 0; i < constraint->nterms; i++)
		values = lappend(values, constraint->terms[i].value);
	foreach (cell, constraint->embedding)
		if (!values_matter || !IsA(lfirst(cell), Var))
			values = lappend(values, lfirst(cell));
	foreach (cell, pull_var_clause((Node *) values, 0))
		columns = bms_add_member(columns, lfirst_node(Var, cell)->varattno);
	return columns;
}

char *
eod_value_sql(const EodConstraint *constraint, const Expr *value,
			  const char *prefix)
{
	int settings = eod_use_portable_styles();
	char *sql = deparse_expression(
		(Node *) value,
		deparse_context_for(prefix != NULL ? prefix : "t", constraint->table),
		prefix != NULL, false);

	AtEOXact_GUC(true, settings);
	return sql;
}

/* Append COLLATE if the term's collation is not that of its value. */
static void
append_collation(StringInfo sql, EodSortTerm term)
{
	if (term.collation != exprCollation((Node *) term.value))
		appendStringInfo(sql, " COLLATE %s",
						 generate_collation_name(term.collation));
}

void
eod_append_term(StringInfo sql, const EodConstraint *constraint,
				EodSortTerm term, const char *prefix)
{
	appendStringInfo(sql, IsA(term.value, Var) ? "%s" : "(%s)",
					 eod_value_sql(constraint, term.value, prefix));
	append_collation(sql, term);
}

char *
eod_format_sort_terms(const EodConstraint *constraint, int from, int to)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = from; i < to; i++)
	{
		EodSortTerm term = constraint->terms[i];

		appendStringInfo(&list, "%s%s", i > from ? ", " : "",
						 eod_value_sql(constraint, term.value, NULL));
		append_collation(&list, term);
		appendStringInfoString(&list, term.descending ? " DESC" : "");
		appendStringInfoString(&list, eod_nulls_text(term.nulls));
	}
	return list.data;
}

char *
eod_describe_constraint(const EodConstraint *constraint, bool deferred)
{
	StringInfoData text;
	ListCell *cell;

	initStringInfo(&text);
	appendStringInfo(
		&text, "%s -> %s",
		eod_format_sort_terms(constraint, constraint->lhs, constraint->rhs),
		eod_format_sort_terms(constraint, constraint->rhs, constraint->nterms));
	if (constraint->lhs > 0)
		appendStringInfo(&text, " for each %s",
						 eod_format_sort_terms(constraint, 0, constraint->lhs));
	appendStringInfo(&text, " with op %s", eod_constraint_op(constraint));
	foreach (cell, constraint->embedding)
		if (!eod_constraint_compares(constraint, lfirst(cell)))
			appendStringInfo(&text, ", embedding %s",
							 eod_value_sql(constraint, lfirst(cell), NULL));
	if (constraint->filter != NULL)
		appendStringInfo(&text, ", where %s",
						 eod_value_sql(constraint, constraint->filter, NULL));
	appendStringInfoString(&text, deferred ? ", deferred" : "");
	return text.data;
}
