/*
 * arguments.c
 *		The arguments that the SQL functions have in common.
 *
 * Most functions start with the same six arguments, which we turn into an
 * EodDependency.  The relation comes first, since it must be locked before its
 * columns are looked up.  Then the lists are resolved, and last the op or rule
 * is parsed and checked against the types of the columns.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/scansup.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "question/lookalikes.h"
#include "question/resolve.h"
#include "question/sources.h"

Datum
eod_get_required(FunctionCallInfo fcinfo, int n, const char *name)
{
	if (PG_ARGISNULL(n))
		ereport(
			ERROR, errcode(ERRCODE_NULL_VALUE_NOT_ALLOWED),
			errmsg("%s must not be null", name),
			n == 0
				? errhint(
					  "to_regclass() gives null for a relation that does not exist.")
				: 0);
	return PG_GETARG_DATUM(n);
}

const char *
eod_get_list(FunctionCallInfo fcinfo, int n)
{
	return PG_ARGISNULL(n) ? "" : TextDatumGetCString(PG_GETARG_DATUM(n));
}

/*
 * Get the text of an op or a rule, with ASCII signs in place of characters that
 * only look like them.
 */
static char *
op_text(Datum value)
{
	const char *given = TextDatumGetCString(value);

	if (strlen(given) > EOD_MAX_RULE_BYTES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("rule is longer than %d bytes", EOD_MAX_RULE_BYTES));
	return eod_without_lookalikes(given, true);
}

/* Copy a string without the white space at its ends. */
static char *
trimmed(const char *text)
{
	size_t length;

	while (scanner_isspace(*text))
		text++;
	length = strlen(text);
	while (length > 0 && scanner_isspace(text[length - 1]))
		length--;
	return pnstrdup(text, length);
}

/* Look up one of the four ops.  Raises 22023 for a rule, or anything else. */
static EodOp
op_named(const char *name)
{
	EodOp op = eod_op_from_name(trimmed(name));

	if (op == 0 && eod_looks_like_rule(name))
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg(
				"this function takes no rule, but only the ops '<=', '<', '~' and '='"),
			errdetail("It leaves rows out, which would change the steps."),
			errhint(
				"Rules are for eod_holds(), eod_assert(), eod_check(), eod_breaks(), eod_runs(), eod_groups(), eod_explain(), eod_is_break() and eod_add_constraint()."));
	if (op == 0)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("unknown op \"%s\"", name),
			errdetail(
				"The ops are:\n'<=': ordering by lhs also orders by rhs\n'<': where lhs rises, rhs strictly rises\n"
				"'~': where lhs rises, rhs never falls\n'=': rows that agree on lhs agree on rhs\n"
				"Some functions also take a rule, like 'step = 1', 'gap >= 0' or 'counter'."),
			errhint("For values that fall, write DESC after their column."));
	return op;
}

EodOp
eod_get_op(FunctionCallInfo fcinfo, int n)
{
	return op_named(op_text(eod_get_required(fcinfo, n, "op")));
}

const EodRule *
eod_op_or_rule(Datum value)
{
	const char *name = op_text(value);

	return eod_looks_like_rule(name) ? eod_parse_rule(name)
									 : eod_rule_of_op(op_named(name));
}

EodOp
eod_op_of_enum(Datum value)
{
	return op_named(DatumGetCString(DirectFunctionCall1(enum_out, value)));
}

float8
eod_get_fraction(FunctionCallInfo fcinfo, int n, const char *name)
{
	float8 value = DatumGetFloat8(eod_get_required(fcinfo, n, name));

	if (!(value >= 0 && value <= 1))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must be between 0 and 1", name),
				errhint("It is a share: 0.05 is five percent."));
	return value;
}

void
eod_check_at_least(int64 value, int64 least, const char *name)
{
	if (value < least)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must be at least %lld", name, (long long) least));
}

bool
eod_is_string_constant(const Expr *expression)
{
	const Const *constant = (const Const *) expression;

	return IsA(constant, Const) && !constant->constisnull &&
		   (constant->consttype == UNKNOWNOID ||
			TypeCategory(constant->consttype) == TYPCATEGORY_STRING);
}

EodSet
eod_get_candidates(FunctionCallInfo fcinfo, int n, const EodRelation *relation)
{
	EodSet candidates = {{0}};

	if (PG_ARGISNULL(n))
		return relation->readable;
	eod_add_terms(&candidates,
				  eod_resolve(relation, eod_get_list(fcinfo, n), "candidates"));
	return candidates;
}

EodRelation *
eod_get_relation(EodJob *job, FunctionCallInfo fcinfo, EodFreshness freshness)
{
	return eod_relation_open(
		job, DatumGetObjectId(eod_get_required(fcinfo, 0, "relation")),
		freshness);
}

EodTerms
eod_get_side(FunctionCallInfo fcinfo, int n, const EodRelation *relation,
			 const char *name)
{
	EodTerms terms = eod_resolve_ordered(
		relation, TextDatumGetCString(eod_get_required(fcinfo, n, name)), name);

	if (terms.count == 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("%s must name at least one column", name));
	return terms;
}

EodDependency *
eod_get_lists(EodJob *job, FunctionCallInfo fcinfo, EodFreshness freshness)
{
	EodDependency *dependency = palloc0(sizeof(EodDependency));
	EodRelation *relation = eod_get_relation(job, fcinfo, freshness);

	dependency->relation = relation;
	dependency->lhs = eod_get_side(fcinfo, 1, relation, "lhs");
	dependency->rhs = eod_get_side(fcinfo, 2, relation, "rhs");
	dependency->partition =
		eod_resolve_ordered(relation, eod_get_list(fcinfo, 4), "partition_by");
	return eod_with_embedding_item(dependency, eod_get_list(fcinfo, 3));
}

EodDependency *
eod_get_question(EodJob *job, FunctionCallInfo fcinfo, EodFreshness freshness)
{
	EodDependency *dependency = eod_get_lists(job, fcinfo, freshness);

	eod_set_rule(dependency,
				 eod_rule_of_op(eod_get_op(fcinfo, EOD_QUESTION_ARGS - 1)));
	return dependency;
}

/* Describe a list as eod_check_rule() needs it. */
static EodRuleColumns
rule_columns(const EodRelation *relation, EodTerms terms)
{
	EodRuleColumns columns = {.count = terms.count,
							  .mixed = terms.count > 1 &&
									   terms.terms[0].descending !=
										   terms.terms[1].descending};

	for (int i = 0; i < Min(terms.count, (int) lengthof(columns.types)); i++)
		columns.types[i] =
			getBaseType(relation->columns[terms.terms[i].column]->atttypid);
	return columns;
}

void
eod_set_rule(EodDependency *dependency, const EodRule *rule)
{
	eod_check_rule(rule, rule_columns(dependency->relation, dependency->lhs),
				   rule_columns(dependency->relation, dependency->rhs));
	dependency->op = rule->op;
	dependency->rule = rule;
}

EodDependency *
eod_get_question_or_rule(EodJob *job, FunctionCallInfo fcinfo,
						 EodFreshness freshness)
{
	EodDependency *dependency = eod_get_lists(job, fcinfo, freshness);

	eod_set_rule(dependency, eod_op_or_rule(eod_get_required(
								 fcinfo, EOD_QUESTION_ARGS - 1, "op")));
	return dependency;
}
