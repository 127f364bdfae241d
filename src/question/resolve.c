/*
 * resolve.c
 *		Resolve column lists against a relation.
 *
 * A value of type eod_columns is text in one of two forms: a list in the syntax
 * of list_syntax.h, or an array literal.  An element of an array is first taken
 * as the exact name of a column, so arrays of plain names need no quoting, and
 * otherwise as a list.
 *
 * Some arguments also take conditions (condition_syntax.h).  A text is read for
 * those only if it does not name columns, since a name can look like one.
 *
 * Text that was pasted from a document may have curly quotes or non-breaking
 * spaces.  Since names can have those too, they count as plain quotes and
 * spaces only in a list that does not name columns as it stands.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "catalog/pg_type.h"
#include "common/string.h"
#include "miscadmin.h"
#include "parser/scansup.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/catcache.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "compat.h"
#include "question/list_errors.h"
#include "question/lookalikes.h"
#include "question/resolve.h"

/* This bounds the parser's memory. 1,600 of the longest items fit in it. */
#define MAX_LIST_BYTES (1024 * 1024)

/* The arguments of eod_resolve(), and the terms that it has so far. */
typedef struct Resolver
{
	const EodRelation *relation;
	const char *argument;
	EodTerms result;
	List **conditions; /* NULL if the argument takes none */
} Resolver;

/* Is a value of type eod_columns in the form of an array? */
static bool
is_array_literal(const char *list)
{
	while (scanner_isspace(*list))
		list++;
	return *list == '{';
}

/*
 * Parse an array literal into its elements, of type text, and return their
 * number.  Raises an error if it is malformed or has a NULL.
 */
static int
split_array(const char *list, Datum **elements)
{
	ArrayType *array = DatumGetArrayTypeP(OidInputFunctionCall(
		F_ARRAY_IN, unconstify(char *, list), TEXTOID, -1));
	int count;

	if (array_contains_nulls(array))
		ereport(ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
				errmsg("column list must not contain nulls"));
	deconstruct_array(array, TEXTOID, -1, false, TYPALIGN_INT, elements, NULL,
					  &count);
	return count;
}

void
eod_check_list(const char *list)
{
	Datum *elements;

	if (strlen(list) > MAX_LIST_BYTES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("column list is longer than %d bytes", MAX_LIST_BYTES));
	if (is_array_literal(list))
		split_array(list, &elements);
}

/* The name as SQL would read it: folded unless quoted, and cut to length. */
static char *
sql_name(EodName name)
{
	char *text = pstrdup(name.text);
	int length = (int) strlen(text);

	if (!name.quoted)
		return downcase_truncate_identifier(text, length, false);
	truncate_identifier(text, length, false);
	return text;
}

/*
 * Does a qualifier match an actual name, as it was written or as SQL would read
 * it?  One that is absent matches any.
 */
static bool
is_called(EodName name, const char *actual)
{
	return name.text == NULL || strcmp(name.text, actual) == 0 ||
		   strcmp(sql_name(name), actual) == 0;
}

/* An item's column name after any qualifiers, joined by dots and unquoted. */
static char *
dotted_name(const EodItem *item)
{
	char *name = item->column.text;

	if (item->table.text != NULL)
		name = psprintf("%s.%s", item->table.text, name);
	return item->table_schema.text != NULL
			   ? psprintf("%s.%s", item->table_schema.text, name)
			   : name;
}

/*
 * The number of the column that an item names, or -1.  A column whose own name
 * has the dots in it comes first.  Otherwise any qualifiers must name the
 * relation, and we try the name as it was written before we fold its case.
 */
static int
find_column(const EodRelation *relation, const EodItem *item)
{
	int column = eod_relation_find_column(relation, dotted_name(item));

	if (column >= 0 || !is_called(item->table, relation->name) ||
		(item->table_schema.text != NULL &&
		 !is_called(item->table_schema,
					get_namespace_name(get_rel_namespace(relation->oid)))))
		return column;
	column = eod_relation_find_column(relation, item->column.text);
	return column >= 0
			   ? column
			   : eod_relation_find_column(relation, sql_name(item->column));
}

/* Like find_column(), but raise an error unless it exists and is readable. */
static int
resolve_column(const Resolver *resolver, const EodItem *item)
{
	const EodRelation *relation = resolver->relation;
	int column = find_column(relation, item);

	if (column < 0)
		eod_refuse_column(relation, resolver->argument, dotted_name(item));
	if (!eod_set_has(relation->readable.words, column))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("permission denied for column \"%s\" of relation \"%s\"",
					   eod_column_name(relation, column), relation->name));
	return column;
}

/*
 * The name of a schema other than pg_catalog that has a collation of this name
 * and that the caller may use, or NULL.
 */
static char *
schema_with_collation(const char *name)
{
	CatCList *found =
		SearchSysCacheList1(COLLNAMEENCNSP, CStringGetDatum(name));
	char *schema = NULL;

	for (int i = 0; i < found->n_members && schema == NULL; i++)
	{
		Form_pg_collation form =
			(Form_pg_collation) GETSTRUCT(&found->members[i]->tuple);

		if (form->collnamespace != PG_CATALOG_NAMESPACE &&
			eod_may_use_schema(form->collnamespace))
			schema = get_namespace_name(form->collnamespace);
	}
	ReleaseSysCacheList(found);
	return schema;
}

/*
 * Raise an error that names the schema, if a collation that we did not find
 * exists outside the search path.  That can surprise a user: from PostgreSQL 17
 * on, a materialized view is filled with a search_path of its own.
 */
static void
hint_at_schema(const char *name)
{
	const char *schema = schema_with_collation(name);

	if (schema != NULL)
		ereport(
			ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
			errmsg("collation \"%s\" is not in the search path", name),
			errdetail(
				"A list is resolved when it is used, with the search_path of that moment."),
			errhint("Name its schema: COLLATE %s.",
					quote_qualified_identifier(schema, name)));
}

/*
 * Look up the collation of an item whose column has this type, or raise an
 * error.  We try its name as it was written, and then as SQL would read it.
 */
static Oid
resolve_collation(const EodItem *item, Oid type)
{
	char *spellings[] = {sql_name((EodName){item->collation.text, true}),
						 sql_name(item->collation)};
	List *schema = NIL;

	if (!type_is_collatable(type))
		ereport(
			ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
			errmsg("collations are not supported by type %s of column \"%s\"",
				   format_type_be(type), item->column.text));

	if (item->schema.text != NULL)
		schema = list_make1(makeString(sql_name(item->schema)));
	for (size_t i = 0; i < lengthof(spellings); i++)
	{
		Oid collation = get_collation_oid(
			lappend(list_copy(schema), makeString(spellings[i])), true);

		if (OidIsValid(collation))
			return collation;
	}

	/* There is none.  Raise our own error if it helps, or else the server's. */
	for (size_t i = 0; schema == NIL && i < lengthof(spellings); i++)
		hint_at_schema(spellings[i]);
	return get_collation_oid(lappend(schema, makeString(spellings[1])), false);
}

/*
 * Raise an error if the item has a NULLS clause that its argument does not
 * take. partition_by takes any, and lhs and rhs take FIRST and LAST.
 */
static void
check_nulls(const char *argument, const EodItem *item)
{
	bool is_side = strcmp(argument, "lhs") == 0 || strcmp(argument, "rhs") == 0;

	if (item->nulls == EOD_NULLS_LEFT_OUT ||
		strcmp(argument, "partition_by") == 0 ||
		(is_side && item->nulls != EOD_NULLS_NOT_DISTINCT))
		return;
	ereport(
		ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
		errmsg("%s cannot have%s after column \"%s\"", argument,
			   eod_nulls_text(item->nulls), item->column.text),
		is_side
			? errhint("Say where they sort: NULLS FIRST or NULLS LAST.")
			: errhint("NULLs can have a place in lhs, rhs and partition_by."));
}

/* Resolve one item, and append its term to the result. */
static void
add_item(Resolver *resolver, const EodItem *item)
{
	EodTerms *result = &resolver->result;
	EodTerm term = {.column = resolve_column(resolver, item),
					.descending = item->descending,
					.nulls = item->nulls};
	Form_pg_attribute attribute = resolver->relation->columns[term.column];

	CHECK_FOR_INTERRUPTS();
	check_nulls(resolver->argument, item);
	if (result->count == EOD_MAX_LIST_LENGTH)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("%s lists more than %d columns", resolver->argument,
					   EOD_MAX_LIST_LENGTH));

	term.collation = item->collation.text != NULL
						 ? resolve_collation(item, attribute->atttypid)
						 : attribute->attcollation;
	result->terms = repalloc(result->terms, (result->count + 1) * sizeof(term));
	result->terms[result->count++] = term;
}

/* Did the list parse, and does each of its items name a column? */
static bool
names_columns(const EodRelation *relation, EodList list)
{
	for (int i = 0;
		 list.error == NULL && i < Min(list.count, EOD_MAX_LIST_LENGTH); i++)
		if (find_column(relation, &list.items[i]) < 0)
			return false;
	return list.error == NULL;
}

/* Did the list parse, and is each of its entries about a column? */
static bool
entries_name_columns(const EodRelation *relation, EodEntries list)
{
	for (int i = 0;
		 list.error == NULL && i < Min(list.count, EOD_MAX_LIST_LENGTH); i++)
		if (find_column(relation, &list.entries[i].item) < 0)
			return false;
	return list.error == NULL;
}

/* Resolve one condition, and add it to the resolver's. */
static void
add_condition(Resolver *resolver, const EodEntry *entry)
{
	int column = resolve_column(resolver, &entry->item);

	CHECK_FOR_INTERRUPTS();
	if (list_length(*resolver->conditions) == EOD_MAX_LIST_LENGTH)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("%s has more than %d conditions", resolver->argument,
					   EOD_MAX_LIST_LENGTH));
	*resolver->conditions = eod_add_condition(
		*resolver->conditions,
		eod_make_condition(resolver->relation, column, *entry));
}

/*
 * "EXCEPT a AND b" reads as if it left out the rows that meet both.  It leaves
 * out far more, which can make a dependency seem to hold.
 */
static void
warn_of_except_and(EodEntries list)
{
	for (const EodEntry *entry = list.entries;
		 entry < list.entries + list.count - 1; entry++)
		if (entry->except && entry->before_and && !entry[1].except)
			ereport(
				WARNING,
				errmsg("EXCEPT applies only to the condition before AND"),
				errdetail(
					"Every row that does not meet what follows AND is left out too."),
				errhint(
					"If you mean that, write a comma in place of AND. To leave out just the rows that meet both, use a view."));
}

/*
 * Add the conditions and columns of a text that does not name columns alone.
 * Returns false, having added nothing, if it was not meant to have a condition.
 */
static bool
add_entries(Resolver *resolver, const char *text)
{
	const char *plain = eod_condition_without_lookalikes(text);
	EodEntries list = eod_entries_parse(text);

	if (!eod_looks_like_condition(plain) || eod_op_from_name(plain) != 0)
		return false;
	if (!entries_name_columns(resolver->relation, list))
		list = eod_entries_parse(plain);
	if (list.error != NULL)
		eod_refuse_entries(resolver->relation, resolver->argument, text, list);
	for (int i = 0; i < list.count; i++)
		if (list.entries[i].test == EOD_NO_TEST)
			add_item(resolver, &list.entries[i].item);
		else
			add_condition(resolver, &list.entries[i]);
	warn_of_except_and(list);
	return true;
}

/*
 * Add the columns that a text names.  The text is a whole argument, or one
 * element of an array, and may be either a list or the exact name of a column.
 *
 * An element is taken for a name if a column has that name, or if it is no
 * list.  A whole argument is taken for a name if a column has that name and the
 * text is no list of columns.  The name also wins over a list with parentheses
 * or U&"...", since release 1.0 did not read those as lists.
 */
static void
add_text(Resolver *resolver, char *text, bool is_element)
{
	const EodRelation *relation = resolver->relation;
	EodItem whole = {.column = {text, true}};
	EodList list = eod_list_parse(text);
	bool as_it_stands = names_columns(relation, list);
	bool is_name = eod_relation_find_column(relation, text) >= 0;

	if (!as_it_stands && !is_name && !pg_is_ascii(text))
		list = eod_list_parse(eod_without_lookalikes(text, false));
	if (resolver->conditions != NULL && !is_name &&
		!names_columns(relation, list) && add_entries(resolver, text))
		return;

	if (is_element ? is_name || list.error != NULL || list.count == 0
				   : is_name && (!as_it_stands || *text == '(' ||
								 strstr(text, "&\"") != NULL))
		add_item(resolver, &whole);
	else if (list.error != NULL)
		eod_refuse_list(relation, resolver->argument, text, list);
	else
		for (int i = 0; i < list.count; i++)
			add_item(resolver, &list.items[i]);
}

EodTerms
eod_resolve_with_conditions(const EodRelation *relation, const char *list,
							const char *argument, List **conditions)
{
	Resolver resolver = {
		relation, argument, {0, palloc(sizeof(EodTerm))}, conditions};

	if (is_array_literal(list))
	{
		Datum *elements;
		int count = split_array(list, &elements);

		for (int i = 0; i < count; i++)
			add_text(&resolver, TextDatumGetCString(elements[i]), true);
	}
	else
		add_text(&resolver, pstrdup(list), false);
	return resolver.result;
}

EodTerms
eod_resolve(const EodRelation *relation, const char *list, const char *argument)
{
	return eod_resolve_with_conditions(relation, list, argument, NULL);
}

EodDependency *
eod_with_embedding_item(const EodDependency *dependency, const char *item)
{
	EodDependency *copy = palloc(sizeof(EodDependency));

	*copy = *dependency;
	copy->conditions = list_copy(dependency->conditions);
	eod_add_terms(&copy->named,
				  eod_resolve_with_conditions(copy->relation, item, "embedding",
											  &copy->conditions));
	eod_derive_embedding(copy);
	return copy;
}

EodTerms
eod_resolve_ordered(const EodRelation *relation, const char *list,
					const char *argument)
{
	EodTerms result = eod_resolve(relation, list, argument);

	for (int i = 0; i < result.count; i++)
	{
		int column = result.terms[i].column;

		if (!eod_column_has_ordering(relation, column))
			ereport(
				ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg(
					"column \"%s\" named in %s has type %s, which has no ordering",
					eod_column_name(relation, column), argument,
					format_type_be(relation->columns[column]->atttypid)),
				errhint(
					"Use a view that casts it to a type that ORDER BY accepts."));
	}
	return result;
}
