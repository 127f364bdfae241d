/*
 * definition.c
 *		Write the definition of a constraint's trigger, and read it back.
 *
 * Anyone who may create a trigger can name our function in one, so nothing that
 * is read back is trusted.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "rewrite/prs2lock.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "enforce/definition.h"

enum
{
	ARG_LHS,
	ARG_RHS,
	ARG_PARTITION_BY,
	ARG_OP,
	NARGS
};

EodTerms
eod_sort_terms(const EodDependency *dependency)
{
	const EodTerms lists[] = {dependency->partition, dependency->lhs,
							  dependency->rhs};
	EodTerms all = {0,
					palloc((lists[0].count + lists[1].count + lists[2].count) *
						   sizeof(EodTerm))};

	for (size_t l = 0; l < lengthof(lists); l++)
		for (int i = 0; i < lists[l].count; i++)
			all.terms[all.count++] = lists[l].terms[i];
	return all;
}

void
eod_append_term(StringInfo sql, const EodRelation *relation, EodTerm term)
{
	appendStringInfoString(
		sql, quote_identifier(eod_column_name(relation, term.column)));
	if (term.collation != relation->columns[term.column]->attcollation)
		appendStringInfo(sql, " COLLATE %s",
						 generate_collation_name(term.collation));
}

static void
append_condition(StringInfo sql, const EodRelation *relation, EodTerm term,
				 bool first)
{
	appendStringInfoString(sql, first ? "NEW." : " AND NEW.");
	eod_append_term(sql, relation, term);
	appendStringInfoString(sql, EOD_NOT_NULL_SQL);
}

static void
append_places(StringInfo sql, EodTerms terms, int first)
{
	appendStringInfoChar(sql, '\'');
	for (int i = 0; i < terms.count; i++)
		appendStringInfo(sql, "%s%d%s", i > 0 ? ", " : "", first + i,
						 terms.terms[i].descending ? " DESC" : "");
	appendStringInfoString(sql, "', ");
}

char *
eod_trigger_sql(const EodDependency *dependency, const char *name,
				bool deferred, Oid schema)
{
	const EodRelation *relation = dependency->relation;
	EodTerms terms = eod_sort_terms(dependency);
	EodSet compared = eod_compared_columns(dependency);
	int first_lhs = dependency->partition.count + 1;
	StringInfoData sql;

	initStringInfo(&sql);
	appendStringInfo(
		&sql,
		"CREATE CONSTRAINT TRIGGER %s AFTER INSERT OR UPDATE ON %s%s FOR EACH ROW WHEN (",
		quote_identifier(name), eod_qualified_name(relation->oid),
		deferred ? " DEFERRABLE INITIALLY DEFERRED" : "");
	for (int i = 0; i < terms.count; i++)
		append_condition(&sql, relation, terms.terms[i], i == 0);
	eod_set_foreach (column, dependency->embedding.words, EOD_SET_WORDS)
		if (!eod_set_has(compared.words, column))
			append_condition(&sql, relation, eod_plain_term(relation, column),
							 false);

	appendStringInfo(&sql, ") EXECUTE FUNCTION %s.eod_enforce(",
					 quote_identifier(get_namespace_name(schema)));
	append_places(&sql, dependency->lhs, first_lhs);
	append_places(&sql, dependency->rhs, first_lhs + dependency->lhs.count);
	append_places(&sql, dependency->partition, 1);
	appendStringInfo(&sql, "'%s')", eod_op_name(dependency->op));
	return sql.data;
}

Expr *
eod_tested_for_null(Node *condition)
{
	NullTest *test = (NullTest *) condition;

	if (!IsA(condition, NullTest) || test->nulltesttype != IS_NOT_NULL ||
		test->argisrow)
		return NULL;
	return test->arg;
}

static bool
read_condition(const EodRelation *relation, Node *condition, EodTerm *term)
{
	Expr *tested = eod_tested_for_null(condition);
	Var *var = (Var *) tested;

	if (tested != NULL && IsA(tested, CollateExpr))
		var = (Var *) ((CollateExpr *) tested)->arg;
	if (var == NULL || !IsA(var, Var) || var->varno != PRS2_NEW_VARNO)
		return false;

	for (int column = 0; column < relation->ncolumns; column++)
		if (relation->columns[column]->attnum == var->varattno)
		{
			*term = (EodTerm){column, exprCollation((Node *) tested), false};
			return true;
		}
	return false;
}

static bool
read_places(const EodRelation *relation, const char *text, EodTerms conditions,
			EodTerms *terms)
{
	EodList list = eod_list_parse(text);

	if (list.error != NULL || list.count > INDEX_MAX_KEYS)
		return false;
	*terms = (EodTerms){list.count, palloc(list.count * sizeof(EodTerm))};
	for (int i = 0; i < list.count; i++)
	{
		char *end;
		long place = strtol(list.items[i].column.text, &end, 10);

		if (*end != '\0' || place < 1 || place > conditions.count ||
			!eod_column_has_ordering(relation,
									 conditions.terms[place - 1].column))
			return false;
		terms->terms[i] = conditions.terms[place - 1];
		terms->terms[i].descending = list.items[i].descending;
	}
	return true;
}

static bool
has_our_form(const Trigger *trigger)
{
	return trigger->tgtype ==
			   (TRIGGER_TYPE_ROW | TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE) &&
		   OidIsValid(trigger->tgconstraint) && trigger->tgnattr == 0 &&
		   trigger->tgqual != NULL && trigger->tgnargs == NARGS;
}

EodDependency *
eod_trigger_dependency(Relation rel, const Trigger *trigger)
{
	EodDependency *dependency = palloc0(sizeof(EodDependency));
	EodRelation *relation = eod_relation_describe(rel);
	char **args = trigger->tgargs;
	EodTerms conditions = {0};
	List *clause;
	ListCell *cell;

	if (!has_our_form(trigger))
		return NULL;

	clause = make_ands_implicit(stringToNode(trigger->tgqual));
	conditions.terms = palloc(list_length(clause) * sizeof(EodTerm));
	foreach (cell, clause)
		if (!read_condition(relation, lfirst(cell),
							&conditions.terms[conditions.count++]))
			return NULL;

	dependency->relation = relation;
	dependency->op = eod_op_from_name(args[ARG_OP]);
	eod_add_terms(&dependency->embedding, conditions);
	if (!read_places(relation, args[ARG_LHS], conditions, &dependency->lhs) ||
		!read_places(relation, args[ARG_RHS], conditions, &dependency->rhs) ||
		!read_places(relation, args[ARG_PARTITION_BY], conditions,
					 &dependency->partition))
		return NULL;
	return dependency->op != 0 && dependency->lhs.count > 0 &&
				   dependency->rhs.count > 0
			   ? dependency
			   : NULL;
}
