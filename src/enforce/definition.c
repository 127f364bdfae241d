/*
 * definition.c
 *		Write the definition of a constraint's trigger, and read it back.
 *
 * definition.h shows the form.  We write it as SQL text, and read it from what
 * PostgreSQL has stored: the tree of the WHEN clause, and the arguments, which
 * the parser of column lists can take apart.
 *
 * Anyone who may create a trigger can name our function in one, so nothing that
 * is read back is trusted.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "nodes/makefuncs.h"
#include "rewrite/prs2lock.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "enforce/definition.h"

#define NOT_VALID "not_valid"

/* The trigger's arguments, in their order. */
enum
{
	ARG_LHS,
	ARG_RHS,
	ARG_PARTITION_BY,
	ARG_OP,
	NARGS
};

/*
 * Append the NULL test for one term to the WHEN clause.  If the term gives
 * NULLs a place, the test is doubled, which makes it always true.
 */
static void
append_condition(StringInfo sql, const EodConstraint *constraint,
				 EodSortTerm term, bool first)
{
	appendStringInfoString(sql, first ? "(" : " AND (");
	eod_append_term(sql, constraint, term, "new");
	appendStringInfoString(
		sql, term.nulls != EOD_NULLS_LEFT_OUT ? EOD_NOT_NULL_SQL ")" : ")");
	appendStringInfoString(sql, EOD_NOT_NULL_SQL);
}

/*
 * Append the argument for the terms from "from" to before "to", and a comma.
 * The clause starts with one test for each term, so term i has place i + 1.
 */
static void
append_places(StringInfo sql, const EodConstraint *constraint, int from, int to)
{
	appendStringInfoChar(sql, '\'');
	if (from == constraint->lhs && to > from && constraint->added_not_valid)
		appendStringInfoString(sql, NOT_VALID ".");
	for (int i = from; i < to; i++)
		appendStringInfo(sql, "%s%d%s%s", i > from ? ", " : "", i + 1,
						 constraint->terms[i].descending ? " DESC" : "",
						 eod_nulls_text(constraint->terms[i].nulls));
	appendStringInfoString(sql, "', ");
}

char *
eod_trigger_sql(const EodConstraint *constraint, const char *name,
				bool deferred, Oid schema)
{
	StringInfoData sql;
	ListCell *cell;

	initStringInfo(&sql);
	appendStringInfo(
		&sql,
		"CREATE CONSTRAINT TRIGGER %s AFTER INSERT OR UPDATE ON %s%s FOR EACH ROW WHEN (",
		quote_identifier(name), eod_qualified_name(constraint->table),
		deferred ? " DEFERRABLE INITIALLY DEFERRED" : "");
	if (constraint->filter != NULL)
		appendStringInfo(&sql, "(%s) IS TRUE AND ",
						 eod_value_sql(constraint, constraint->filter, "new"));
	for (int i = 0; i < constraint->nterms; i++)
		append_condition(&sql, constraint, constraint->terms[i], i == 0);
	foreach (cell, constraint->embedding)
		if (!eod_constraint_compares(constraint, lfirst(cell)))
			append_condition(&sql, constraint, eod_term_of_value(lfirst(cell)),
							 false);

	appendStringInfo(&sql, ") EXECUTE FUNCTION %s.eod_enforce(",
					 quote_identifier(get_namespace_name(schema)));
	append_places(&sql, constraint, constraint->lhs, constraint->rhs);
	append_places(&sql, constraint, constraint->rhs, constraint->nterms);
	append_places(&sql, constraint, 0, constraint->lhs);
	appendStringInfo(&sql, "%s)",
					 quote_literal_cstr(eod_constraint_op(constraint)));
	return sql.data;
}

/*
 * Turn the columns of NEW in an expression into Vars with varno 1, in place.
 * Returns true if there is any other Var, such as a system column or a whole
 * row.
 */
static bool
renumber_vars(Node *node, void *context)
{
	Var *var = (Var *) node;

	if (node == NULL)
		return false;
	if (!IsA(node, Var))
		return expression_tree_walker(node, renumber_vars, context);
	if (var->varno != PRS2_NEW_VARNO || var->varattno <= 0)
		return true;
	var->varno = 1;
	var->varnosyn = 1;
	return false;
}

/*
 * Read a stored WHEN clause, and set the constraint's filter from it.  Returns
 * the expressions that it tests for NULL, or NIL if it has another form.
 */
static List *
read_clause(EodConstraint *constraint, const char *stored)
{
	List *clause = make_ands_implicit(stringToNode(stored));
	List *tested = NIL;
	ListCell *cell;

	if (renumber_vars((Node *) clause, NULL))
		return NIL;
	foreach (cell, clause)
	{
		const BooleanTest *filter = lfirst(cell);
		const NullTest *test = lfirst(cell);

		if (cell == list_head(clause) && IsA(filter, BooleanTest) &&
			filter->booltesttype == IS_TRUE)
			constraint->filter = filter->arg;
		else if (IsA(test, NullTest) && test->nulltesttype == IS_NOT_NULL &&
				 !test->argisrow)
			tested = lappend(tested, test->arg);
		else
			return NIL;
	}
	return tested;
}

/*
 * Add the terms of one argument to the constraint.  Returns false unless the
 * argument is a list of places in "tested", whose values have an ordering.
 *
 * The test of a term that gives NULLs a place is no part of the embedding.  Its
 * index in "tested" is added to *placed.
 */
static bool
read_places(EodConstraint *constraint, const char *text, List *tested,
			Bitmapset **placed)
{
	EodList list = eod_list_parse(text);

	if (list.error != NULL || list.count > INDEX_MAX_KEYS - constraint->nterms)
		return false;
	for (int i = 0; i < list.count; i++)
	{
		char *end;
		long place = strtol(list.items[i].column.text, &end, 10);
		Node *value;

		if (*end != '\0' || place < 1 || place > list_length(tested))
			return false;
		value = list_nth(tested, (int) place - 1);
		constraint->added_not_valid |=
			list.items[i].table.text != NULL &&
			strcmp(list.items[i].table.text, NOT_VALID) == 0;

		/* Such a term has the doubled test, so its value is one level down. */
		if (list.items[i].nulls != EOD_NULLS_LEFT_OUT)
		{
			if (!IsA(value, NullTest))
				return false;
			value = (Node *) ((NullTest *) value)->arg;
			*placed = bms_add_member(*placed, (int) place - 1);
		}
		if (!OidIsValid(
				lookup_type_cache(exprType(value), TYPECACHE_LT_OPR)->lt_opr))
			return false;
		constraint->terms[constraint->nterms++] =
			(EodSortTerm){eod_bare_value((Expr *) value), exprCollation(value),
						  list.items[i].descending, list.items[i].nulls};
	}
	return true;
}

/*
 * Is this a constraint trigger for each row after any INSERT or UPDATE, with a
 * WHEN clause and the right number of arguments?
 */
static bool
has_our_form(const Trigger *trigger)
{
	return trigger->tgtype ==
			   (TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE) &&
		   OidIsValid(trigger->tgconstraint) && trigger->tgnattr == 0 &&
		   trigger->tgqual != NULL && trigger->tgnargs == NARGS;
}

/*
 * Describe a list of terms to eod_try_rule(), by its length and its first type.
 * That is enough for a rate, which has one term on each side.
 */
static EodRuleColumns
rule_columns(const EodConstraint *constraint, int from, int to)
{
	return (EodRuleColumns){.count = to - from,
							.types = {getBaseType(exprType(
								(Node *) constraint->terms[from].value))}};
}

/*
 * Read the argument "op".  Returns NULL unless it is a plain op, or a rate
 * without FROM that the constraint's terms can have.
 */
static const EodRule *
read_rule(const EodConstraint *constraint, const char *text)
{
	EodOp op = eod_op_from_name(text);
	const EodRule *rule;

	if (op != 0)
		return eod_rule_of_op(op);
	rule = eod_try_rule(
		text, rule_columns(constraint, constraint->lhs, constraint->rhs),
		rule_columns(constraint, constraint->rhs, constraint->nterms));
	return rule != NULL && eod_is_step_rate(rule) ? rule : NULL;
}

EodConstraint *
eod_trigger_constraint(Relation rel, const Trigger *trigger)
{
	EodConstraint *constraint = palloc0(sizeof(EodConstraint));
	char **args = trigger->tgargs;
	Bitmapset *placed = NULL;
	List *tested;
	ListCell *cell;

	if (!has_our_form(trigger))
		return NULL;
	constraint->table = RelationGetRelid(rel);
	constraint->terms = palloc(INDEX_MAX_KEYS * sizeof(EodSortTerm));
	tested = read_clause(constraint, trigger->tgqual);

	/* Read the three lists.  Only partition_by may be empty. */
	if (!read_places(constraint, args[ARG_PARTITION_BY], tested, &placed))
		return NULL;
	constraint->lhs = constraint->nterms;
	if (!read_places(constraint, args[ARG_LHS], tested, &placed))
		return NULL;
	constraint->rhs = constraint->nterms;
	if (!read_places(constraint, args[ARG_RHS], tested, &placed) ||
		constraint->lhs == constraint->rhs ||
		constraint->rhs == constraint->nterms)
		return NULL;

	/* Each test that can fail puts its value in the embedding. */
	foreach (cell, tested)
		if (!bms_is_member(foreach_current_index(cell), placed))
			constraint->embedding = list_append_unique(
				constraint->embedding, eod_bare_value(lfirst(cell)));
	constraint->rule = read_rule(constraint, args[ARG_OP]);
	return constraint->rule != NULL ? constraint : NULL;
}

const Trigger *
eod_trigger_at(Relation rel, Oid trigger)
{
	TriggerDesc *all = CopyTriggerDesc(rel->trigdesc);

	for (int i = 0; all != NULL && i < all->numtriggers; i++)
		if (all->triggers[i].tgoid == trigger)
			return &all->triggers[i];
	elog(ERROR, "relation %u lacks trigger %u", RelationGetRelid(rel), trigger);
}

EodConstraint *
eod_constraint_at(Relation rel, Oid trigger)
{
	EodConstraint *constraint =
		eod_trigger_constraint(rel, eod_trigger_at(rel, trigger));

	if (constraint == NULL)
		elog(ERROR, "could not read the constraint of trigger %u", trigger);
	return constraint;
}

List *
eod_triggers_of(Relation rel, Oid schema)
{
	TriggerDesc *all = CopyTriggerDesc(rel->trigdesc);
	List *ours = NIL;

	for (int i = 0; all != NULL && i < all->numtriggers; i++)
	{
		Trigger *trigger = &all->triggers[i];

		if (get_func_namespace(trigger->tgfoid) == schema &&
			strcmp(get_func_name(trigger->tgfoid), "eod_enforce") == 0)
			ours = lappend(ours, trigger);
	}
	return ours;
}

const Trigger *
eod_find_trigger(Relation rel, Oid schema, const char *name)
{
	List *triggers = eod_triggers_of(rel, schema);
	ListCell *cell;

	foreach (cell, triggers)
		if (strcmp(((Trigger *) lfirst(cell))->tgname, name) == 0)
			return lfirst(cell);
	foreach (cell, triggers)
	{
		Oid constraint = ((Trigger *) lfirst(cell))->tgconstraint;

		if (OidIsValid(constraint) &&
			strcmp(get_constraint_name(constraint), name) == 0)
			return lfirst(cell);
	}
	return NULL;
}
