/*
 * index.c
 *		The index in which a constraint finds a row's neighbours.
 */
#include "postgres.h"

#include "access/genam.h"
#include "catalog/pg_am.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "enforce/index.h"

AttrNumber *
eod_attnums_in(const EodDependency *dependency, Relation table)
{
	const EodRelation *relation = dependency->relation;
	AttrNumber *attnums = palloc0(relation->ncolumns * sizeof(AttrNumber));
	Oid oid = RelationGetRelid(table);

	eod_set_foreach (column, dependency->embedding.words,
					 eod_relation_words(relation))
	{
		attnums[column] =
			oid == relation->oid
				? relation->columns[column]->attnum
				: get_attnum(oid, eod_column_name(relation, column));
		if (attnums[column] <= 0)
			elog(ERROR, "relation %u lacks a column of its parent", oid);
	}
	return attnums;
}

static bool
is_reversed_at(Relation index, int place, EodTerm term)
{
	return ((index->rd_indoption[place] & INDOPTION_DESC) != 0) !=
		   term.descending;
}

bool
eod_index_is_reversed(const EodDependency *dependency, Relation index)
{
	return is_reversed_at(index, dependency->partition.count,
						  dependency->lhs.terms[0]);
}

static bool
keys_fit(const EodDependency *dependency, Relation index,
		 const AttrNumber *attnums)
{
	EodTerms terms = eod_sort_terms(dependency);

	if (index->rd_rel->relam != BTREE_AM_OID || !index->rd_index->indisvalid ||
		IndexRelationGetNumberOfKeyAttributes(index) < terms.count)
		return false;
	for (int i = 0; i < terms.count; i++)
	{
		EodTerm term = terms.terms[i];
		const TypeCacheEntry *type = lookup_type_cache(
			dependency->relation->columns[term.column]->atttypid,
			TYPECACHE_BTREE_OPFAMILY);

		if (index->rd_index->indkey.values[i] != attnums[term.column] ||
			index->rd_indcollation[i] != term.collation ||
			index->rd_opfamily[i] != type->btree_opf ||
			index->rd_opcintype[i] != type->btree_opintype)
			return false;
		if (i >= dependency->partition.count &&
			is_reversed_at(index, i, term) !=
				eod_index_is_reversed(dependency, index))
			return false;
	}
	return true;
}

static bool
predicate_fits(const EodDependency *dependency, List *predicate,
			   const AttrNumber *attnums)
{
	EodSet covered = eod_compared_columns(dependency);
	ListCell *cell;

	foreach (cell, predicate)
	{
		Var *var = (Var *) eod_tested_for_null(lfirst(cell));
		bool in_embedding = false;

		if (var == NULL || !IsA(var, Var))
			return false;
		eod_set_foreach (column, dependency->embedding.words, EOD_SET_WORDS)
			if (attnums[column] == var->varattno)
			{
				eod_set_add(covered.words, column);
				in_embedding = true;
			}
		if (!in_embedding)
			return false;
	}
	return eod_set_is_subset(dependency->embedding.words, covered.words,
							 EOD_SET_WORDS);
}

Relation
eod_open_index(const EodDependency *dependency, Relation table,
			   const AttrNumber *attnums)
{
	Oid best = InvalidOid;
	int most_conditions = -1;
	ListCell *cell;

	foreach (cell, RelationGetIndexList(table))
	{
		Relation index = index_open(lfirst_oid(cell), AccessShareLock);

		if (keys_fit(dependency, index, attnums))
		{
			List *predicate = RelationGetIndexPredicate(index);

			if (list_length(predicate) > most_conditions &&
				predicate_fits(dependency, predicate, attnums))
			{
				best = lfirst_oid(cell);
				most_conditions = list_length(predicate);
			}
		}
		index_close(index, NoLock);
	}
	return OidIsValid(best) ? index_open(best, NoLock) : NULL;
}

/* Partial, so that a probe never has to step over rows with NULLs. */
char *
eod_index_sql(const EodDependency *dependency, const char *name)
{
	const EodRelation *relation = dependency->relation;
	EodTerms terms = eod_sort_terms(dependency);
	EodSet compared = eod_compared_columns(dependency);
	const char *joint = " WHERE ";
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfo(&sql, "CREATE INDEX %s ON %s (", quote_identifier(name),
					 eod_qualified_name(relation->oid));
	for (int i = 0; i < terms.count; i++)
	{
		eod_append_term(&sql, relation, terms.terms[i]);
		appendStringInfo(&sql, "%s%s", terms.terms[i].descending ? " DESC" : "",
						 i + 1 < terms.count ? ", " : ")");
	}
	eod_set_foreach (column, dependency->embedding.words, EOD_SET_WORDS)
		if (!relation->columns[column]->attnotnull ||
			!eod_set_has(compared.words, column))
		{
			appendStringInfo(
				&sql, "%s%s" EOD_NOT_NULL_SQL, joint,
				quote_identifier(eod_column_name(relation, column)));
			joint = " AND ";
		}
	return sql.data;
}
