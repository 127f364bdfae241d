/*
 * mended_view.c
 *		Write the view that shows a counter or a total with its mended values.
 *
 * The view puts the report's question to eod_judge(), and so gives each row the
 * kind that the report gave it.  partition_by and X become the window, and the
 * embedding becomes the WHERE clause.  A window function knows no direction for
 * Y, so a descending Y is negated on the way in, and its mend on the way out.
 *
 * The view has the columns by which a report shows a row, which the user may
 * surely read.  We only print the statement, in pieces for typeset.c.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "commands/defrem.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "question/list_syntax.h"
#include "report/call.h"
#include "report/describe.h"
#include "report/mended_view.h"

/* Name the view so that it neither meets nor hides a relation or a type. */
static const char *
free_view_name(const EodRelation *relation)
{
	char *name = makeObjectName(relation->name, NULL, "mended");

	for (int i = 2; OidIsValid(RelnameGetRelid(name)) ||
					OidIsValid(TypenameGetTypid(name));
		 i++)
		name = makeObjectName(relation->name, NULL, psprintf("mended%d", i));
	return eod_quote_name(name);
}

/* Return a plain word, with a number if the relation has such a column. */
static const char *
free_column_name(const EodRelation *relation, const char *word)
{
	const char *name = word;

	for (int i = 2; eod_relation_find_column(relation, name) >= 0; i++)
		name = psprintf("%s%d", word, i);
	return name;
}

static const char *
quoted_column(const EodRelation *relation, int column)
{
	return eod_quote_name(eod_column_name(relation, column));
}

/* Write the pieces of the call of eod_judge(), with its window. */
static List *
judge_call(const EodDependency *dependency, const char *y, bool along_x,
		   Oid schema)
{
	const EodRelation *relation = dependency->relation;
	EodTerms groups = eod_copy_terms(dependency->partition);
	const char *x = quoted_column(relation, dependency->lhs.terms[0].column);

	/* PARTITION BY takes a collation, but nothing else that a term may have. */
	for (int i = 0; i < groups.count; i++)
		groups.terms[i] = (EodTerm){.column = groups.terms[i].column,
									.collation = groups.terms[i].collation};
	return list_make2(
		psprintf("%s(%s, %s%s%s)", eod_function_name(schema, "eod_judge"), y,
				 eod_quote_string(eod_op_text(dependency)), along_x ? ", " : "",
				 along_x ? x : ""),
		psprintf("OVER (%sORDER BY %s)",
				 groups.count > 0 ? psprintf("PARTITION BY %s ",
											 eod_format_terms(relation, groups))
								  : "",
				 eod_format_terms(relation, dependency->lhs)));
}

/*
 * Write the pieces of the WHERE clause, if there is one.  A row that lacks only
 * Y stays in the view, since eod_judge() may have a value for it.
 */
static List *
where_clause(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	EodSet required = dependency->named;
	List *tests = NIL;
	ListCell *cell;

	eod_add_strict_terms(&required, dependency->partition);
	eod_add_strict_terms(&required, dependency->lhs);

	/* IS NOT NULL would also look at the fields of a composite value. */
	eod_set_foreach (column, required.words, EOD_SET_WORDS)
		tests = lappend(
			tests, psprintf("%s IS %s NULL", quoted_column(relation, column),
							type_is_rowtype(relation->columns[column]->atttypid)
								? "DISTINCT FROM"
								: "NOT"));
	foreach (cell, dependency->conditions)
		tests = lappend(tests, ((EodCondition *) lfirst(cell))->sql);
	foreach (cell, tests)
		lfirst(cell) =
			psprintf("%s %s", cell == list_head(tests) ? "\n  WHERE" : "AND",
					 (char *) lfirst(cell));
	return tests;
}

EodRemedy
eod_offer_view(const EodDependency *dependency, bool along_x, Oid schema)
{
	const EodRelation *relation = dependency->relation;
	Form_pg_attribute attribute = eod_y_column(dependency);
	const char *y = eod_quote_name(NameStr(attribute->attname));
	const char *sign = dependency->rhs.terms[0].descending ? "-" : "";
	const char *j = free_column_name(relation, "j");
	const char *mended = free_column_name(relation, "mended");
	EodSet shown = eod_witness_columns(dependency);
	char *columns = eod_format_set(relation, shown.words);
	List *pieces =
		list_make2(psprintf("CREATE VIEW %s AS", free_view_name(relation)),
				   psprintf("\nSELECT %s,", columns));

	/* The outer query takes the judgement apart. */
	for (int i = 0; i < 2; i++)
	{
		const char *field = i == 0 ? "kind" : "increase";
		const char *name = free_column_name(relation, field);

		pieces =
			lappend(pieces, strcmp(name, field) == 0
								? psprintf("(%s).%s,", j, field)
								: psprintf("(%s).%s AS %s,", j, field, name));
	}

	/* The cast to Y's type comes last, since a domain may forbid a NULL. */
	pieces = lappend(pieces,
					 psprintf("coalesce(%s(%s).mended::numeric, %s)::%s AS %s",
							  sign, j, y,
							  format_type_with_typemod(attribute->atttypid,
													   attribute->atttypmod),
							  mended));

	/* The inner query judges the rows. */
	pieces = lappend(pieces, psprintf("\nFROM (SELECT %s,", columns));
	pieces =
		list_concat(pieces, judge_call(dependency, psprintf("%s%s", sign, y),
									   along_x, schema));
	llast(pieces) = psprintf("%s AS %s", (char *) llast(pieces), j);
	pieces = lappend(
		pieces, psprintf("\n  FROM %s",
						 DatumGetCString(DirectFunctionCall1(
							 regclassout, ObjectIdGetDatum(relation->oid)))));
	pieces = list_concat(pieces, where_clause(dependency));
	llast(pieces) = psprintf("%s) judged;", (char *) llast(pieces));
	return (EodRemedy){
		psprintf(
			"This view has each row's kind and increase. Its column %s replaces strays and fills in NULLs, and the raw rows stay as they are.",
			mended),
		pieces};
}
