/*
 * describe.c
 *		Rows, dependencies and violations, in the words of messages.
 *
 * Errors, notices and reports all take their phrases from here, so that they
 * name the same thing in the same way.  A row is written as PostgreSQL writes a
 * key in its own errors, by each type's output function.  A step that is
 * compared with a bound keeps all its digits, since a rounded one could seem to
 * keep to the bound.  Results are allocated in the current context.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "report/describe.h"
#include "report/text_width.h"
#include "series/step_literal.h"

/* So much of a value is enough to find its row by, and does not flood a log. */
#define MAX_VALUE_WIDTH 256

const char *
eod_violation_name(EodViolation violation)
{
	/* These are in the order of the bits of EodViolation. */
	static const char *const names[] = {"swap", "split",	"merge", "step",
										"gap",	"reversed", "start", "stray",
										"jump", "backward"};

	return names[pg_rightmost_one_pos32(violation)];
}

const char *
eod_op_text(const EodDependency *dependency)
{
	return eod_op_is_rule(dependency->op) ? dependency->rule->text
										  : eod_op_name(dependency->op);
}

char *
eod_describe_lists(const char *lhs, const char *rhs, const char *partition_by)
{
	return psprintf("%s -> %s%s%s", lhs, rhs,
					*partition_by != '\0' ? " for each " : "", partition_by);
}

char *
eod_describe_dependency(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	char *text =
		eod_describe_lists(eod_format_terms(relation, dependency->lhs),
						   eod_format_terms(relation, dependency->rhs),
						   eod_format_terms(relation, dependency->partition));

	if (dependency->rule->text != NULL)
		text = psprintf("%s with %s", text, dependency->rule->text);
	if (dependency->conditions != NIL)
		text = psprintf("%s (%s)", text, eod_format_conditions(dependency));
	return text;
}

char *
eod_value_text(HeapTuple tuple, TupleDesc desc, int attnum)
{
	bool null;
	Datum value = heap_getattr(tuple, attnum, desc, &null);
	Oid output;
	bool is_varlena;

	if (null)
		return pstrdup("null");
	getTypeOutputInfo(TupleDescAttr(desc, attnum - 1)->atttypid, &output,
					  &is_varlena);
	return OidOutputFunctionCall(output, value);
}

char *
eod_describe_tuple(EodFetcher *fetcher, HeapTuple tuple, const EodSet *columns)
{
	TupleDesc desc = eod_fetcher_desc(fetcher);
	StringInfoData names;
	StringInfoData values;

	initStringInfo(&names);
	initStringInfo(&values);
	eod_set_foreach (column, columns->words, EOD_SET_WORDS)
	{
		int attnum = eod_fetcher_attnum(fetcher, column);
		char *value = eod_value_text(tuple, desc, attnum);
		const char *joint = names.len > 0 ? ", " : "";

		appendStringInfo(&names, "%s%s", joint,
						 quote_identifier(NameStr(
							 TupleDescAttr(desc, attnum - 1)->attname)));
		appendStringInfo(&values, "%s%s", joint,
						 eod_text_fit(value, MAX_VALUE_WIDTH));
		pfree(value);
	}
	return psprintf("(%s)=(%s)", names.data, values.data);
}

char *
eod_describe_values(EodFetcher *fetcher, EodWord id, EodTerms terms)
{
	HeapTuple tuple = eod_fetch(fetcher, id).tuple;
	StringInfoData text;

	initStringInfo(&text);
	for (int i = 0; i < terms.count && text.len < 4 * MAX_VALUE_WIDTH; i++)
	{
		char *value =
			eod_value_text(tuple, eod_fetcher_desc(fetcher),
						   eod_fetcher_attnum(fetcher, terms.terms[i].column));

		appendStringInfo(&text, "%s%s", i > 0 ? ", " : "",
						 eod_text_fit(value, MAX_VALUE_WIDTH));
		pfree(value);
	}
	return text.data;
}

/* Return "unit" if it counts a step exactly, and otherwise its finer unit. */
static const EodStepUnit *
exact_unit(EodNumber step, const EodStepUnit *unit)
{
	if (unit->finer != NULL &&
		eod_order(eod_multiply(unit->count(step), eod_whole(unit->size)),
				  step) != 0)
		return unit->finer;
	return unit;
}

/* Word a step with all its digits, like "3 days" or "0.25 s". */
static char *
exact_step(EodNumber step, const EodStepUnit *unit)
{
	char *count;

	unit = exact_unit(step, unit);
	count = eod_literal_text(
		(EodStepLiteral){.number = eod_numeric_of_number(unit->count(step))});
	if (!eod_is_finite(step))
		return count;
	return psprintf("%s%s", count,
					fabs(eod_double_of_number(step)) == (double) unit->size
						? unit->after_one
						: unit->after_many);
}

char *
eod_describe_excess(const EodStepBounds *bounds, EodMeasurement measured)
{
	static const char *const relations[] = {
		[EOD_BELOW_BOUND] = "below",
		[EOD_BELOW_BOUND | EOD_AT_BOUND] = "at most",
		[EOD_AT_BOUND] = "exactly",
		[EOD_AT_BOUND | EOD_ABOVE_BOUND] = "at least",
		[EOD_ABOVE_BOUND] = "above"};
	const EodLimit *limit = eod_broken_limit(bounds, measured.from,
											 measured.step, measured.distance);
	EodNumber length = eod_limit_from(bounds, limit, measured.from);
	EodNumber allowed =
		bounds->is_rate ? eod_multiply(length, measured.distance) : length;
	bool is_rounded = false;
	const EodStepUnit *unit;

	/* What a rate allows may have endless decimals. */
	length = allowed;
	if (bounds->is_rate && eod_is_finite(allowed))
	{
		length = eod_quotient(allowed, bounds->per);
		is_rounded = eod_order(eod_multiply(length, bounds->per), allowed) != 0;
	}

	/* Write the step and its bound in one unit, which counts both exactly. */
	unit = exact_unit(length, exact_unit(measured.step, bounds->type->unit));
	return psprintf(
		"The %s is %s, and%s must be %s %s%s.", eod_violation_name(bounds->op),
		exact_step(measured.step, unit),
		bounds->is_rate ? " over that distance" : "", relations[limit->sides],
		is_rounded ? "about " : "", exact_step(length, unit));
}

char *
eod_describe_step(EodNumber step, const EodStepType *type)
{
	double seconds = eod_double_of_number(step) / USECS_PER_SEC;

	if (!type->unit->is_abbreviated || !eod_is_finite(step) ||
		fabs(seconds) < 100)
		return exact_step(step, type->unit);
	if (fabs(seconds) >= 2 * SECS_PER_DAY)
		return psprintf("%.0f days", seconds / SECS_PER_DAY);
	if (fabs(seconds) >= SECS_PER_HOUR)
		return psprintf("%.3g h", seconds / SECS_PER_HOUR);
	return psprintf("%.0f s", seconds);
}

char *
eod_describe_violation(EodViolation violation, const char *lhs, const char *rhs,
					   const char *first, const char *second)
{
	if (violation == EOD_SWAP)
		return psprintf(
			"Rows %s and %s are a swap: (%s) puts them in one order and (%s) in the other.",
			first, second, lhs, rhs);
	return psprintf(
		"Rows %s and %s are a %s: they agree on (%s) but not on (%s).", first,
		second, eod_violation_name(violation),
		violation == EOD_SPLIT ? lhs : rhs, violation == EOD_SPLIT ? rhs : lhs);
}

int
eod_errtable(Oid relation, const char *constraint)
{
	err_generic_string(PG_DIAG_SCHEMA_NAME,
					   get_namespace_name(get_rel_namespace(relation)));
	err_generic_string(PG_DIAG_TABLE_NAME, get_rel_name(relation));
	if (constraint != NULL)
		err_generic_string(PG_DIAG_CONSTRAINT_NAME, constraint);
	return 0;
}
