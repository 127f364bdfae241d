/*
 * dependency.c
 *		The columns of a dependency, and its lists and op as text.
 *
 * The sets of columns that a question needs, such as its embedding, are derived
 * here from its three lists.  Lists are written back to text through
 * list_syntax.c, so that a user can paste them from a result into a new call.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/namespace.h"
#include "catalog/pg_collation.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "question/dependency.h"

static const struct
{
	const char *name;
	EodOp op;
} ops[] = {
	{"<=", EOD_OP_ORDER},
	{"<", EOD_OP_STRICT},
	{"~", EOD_OP_COMPATIBLE},
	{"=", EOD_OP_FUNCTIONAL},
};

EodOp
eod_op_from_name(const char *name)
{
	for (size_t i = 0; i < lengthof(ops); i++)
		if (strcmp(ops[i].name, name) == 0)
			return ops[i].op;
	return 0;
}

const char *
eod_op_name(EodOp op)
{
	size_t i = 0;

	while (ops[i].op != op)
	{
		i++;
		Assert(i < lengthof(ops));
	}
	return ops[i].name;
}

bool
eod_column_has_ordering(const EodRelation *relation, int column)
{
	Oid type = relation->columns[column]->atttypid;

	return OidIsValid(lookup_type_cache(type, TYPECACHE_LT_OPR)->lt_opr);
}

EodTerms
eod_copy_terms(EodTerms terms)
{
	size_t size = terms.count * sizeof(EodTerm);

	return (EodTerms){terms.count, memcpy(palloc(size), terms.terms, size)};
}

EodTerms
eod_terms_with(EodTerms terms, EodTerm term)
{
	EodTerm *longer = palloc((terms.count + 1) * sizeof(EodTerm));

	for (int i = 0; i < terms.count; i++)
		longer[i] = terms.terms[i];
	longer[terms.count] = term;
	return (EodTerms){terms.count + 1, longer};
}

void
eod_add_terms(EodSet *set, EodTerms terms)
{
	for (int i = 0; i < terms.count; i++)
		eod_set_add(set->words, terms.terms[i].column);
}

void
eod_add_strict_terms(EodSet *set, EodTerms terms)
{
	for (int i = 0; i < terms.count; i++)
		if (terms.terms[i].nulls == EOD_NULLS_LEFT_OUT)
			eod_set_add(set->words, terms.terms[i].column);
}

void
eod_derive_embedding(EodDependency *dependency)
{
	dependency->required = dependency->named;
	eod_add_strict_terms(&dependency->required, dependency->lhs);
	eod_add_strict_terms(&dependency->required, dependency->rhs);
	dependency->embedding = dependency->required;
	eod_add_strict_terms(&dependency->embedding, dependency->partition);
}

EodSet
eod_further_columns(const EodDependency *dependency)
{
	EodSet columns = dependency->named;
	EodSet strict = {{0}};

	eod_add_strict_terms(&strict, dependency->lhs);
	eod_add_strict_terms(&strict, dependency->rhs);
	eod_set_remove_all(columns.words, strict.words, EOD_SET_WORDS);
	return columns;
}

EodSet
eod_compared_columns(const EodDependency *dependency)
{
	EodSet columns = {{0}};

	eod_add_terms(&columns, dependency->partition);
	eod_add_terms(&columns, dependency->lhs);
	eod_add_terms(&columns, dependency->rhs);
	return columns;
}

EodSet
eod_witness_columns(const EodDependency *dependency)
{
	EodSet columns = eod_compared_columns(dependency);
	EodSet key = eod_relation_primary_key(dependency->relation);

	eod_set_add_all(columns.words, key.words, EOD_SET_WORDS);
	return columns;
}

/*
 * Put a collation's name in an item, with its schema if the search path would
 * not find it.
 */
static void
name_collation(EodItem *item, Oid collation)
{
	HeapTuple tuple = SearchSysCache1(COLLOID, ObjectIdGetDatum(collation));
	Form_pg_collation form;

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for collation %u", collation);
	form = (Form_pg_collation) GETSTRUCT(tuple);
	item->collation.text = pstrdup(NameStr(form->collname));
	if (!CollationIsVisible(collation))
		item->schema.text = get_namespace_name(form->collnamespace);
	ReleaseSysCache(tuple);
}

char *
eod_format_terms(const EodRelation *relation, EodTerms terms)
{
	StringInfoData list;

	initStringInfo(&list);
	for (int i = 0; i < terms.count; i++)
	{
		const EodTerm *term = &terms.terms[i];
		Form_pg_attribute attribute = relation->columns[term->column];
		EodItem item = {.column.text = NameStr(attribute->attname),
						.descending = term->descending,
						.nulls = term->nulls};

		if (term->collation != attribute->attcollation)
			name_collation(&item, term->collation);
		eod_list_append(&list, &item);
	}
	return list.data;
}

char *
eod_format_set(const EodRelation *relation, const EodWord *set)
{
	StringInfoData list;

	initStringInfo(&list);
	eod_set_foreach (column, set, eod_relation_words(relation))
	{
		EodItem item = {.column.text =
							NameStr(relation->columns[column]->attname)};

		eod_list_append(&list, &item);
	}
	return list.data;
}

/* Return a list, given as text, with the conditions at its end. */
static char *
with_conditions(const char *start, const EodDependency *dependency)
{
	StringInfoData list;
	ListCell *cell;

	initStringInfo(&list);
	appendStringInfoString(&list, start);
	foreach (cell, dependency->conditions)
		appendStringInfo(&list, "%s%s", list.len > 0 ? ", " : "",
						 ((EodCondition *) lfirst(cell))->text);
	return list.data;
}

char *
eod_format_conditions(const EodDependency *dependency)
{
	return with_conditions("", dependency);
}

char *
eod_format_embedding(const EodDependency *dependency)
{
	return with_conditions(
		eod_format_set(dependency->relation, dependency->named.words),
		dependency);
}
