/*
 * constraint_views.c
 *		What the views eod_constraints and eod_constraint_details call, and
 *		eod_constraint_def().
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
#include "enforce/validity.h"

PG_FUNCTION_INFO_V1(eod_constraint_lists);
PG_FUNCTION_INFO_V1(eod_constraint_state);
PG_FUNCTION_INFO_V1(eod_constraint_def);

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
		bool indexed = eod_unindexed_leaves((EodTriggerPlace){
						   constraint->table, trigger->tgoid}) == NIL;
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

/*
 * Return a constraint in words, or NULL if there is none.  As for the functions
 * that add and drop it, a simple view stands for its table.
 */
Datum
eod_constraint_def(PG_FUNCTION_ARGS)
{
	Relation rel = try_relation_open(PG_GETARG_OID(0), AccessShareLock);
	const EodConstraint *constraint = NULL;
	const Trigger *trigger = NULL;
	char *text = NULL;

	if (rel != NULL && rel->rd_rel->relkind == RELKIND_VIEW)
	{
		Oid table = eod_simple_view(rel).table;

		relation_close(rel, AccessShareLock);
		rel = try_relation_open(table, AccessShareLock);
	}
	if (rel == NULL)
		PG_RETURN_NULL();

	constraint = named_constraint(fcinfo, rel, &trigger);
	if (constraint != NULL)
		text = psprintf(
			"%s%s",
			eod_describe_constraint(constraint, trigger->tginitdeferred),
			eod_is_valid(constraint, eod_ancestry(constraint, trigger))
				? ""
				: " NOT VALID");
	relation_close(rel, AccessShareLock);
	if (text == NULL)
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text(text));
}
