/*
 * equivalence.c
 *		Do two expressions, or two constraints on one table, mean the same?
 *
 * This decides whether an index serves a constraint, and whether a constraint
 * that is being added exists already.  One expression has many spellings, and
 * changes on its way through SQL text.  So we let the planner simplify both
 * sides, and then compare the trees.
 *
 * But to simplify an expression is to run its functions, as whoever is looking.
 * So we never simplify a call of a function that is not built in.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/lsyscache.h"

#include "enforce/equivalence.h"

/* A callback for check_functions_in_node(): is this a user's function? */
static bool
is_not_built_in(Oid function, void *context pg_attribute_unused())
{
	return function >= FirstNormalObjectId;
}

/* Does any part of an expression call a function that is not built in? */
static bool
calls_users_function(Node *node, void *context)
{
	return node != NULL &&
		   (check_functions_in_node(node, is_not_built_in, NULL) ||
			expression_tree_walker(node, calls_users_function, context));
}

Node *
eod_simplified(const void *expression)
{
	Node *node = (Node *) expression;

	return calls_users_function(node, NULL)
			   ? node
			   : eval_const_expressions(NULL, node);
}

List *
eod_simplified_conditions(List *conditions)
{
	List *result = NIL;
	ListCell *cell;

	check_stack_depth();
	foreach (cell, conditions)
		if (is_andclause(lfirst(cell)))
			result = list_concat(
				result,
				eod_simplified_conditions(lfirst_node(BoolExpr, cell)->args));
		else
			result = lappend(result, eod_simplified(lfirst(cell)));
	return result;
}

/*
 * Simplify each part of an expression that calls no user's function, even if it
 * is an argument of one.  Each operator and function knows its collation, so a
 * COLLATE above those parts adds nothing, and is dropped.
 */
static Node *
normal_form(Node *node, void *context)
{
	if (node == NULL)
		return NULL;
	if (IsA(node, CollateExpr))
		return normal_form((Node *) ((CollateExpr *) node)->arg, context);
	if (IsA(node, List) || IsA(node, CaseWhen) ||
		calls_users_function(node, NULL))
		return expression_tree_mutator(node, normal_form, context);
	return eod_simplified(node);
}

/* Are two expressions equal, as they stand or in their normal forms? */
static bool
same_expression(const void *a, const void *b)
{
	return equal(a, b) ||
		   equal(normal_form((Node *) a, NULL), normal_form((Node *) b, NULL));
}

/* Has the list "some" an expression like each one in "wanted"? */
static bool
has_all(const List *some, const List *wanted)
{
	ListCell *cell;
	ListCell *other;

	foreach (cell, wanted)
	{
		bool found = false;

		foreach (other, some)
			found = found || same_expression(lfirst(cell), lfirst(other));
		if (!found)
			return false;
	}
	return true;
}

/* Do two lists have the same expressions, in whatever order? */
static bool
same_set(const List *a, const List *b)
{
	return has_all(a, b) && has_all(b, a);
}

/*
 * Do two terms compare rows alike?  For a term of partition_by ("is_group"),
 * the direction does not matter, nor where NULLs go, but only whether they
 * count.
 */
static bool
same_term(EodSortTerm a, EodSortTerm b, bool is_group)
{
	return same_expression(a.value, b.value) && a.collation == b.collation &&
		   (is_group ? (a.nulls == EOD_NULLS_LEFT_OUT) ==
						   (b.nulls == EOD_NULLS_LEFT_OUT)
					 : a.descending == b.descending && a.nulls == b.nulls);
}

/* Do two literals of a rate stand for the same length in this term's type? */
static bool
same_literal(EodStepLiteral a, EodStepLiteral b, EodSortTerm term)
{
	const EodStepType *type =
		eod_step_type(getBaseType(exprType((Node *) term.value)));

	return eod_order(eod_nominal_length(a, type),
					 eod_nominal_length(b, type)) == 0;
}

/* Has "rule" each of the bounds that "wanted" has on the steps of Y? */
static bool
has_bounds(const EodRule *rule, const EodRule *wanted, EodSortTerm y)
{
	int found = 0;

	for (int i = 0; i < wanted->nbounds; i++)
		for (int j = 0; j < rule->nbounds && found == i; j++)
			found += rule->bounds[j].sides == wanted->bounds[i].sides &&
					 same_literal(rule->bounds[j].literal,
								  wanted->bounds[i].literal, y);
	return found == wanted->nbounds;
}

/* The simplified conditions of a constraint's filter, or NIL if it has none. */
static List *
filter_of(const EodConstraint *constraint)
{
	return constraint->filter != NULL
			   ? eod_simplified_conditions(list_make1(constraint->filter))
			   : NIL;
}

bool
eod_same_constraint(const EodConstraint *a, const EodConstraint *b)
{
	bool same = a->lhs == b->lhs && a->rhs == b->rhs &&
				a->nterms == b->nterms && a->rule->op == b->rule->op;

	for (int i = 0; same && i < a->nterms; i++)
		same = same_term(a->terms[i], b->terms[i], i < a->lhs);
	if (same && eod_is_rate(a->rule))
		same = same_literal(a->rule->per, b->rule->per, a->terms[a->lhs]) &&
			   has_bounds(a->rule, b->rule, a->terms[a->rhs]) &&
			   has_bounds(b->rule, a->rule, a->terms[a->rhs]);
	return same && same_set(a->embedding, b->embedding) &&
		   same_set(filter_of(a), filter_of(b));
}
