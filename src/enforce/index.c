/*
 * index.c
 *		The index in which a constraint finds a row's neighbours.
 */
#include "postgres.h"

#include "access/genam.h"
#include "catalog/pg_am.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "enforce/equivalence.h"
#include "enforce/index.h"

/* The relcache has these too, but only after it has run their functions. */
static void *
stored_expression(Relation index, AttrNumber field)
{
	bool null;
	Datum tree =
		SysCacheGetAttr(INDEXRELID, index->rd_indextuple, field, &null);

	return null ? NULL : stringToNode(TextDatumGetCString(tree));
}

static bool
is_reversed_at(const EodConstraint *constraint, Relation index, int place)
{
	return ((index->rd_indoption[place] & INDOPTION_DESC) != 0) !=
		   constraint->terms[place].descending;
}

/* Only where they are read in order must the NULLs be in their place. */
static bool
places_nulls_as(const EodConstraint *constraint, Relation index, int place)
{
	EodNulls nulls = constraint->terms[place].nulls;

	return nulls == EOD_NULLS_LEFT_OUT || place < constraint->lhs ||
		   (((index->rd_indoption[place] & INDOPTION_NULLS_FIRST) != 0) !=
			(nulls == EOD_NULLS_FIRST)) ==
			   is_reversed_at(constraint, index, place);
}

static bool
orders_as(const EodConstraint *constraint, Relation index, int place)
{
	EodSortTerm term = constraint->terms[place];
	const TypeCacheEntry *type = lookup_type_cache(
		exprType((Node *) term.value), TYPECACHE_BTREE_OPFAMILY);

	return index->rd_indcollation[place] == term.collation &&
		   index->rd_opfamily[place] == type->btree_opf &&
		   index->rd_opcintype[place] == type->btree_opintype &&
		   places_nulls_as(constraint, index, place) &&
		   (place < constraint->lhs ||
			is_reversed_at(constraint, index, place) ==
				is_reversed_at(constraint, index, constraint->lhs));
}

static bool
has_keys(const EodConstraint *constraint, Relation index)
{
	List *expressions;
	int next = 0;

	if (index->rd_rel->relam != BTREE_AM_OID || !index->rd_index->indisvalid ||
		IndexRelationGetNumberOfKeyAttributes(index) < constraint->nterms)
		return false;

	expressions = stored_expression(index, Anum_pg_index_indexprs);
	for (int i = 0; i < constraint->nterms; i++)
	{
		const Expr *value = constraint->terms[i].value;
		AttrNumber column = index->rd_index->indkey.values[i];
		bool same =
			column == 0
				? equal(eod_simplified(list_nth(expressions, next++)),
						eod_simplified(value))
				: IsA(value, Var) && ((Var *) value)->varattno == column;

		if (!same || !orders_as(constraint, index, i))
			return false;
	}
	return true;
}

static bool
is_never_null(Relation table, const Expr *value)
{
	return IsA(value, Var) &&
		   eod_column_is_not_null(RelationGetDescr(table),
								  ((Var *) value)->varattno - 1);
}

static EodIndex
assess_index(const EodConstraint *constraint, List *conditions, Relation table,
			 Relation index)
{
	EodIndex result = {0};
	List *known;
	ListCell *cell;

	if (!has_keys(constraint, index))
		return result;
	known = eod_simplified_conditions(
		make_ands_implicit(stored_expression(index, Anum_pg_index_indpred)));
	if (known != NIL &&
		!predicate_implied_by(known, eod_simplified_conditions(conditions),
							  false))
		return result;

	result.oid = RelationGetRelid(index);
	result.reversed = is_reversed_at(constraint, index, constraint->lhs);
	foreach (cell, constraint->embedding)
		if (is_never_null(table, lfirst(cell)))
			known = lappend(known, eod_not_null_test(lfirst(cell)));
	foreach (cell, conditions)
		if (!list_member(known, lfirst(cell)) &&
			!predicate_implied_by(
				eod_simplified_conditions(list_make1(lfirst(cell))), known,
				false))
			result.unmet = lappend(result.unmet, lfirst(cell));
	return result;
}

EodIndex
eod_choose_index(const EodConstraint *constraint, Relation table)
{
	List *oids = RelationGetIndexList(table);
	List *conditions = eod_constraint_conditions(constraint);
	EodIndex best = {.unmet = conditions};

	for (int i = 0; i < list_length(oids) && !eod_index_fits(best); i++)
	{
		Relation index = index_open(list_nth_oid(oids, i), AccessShareLock);
		EodIndex candidate = assess_index(constraint, conditions, table, index);
		bool better = OidIsValid(candidate.oid) &&
					  (!OidIsValid(best.oid) ||
					   list_length(candidate.unmet) < list_length(best.unmet));

		index_close(index, better ? NoLock : AccessShareLock);
		if (better && OidIsValid(best.oid))
			UnlockRelationOid(best.oid, AccessShareLock);
		if (better)
			best = candidate;
	}
	return best;
}

char *
eod_index_sql(const EodConstraint *constraint, Relation table, const char *name)
{
	const char *joint = " WHERE ";
	StringInfoData sql;
	ListCell *cell;

	initStringInfo(&sql);
	appendStringInfo(&sql, "CREATE INDEX %s%sON %s (",
					 name != NULL ? quote_identifier(name) : "",
					 name != NULL ? " " : "",
					 eod_qualified_name(constraint->table));
	for (int i = 0; i < constraint->nterms; i++)
	{
		eod_append_term(&sql, constraint, constraint->terms[i], NULL);
		appendStringInfo(
			&sql, "%s%s%s", constraint->terms[i].descending ? " DESC" : "",
			i < constraint->lhs ? ""
								: eod_nulls_text(constraint->terms[i].nulls),
			i + 1 < constraint->nterms ? ", " : ")");
	}
	if (constraint->filter != NULL)
	{
		appendStringInfo(&sql, "%s(%s)", joint,
						 eod_value_sql(constraint, constraint->filter, NULL));
		joint = " AND ";
	}
	foreach (cell, constraint->embedding)
		if (!is_never_null(table, lfirst(cell)) ||
			!eod_constraint_compares(constraint, lfirst(cell)))
		{
			appendStringInfoString(&sql, joint);
			eod_append_term(&sql, constraint, eod_term_of_value(lfirst(cell)),
							NULL);
			appendStringInfoString(&sql, EOD_NOT_NULL_SQL);
			joint = " AND ";
		}
	return sql.data;
}
