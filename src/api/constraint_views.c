/*
 * constraint_views.c
 *		What the views eod_constraints and eod_constraint_details call.
 *
 * Each function takes a table and the name of a trigger, reads the constraint
 * back from that trigger's definition, and returns one row about it.  There is
 * no row if the trigger is not one of our constraints, or if the table was
 * dropped after the view's query saw it.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/pg_type.h"
#include "commands/trigger.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/results.h"
#include "enforce/definition.h"
#include "enforce/enforceable.h"
#include "enforce/index.h"
#include "enforce/partitions.h"

PG_FUNCTION_INFO_V1(eod_constraint_lists);
PG_FUNCTION_INFO_V1(eod_constraint_state);

/*
 * Read the constraint that the second argument names, and set "*trigger" to its
 * trigger.  Returns NULL if the table has no such constraint.
 */
static EodConstraint *
named_constraint(FunctionCallInfo fcinfo, Relation rel, const Trigger **trigger)
{
	*trigger = eod_find_trigger(rel, get_func_namespace(fcinfo->flinfo->fn_oid),
								NameStr(*PG_GETARG_NAME(1)));
	return *trigger != NULL ? eod_trigger_constraint(rel, *trigger) : NULL;
}

/*
 * Make a text[] of a constraint's embedding: the names of its columns in table
 * order, and then its expressions.
 */
static Datum
embedding_array(const EodConstraint *constraint)
{
	Datum *items = palloc(list_length(constraint->embedding) * sizeof(Datum));
	Bitmapset *columns = NULL;
	int count = 0;
	int column = -1;
	ListCell *cell;

	foreach (cell, constraint->embedding)
		if (IsA(lfirst(cell), Var))
			columns = bms_add_member(columns, lfirst_node(Var, cell)->varattno);
	while ((column = bms_next_member(columns, column)) >= 0)
		items[count++] = CStringGetTextDatum(
			get_attname(constraint->table, (AttrNumber) column, false));
	foreach (cell, constraint->embedding)
		if (!IsA(lfirst(cell), Var))
			items[count++] = CStringGetTextDatum(
				eod_value_sql(constraint, lfirst(cell), NULL));
	return PointerGetDatum(
		construct_array(items, count, TEXTOID, -1, false, TYPALIGN_INT));
}

/* Write the terms from "from" to before "to" as a value of type text. */
static Datum
list_text(const EodConstraint *constraint, int from, int to)
{
	return CStringGetTextDatum(eod_format_sort_terms(constraint, from, to));
}

/* Return a constraint's lhs, rhs, embedding, partition_by and op. */
Datum
eod_constraint_lists(PG_FUNCTION_ARGS)
{
	Relation rel = try_relation_open(PG_GETARG_OID(0), AccessShareLock);
	const Trigger *trigger;
	const EodConstraint *constraint =
		rel != NULL ? named_constraint(fcinfo, rel, &trigger) : NULL;

	eod_begin_rows(fcinfo);
	if (constraint != NULL)
	{
		Datum values[] = {
			list_text(constraint, constraint->lhs, constraint->rhs),
			list_text(constraint, constraint->rhs, constraint->nterms),
			embedding_array(constraint),
			list_text(constraint, 0, constraint->lhs),
			CStringGetTextDatum(eod_constraint_op(constraint))};
		bool nulls[] = {false, false, false, constraint->lhs == 0, false};

		eod_return_next(fcinfo, values, nulls);
	}
	if (rel != NULL)
		relation_close(rel, AccessShareLock);
	return (Datum) 0;
}

/* Does each leaf beneath a constraint have an index that fits it? */
static bool
all_leaves_are_indexed(EodTriggerPlace top)
{
	bool indexed = true;
	ListCell *cell;

	foreach (cell, eod_lock_leaves(top, AccessShareLock))
	{
		const EodTriggerPlace *place = lfirst(cell);
		Relation leaf = relation_open(place->table, NoLock);

		indexed &= eod_index_fits(
			eod_choose_index(eod_constraint_at(leaf, place->trigger), leaf));
		relation_close(leaf, NoLock);
	}
	return indexed;
}

/* Return a constraint's filter, and whether it is enabled and indexed. */
Datum
eod_constraint_state(PG_FUNCTION_ARGS)
{
	Relation rel = try_relation_open(PG_GETARG_OID(0), AccessShareLock);
	const Trigger *trigger;
	const EodConstraint *constraint =
		rel != NULL ? named_constraint(fcinfo, rel, &trigger) : NULL;

	eod_begin_rows(fcinfo);
	if (constraint != NULL)
	{
		bool enabled = eod_is_enabled(constraint->table, trigger) &&
					   eod_is_enforceable(rel, trigger);
		bool indexed = all_leaves_are_indexed(
			(EodTriggerPlace){constraint->table, trigger->tgoid});
		Datum values[3] = {0};
		bool nulls[] = {constraint->filter == NULL, false, false};

		if (constraint->filter != NULL)
			values[0] = CStringGetTextDatum(
				eod_value_sql(constraint, constraint->filter, NULL));
		values[1] = BoolGetDatum(enabled);
		values[2] = BoolGetDatum(indexed);
		eod_return_next(fcinfo, values, nulls);
	}
	if (rel != NULL)
		relation_close(rel, AccessShareLock);
	return (Datum) 0;
}
