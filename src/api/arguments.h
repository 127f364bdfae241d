/*
 * arguments.h
 *		The arguments that the SQL functions have in common.
 *
 * The functions that ask about a relation are not strict, so that a NULL is an
 * error and never a silent pass.  Below, "n" is the number of an argument, from
 * 0, and "name" is what an error calls it.
 */
#ifndef EOD_ARGUMENTS_H
#define EOD_ARGUMENTS_H

#include "fmgr.h"

#include "job.h"
#include "question/dependency.h"
#include "series/rule.h"

/* A question is: relation, lhs, rhs, embedding, partition_by, op. */
#define EOD_QUESTION_ARGS 6

/*
 * Lock the relation, and resolve the six arguments of a question.  "freshness"
 * says which rows the job's snapshot must see.  A rule as the op raises 22023.
 */
extern EodDependency *eod_get_question(EodJob *job, FunctionCallInfo fcinfo,
									   EodFreshness freshness);

/* Do as eod_get_question() does, but accept a rule as the op. */
extern EodDependency *eod_get_question_or_rule(EodJob *job,
											   FunctionCallInfo fcinfo,
											   EodFreshness freshness);

/*
 * Resolve only the first five arguments.  The caller must then set the op, with
 * eod_set_rule().
 */
extern EodDependency *eod_get_lists(EodJob *job, FunctionCallInfo fcinfo,
									EodFreshness freshness);

/* Set the op or rule.  Raises 22023 unless the columns can have it. */
extern void eod_set_rule(EodDependency *dependency, const EodRule *rule);

/* Open the first argument, and give the job a snapshot that sees its rows. */
extern EodRelation *eod_get_relation(EodJob *job, FunctionCallInfo fcinfo,
									 EodFreshness freshness);

/* Get an argument, and raise 22004 if it is NULL. */
extern Datum eod_get_required(FunctionCallInfo fcinfo, int n, const char *name);

/* Get the text of a list, or '' if it is NULL. */
extern const char *eod_get_list(FunctionCallInfo fcinfo, int n);

/* Resolve lhs or rhs: one or more columns, each of which has an ordering. */
extern EodTerms eod_get_side(FunctionCallInfo fcinfo, int n,
							 const EodRelation *relation, const char *name);

/* Get an argument of type text that must be one of the four ops. */
extern EodOp eod_get_op(FunctionCallInfo fcinfo, int n);

/* Convert a value of the SQL type eod_op. */
extern EodOp eod_op_of_enum(Datum value);

/* Parse a text value as an op or a rule, without a check against columns. */
extern const EodRule *eod_op_or_rule(Datum value);

/* Get a float8 argument that must be from 0 to 1. */
extern float8 eod_get_fraction(FunctionCallInfo fcinfo, int n,
							   const char *name);

/* Raise 22023 if an argument's value is less than "least". */
extern void eod_check_at_least(int64 value, int64 least, const char *name);

/* Is this a string constant, as a column's name in single quotes would be? */
extern bool eod_is_string_constant(const Expr *expression);

/* Resolve a list of candidates.  NULL means all readable columns. */
extern EodSet eod_get_candidates(FunctionCallInfo fcinfo, int n,
								 const EodRelation *relation);

#endif
