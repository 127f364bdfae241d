/*
 * arguments.h
 *		The arguments that the SQL functions have in common.
 *
 * No function is strict, so that a NULL is an error and never a silent pass.
 */
#ifndef EOD_ARGUMENTS_H
#define EOD_ARGUMENTS_H

#include "fmgr.h"

#include "job.h"
#include "question/dependency.h"
#include "series/rule.h"

/* A question is: relation, lhs, rhs, embedding, partition_by, op. */
#define EOD_QUESTION_ARGS 6

extern EodDependency *eod_get_question(EodJob *job, FunctionCallInfo fcinfo,
									   EodFreshness freshness);

/* The same for the functions that also take a rule. */
extern EodDependency *eod_get_question_or_rule(EodJob *job,
											   FunctionCallInfo fcinfo,
											   EodFreshness freshness);

/* The same without the op, which the caller sets. */
extern EodDependency *eod_get_lists(EodJob *job, FunctionCallInfo fcinfo,
									EodFreshness freshness);

/* Raises 22023 unless the dependency's columns can have the rule. */
extern void eod_set_rule(EodDependency *dependency, const EodRule *rule);

/* The first argument, with a snapshot for the job that can see its rows. */
extern EodRelation *eod_get_relation(EodJob *job, FunctionCallInfo fcinfo,
									 EodFreshness freshness);

/* Raises an error if argument n is NULL. */
extern Datum eod_get_required(FunctionCallInfo fcinfo, int n, const char *name);

/* A list's text; '' if it is NULL. */
extern const char *eod_get_list(FunctionCallInfo fcinfo, int n);

/* A list that must not be empty, of columns that have an ordering. */
extern EodTerms eod_get_side(FunctionCallInfo fcinfo, int n,
							 const EodRelation *relation, const char *name);

extern EodOp eod_get_op(FunctionCallInfo fcinfo, int n);
extern EodOp eod_op_of_enum(Datum value);
extern const EodRule *eod_op_or_rule(Datum value);
extern float8 eod_get_fraction(FunctionCallInfo fcinfo, int n,
							   const char *name);
extern void eod_check_at_least(int64 value, int64 least, const char *name);

/* Is this what a column's name becomes in single quotes? */
extern bool eod_is_string_constant(const Expr *expression);

/* The columns of list n, or all that are readable if it is NULL. */
extern EodSet eod_get_candidates(FunctionCallInfo fcinfo, int n,
								 const EodRelation *relation);

#endif
