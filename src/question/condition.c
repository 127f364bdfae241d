/*
 * condition.c
 *		A condition on one column, resolved against a relation.
 *
 * A condition must mean what the same text would in WHERE, and yet no text of a
 * user's may be run as SQL.  So we build the nodes that PostgreSQL's grammar
 * would have built for it, and let the rest of its parser choose the operator,
 * read the literals and assign collations.  That is done once for a call.  All
 * passes, all workers and a constraint's trigger get copies of the result.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "mb/pg_wchar.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "parser/parse_expr.h"
#include "utils/formatting.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "question/condition.h"

/* Build the raw node for a literal. */
static Node *
raw_literal(EodLiteral literal)
{
	A_Const *node = makeNode(A_Const);

	/* The parser gives a Float that is a whole number an integer's type. */
	if (literal.kind == EOD_NUMBER_LITERAL)
		node->val.fval = *makeFloat(literal.text);
	else if (literal.kind == EOD_BOOLEAN_LITERAL)
		node->val.boolval = *makeBoolean(*literal.text == 'T');
	else
	{
		pg_verifymbstr(literal.text, (int) strlen(literal.text), false);
		node->val.sval = *makeString(literal.text);
	}
	node->location = -1;
	return (Node *) node;
}

/* Build the raw node for IS TRUE or one of its kind. */
static Node *
raw_boolean_test(Node *value, BoolTestType type)
{
	BooleanTest *test = makeNode(BooleanTest);

	test->arg = (Expr *) value;
	test->booltesttype = type;
	test->location = -1;
	return (Node *) test;
}

/* Build the raw nodes for a condition, without its EXCEPT. */
static Node *
raw_test(const EodEntry *entry)
{
	ColumnRef *reference = makeNode(ColumnRef);
	Node *column = (Node *) reference;
	bool negated = entry->negated;
	List *literals = NIL;
	NullTest *test;

	reference->location = -1;
	for (int i = 0; i < entry->nliterals; i++)
		literals = lappend(literals, raw_literal(entry->literals[i]));
	switch (entry->test)
	{
		case EOD_TEST_SIGN:
			return (Node *) makeSimpleA_Expr(AEXPR_OP, pstrdup(entry->sign),
											 column, linitial(literals), -1);
		case EOD_TEST_IN:
			return (Node *) makeSimpleA_Expr(AEXPR_IN, negated ? "<>" : "=",
											 column, (Node *) literals, -1);
		case EOD_TEST_BETWEEN:
			return (Node *) makeSimpleA_Expr(
				negated ? AEXPR_NOT_BETWEEN : AEXPR_BETWEEN, "BETWEEN", column,
				(Node *) literals, -1);
		case EOD_TEST_TRUE:
			return raw_boolean_test(column, negated ? IS_NOT_TRUE : IS_TRUE);
		case EOD_TEST_FALSE:
			return raw_boolean_test(column, negated ? IS_NOT_FALSE : IS_FALSE);
		default:
			Assert(entry->test == EOD_TEST_NULL);
			test = makeNode(NullTest);
			test->arg = (Expr *) column;
			test->nulltesttype = negated ? IS_NOT_NULL : IS_NULL;
			test->location = -1;
			return (Node *) test;
	}
}

/* The parser's hook for a column's name.  A condition has only one column. */
static Node *
the_column(ParseState *parser, ColumnRef *reference pg_attribute_unused())
{
	return copyObjectImpl(parser->p_ref_hook_state);
}

/* Name the condition in the context of an error. */
static void
name_condition(void *text)
{
	errcontext("condition %s", (char *) text);
}

/* Is this a type of dates or times, or an array or a range of those? */
static bool
holds_times(Oid type)
{
	if (!OidIsValid(type))
		return false;
	type = getBaseType(type);
	return TypeCategory(type) == TYPCATEGORY_DATETIME ||
		   holds_times(get_element_type(type)) ||
		   holds_times(get_multirange_range(type)) ||
		   holds_times(get_range_subtype(type));
}

/* Has a condition on a column of this type a literal like 'today'? */
static bool
reads_clock(const EodEntry *entry, Oid type)
{
	static const char *const words[] = {"now", "today", "tomorrow",
										"yesterday"};

	for (int i = 0; i < entry->nliterals; i++)
	{
		const char *text = entry->literals[i].text;

		text = asc_tolower(text, strlen(text));
		for (size_t j = 0; j < lengthof(words); j++)
			if (strstr(text, words[j]) != NULL)
				return holds_times(type);
	}
	return false;
}

EodCondition *
eod_make_condition(const EodRelation *relation, int column, EodEntry entry)
{
	Form_pg_attribute attribute = relation->columns[column];
	EodCondition *condition = palloc(sizeof(EodCondition));
	ErrorContextCallback context = {error_context_stack, name_condition, NULL};
	ParseState *parser = make_parsestate(NULL);
	Node *test = raw_test(&entry);
	EodEntry sql = entry;

	/* A text that is also the name of a column would be read as that. */
	entry.item.column.text = NameStr(attribute->attname);
	condition->text = eod_condition_text(&entry);
	while (eod_relation_find_column(relation, condition->text) >= 0)
		condition->text = psprintf("(%s)", condition->text);

	context.arg = condition->text;
	error_context_stack = &context;
	parser->p_pre_columnref_hook = the_column;
	parser->p_ref_hook_state =
		makeVar(1, (AttrNumber) (column + 1), attribute->atttypid,
				attribute->atttypmod, attribute->attcollation, 0);
	if (entry.except)
		test = raw_boolean_test(test, IS_NOT_TRUE);
	test = coerce_to_boolean(
		parser, transformExpr(parser, test, EXPR_KIND_WHERE), "WHERE");
	assign_expr_collations(parser, test);
	free_parsestate(parser);
	error_context_stack = context.previous;

	/* SQL has no EXCEPT, and the rest of the text means the same there. */
	sql.except = false;
	sql.item = entry.item;
	condition->sql = psprintf(entry.except ? "(%s) IS NOT TRUE" : "%s",
							  eod_condition_text(&sql));
	condition->column = column;
	condition->test = (Expr *) test;
	condition->reads_clock = reads_clock(&entry, attribute->atttypid);
	return condition;
}

List *
eod_add_condition(List *conditions, EodCondition *condition)
{
	ListCell *cell;

	foreach (cell, conditions)
		if (strcmp(((EodCondition *) lfirst(cell))->text, condition->text) == 0)
			return conditions;
	return lappend(conditions, condition);
}

List *
eod_filter_of(const List *conditions)
{
	List *filter = NIL;
	ListCell *cell;

	foreach (cell, conditions)
		filter = list_concat(
			filter, make_ands_implicit(((EodCondition *) lfirst(cell))->test));
	return filter;
}

/* A tree mutator that puts its entry in "values" in place of each column. */
static Node *
replace_columns(Node *node, void *values)
{
	if (node != NULL && IsA(node, Var))
		return copyObjectImpl(((Expr **) values)[((Var *) node)->varattno - 1]);
	return expression_tree_mutator(node, replace_columns, values);
}

List *
eod_filter_over(const List *filter, Expr *const *values)
{
	return (List *) replace_columns((Node *) filter, (void *) values);
}

bool
eod_filter_is_parallel_safe(List *filter)
{
	Query *query = makeNode(Query);

	query->commandType = CMD_SELECT;
	query->jointree = makeFromExpr(NIL, (Node *) filter);
	return max_parallel_hazard(query) == PROPARALLEL_SAFE;
}

int
eod_use_portable_styles(void)
{
	static const char *const styles[][2] = {{"datestyle", "ISO"},
											{"intervalstyle", "postgres"},
											{"extra_float_digits", "3"}};
	int level = NewGUCNestLevel();

	for (size_t i = 0; i < lengthof(styles); i++)
		set_config_option(styles[i][0], styles[i][1], PGC_USERSET,
						  PGC_S_SESSION, GUC_ACTION_SAVE, true, 0, false);
	return level;
}
