/*
 * equivalence.h
 *		Do two expressions, or two constraints on one table, mean the same?
 *
 * "Yes" is always right.  Two that are only equivalent may get "no".
 */
#ifndef EOD_EQUIVALENCE_H
#define EOD_EQUIVALENCE_H

#include "enforce/constraint.h"

/* One spelling of an expression, for equal() and for proofs. */
extern Node *eod_simplified(const void *expression);

/* The same for conditions that are joined by AND. */
extern List *eod_simplified_conditions(List *conditions);

extern bool eod_same_constraint(const EodConstraint *a, const EodConstraint *b);

#endif
