/*
 * equivalence.h
 *		Do two expressions, or two constraints on one table, mean the same?
 *
 * "Yes" is always right.  Two that mean the same but are written very
 * differently may get "no".
 */
#ifndef EOD_EQUIVALENCE_H
#define EOD_EQUIVALENCE_H

#include "enforce/constraint.h"

/*
 * Simplify an expression as the planner would, so that equal() and the
 * planner's proofs see through differences of spelling.  An expression that
 * calls a user's function is returned as it is.
 */
extern Node *eod_simplified(const void *expression);

/* Flatten a list of conditions and the ANDs in them, and simplify each. */
extern List *eod_simplified_conditions(List *conditions);

/*
 * Do two constraints on one table have the same lists, rule, embedding and
 * filter?  The order within the last two does not matter.
 */
extern bool eod_same_constraint(const EodConstraint *a, const EodConstraint *b);

#endif
