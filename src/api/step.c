/*
 * step.c
 *		The type eod_step.
 *
 * A value is text that is known to be a number or an interval, in a form that
 * reads the same under any IntervalStyle.  It is written out as an eod_columns
 * is.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "series/step_literal.h"
#include "series/step_types.h"

PG_FUNCTION_INFO_V1(eod_step_in);
PG_FUNCTION_INFO_V1(eod_step_recv);
PG_FUNCTION_INFO_V1(eod_step_from);

/* Parse a number or an interval, and make a value of its canonical text. */
static Datum
make_step(const char *text)
{
	return CStringGetTextDatum(eod_literal_text(eod_parse_literal(text)));
}

Datum
eod_step_in(PG_FUNCTION_ARGS)
{
	return make_step(PG_GETARG_CSTRING(0));
}

Datum
eod_step_recv(PG_FUNCTION_ARGS)
{
	return make_step(TextDatumGetCString(textrecv(fcinfo)));
}

/*
 * Cast from a number, an interval or a string.  All those casts share this C
 * function, which looks up the SQL function's declaration to learn its type.
 */
Datum
eod_step_from(PG_FUNCTION_ARGS)
{
	Datum value = PG_GETARG_DATUM(0);
	Oid *types;
	int count;

	get_func_signature(fcinfo->flinfo->fn_oid, &types, &count);
	if (types[0] == TEXTOID || types[0] == VARCHAROID)
		return make_step(TextDatumGetCString(value));
	if (types[0] == INTERVALOID)
		return make_step(eod_literal_text(
			(EodStepLiteral){.interval = DatumGetIntervalP(value)}));
	return make_step(eod_literal_text((EodStepLiteral){
		.number = types[0] == NUMERICOID
					  ? DatumGetNumeric(value)
					  : eod_numeric_of_number(eod_number_of_value(
							value, eod_step_type(types[0])))}));
}
