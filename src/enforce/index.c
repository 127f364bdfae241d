/*
 * index.c
 *		The index in which a constraint finds a row's neighbours.
 *
 * A constraint does not own an index, or record which one it uses.  Each
 * statement chooses among those that the table has at that time.  We compare an
 * index's keys with the constraint's terms, and let the planner's prover
 * compare its predicate with the constraint's conditions, in both directions.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/relation.h"
#include "catalog/pg_am.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/rel.h"
#include "utils/syscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "enforce/definition.h"
#include "enforce/equivalence.h"
#include "enforce/index.h"

/*
 * Read an index's key expressions or its predicate from pg_index; NULL if it
 * has none.  The relcache has these too, but only after it has run their
 * functions to simplify them (see equivalence.c).
 */
static void *
stored_expression(Relation index, AttrNumber field)
{
	bool null;
	Datum tree =
		SysCacheGetAttr(INDEXRELID, index->rd_indextuple, field, &null);

	return null ? NULL : stringToNode(TextDatumGetCString(tree));
}

/*
 * Does the index's key at this place have the opposite direction to the term?
 */
static bool
is_reversed_at(const EodConstraint *constraint, Relation index, int place)
{
	return ((index->rd_indoption[place] & INDOPTION_DESC) != 0) !=
		   constraint->terms[place].descending;
}

/*
 * Does a scan in the term's direction meet the key's NULLs where the term
 * places them?  That matters only in lhs and rhs, which are read in order.
 */
static bool
places_nulls_as(const EodConstraint *constraint, Relation index, int place)
{
	EodNulls nulls = constraint->terms[place].nulls;

	return nulls == EOD_NULLS_LEFT_OUT || place < constraint->lhs ||
		   (((index->rd_indoption[place] & INDOPTION_NULLS_FIRST) != 0) !=
			(nulls == EOD_NULLS_FIRST)) ==
			   is_reversed_at(constraint, index, place);
}

/*
 * Does the index's key at this place order values as the term does?  Each key
 * of lhs and rhs must be reversed just if the first of them is.
 */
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

/* Is this a valid B-tree whose keys start with the constraint's terms? */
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

/* Is the value a column of the table that is declared NOT NULL? */
static bool
is_never_null(Relation table, const Expr *value)
{
	return IsA(value, Var) &&
		   eod_column_is_not_null(RelationGetDescr(table),
								  ((Var *) value)->varattno - 1);
}

/*
 * Describe how an index would serve a constraint with these conditions.  The
 * result has no OID if the index is not usable.
 */
static EodIndex
assess_index(const EodConstraint *constraint, List *conditions, Relation table,
			 Relation index)
{
	EodIndex result = {0};
	List *known;
	ListCell *cell;

	if (!has_keys(constraint, index))
		return result;

	/* The index has all rows that count if they all meet its predicate. */
	known = eod_simplified_conditions(
		make_ands_implicit(stored_expression(index, Anum_pg_index_indpred)));
	if (known != NIL &&
		!predicate_implied_by(known, eod_simplified_conditions(conditions),
							  false))
		return result;

	result.oid = RelationGetRelid(index);
	result.reversed = is_reversed_at(constraint, index, constraint->lhs);

	/* A walk must test what neither the predicate nor a NOT NULL implies. */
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

		/* Keep a lock only on the best index so far. */
		index_close(index, better ? NoLock : AccessShareLock);
		if (better && OidIsValid(best.oid))
			UnlockRelationOid(best.oid, AccessShareLock);
		if (better)
			best = candidate;
	}
	return best;
}

List *
eod_unindexed_leaves(EodTriggerPlace top)
{
	List *unindexed = NIL;
	ListCell *cell;

	foreach (cell, eod_lock_leaves(top, AccessShareLock))
	{
		const EodTriggerPlace *place = lfirst(cell);
		Relation leaf = relation_open(place->table, NoLock);

		if (!eod_index_fits(eod_choose_index(
				eod_constraint_at(leaf, place->trigger), leaf)))
			unindexed = lappend_oid(unindexed, place->table);
		relation_close(leaf, NoLock);
	}
	return unindexed;
}

char *
eod_index_definition(const EodConstraint *constraint, Relation table)
{
	const char *joint = " WHERE ";
	StringInfoData sql;
	ListCell *cell;

	initStringInfo(&sql);
	appendStringInfoChar(&sql, '(');

	/* The keys are the terms. */
	for (int i = 0; i < constraint->nterms; i++)
	{
		eod_append_term(&sql, constraint, constraint->terms[i], NULL);
		appendStringInfo(
			&sql, "%s%s%s", constraint->terms[i].descending ? " DESC" : "",
			i < constraint->lhs ? ""
								: eod_nulls_text(constraint->terms[i].nulls),
			i + 1 < constraint->nterms ? ", " : ")");
	}

	/*
	 * The predicate has the constraint's conditions, except the test of a
	 * compared column that is declared NOT NULL.
	 */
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
