/*
 * columns.c
 *		The type eod_columns.
 *
 * A value is stored as text, and means something only beside a relation; see
 * question/resolve.c.  The type exists so that one argument can take a string,
 * a name or an array, through implicit casts.  An array is stored as its
 * literal.  eod_step uses the output and send functions too.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "libpq/pqformat.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"

#include "question/resolve.h"

PG_FUNCTION_INFO_V1(eod_columns_in);
PG_FUNCTION_INFO_V1(eod_columns_out);
PG_FUNCTION_INFO_V1(eod_columns_recv);
PG_FUNCTION_INFO_V1(eod_columns_send);
PG_FUNCTION_INFO_V1(eod_columns_from_text);
PG_FUNCTION_INFO_V1(eod_columns_from_name);
PG_FUNCTION_INFO_V1(eod_columns_from_array);

/* Make a value from text, after the checks that need no relation. */
static Datum
make_list(const char *text)
{
	eod_check_list(text);
	return CStringGetTextDatum(text);
}

/* Make a value from an array's literal. */
static Datum
make_list_of_array(Datum array)
{
	return make_list(OidOutputFunctionCall(F_ARRAY_OUT, array));
}

Datum
eod_columns_in(PG_FUNCTION_ARGS)
{
	return make_list(PG_GETARG_CSTRING(0));
}

Datum
eod_columns_out(PG_FUNCTION_ARGS)
{
	return textout(fcinfo);
}

Datum
eod_columns_recv(PG_FUNCTION_ARGS)
{
	return make_list(TextDatumGetCString(textrecv(fcinfo)));
}

Datum
eod_columns_send(PG_FUNCTION_ARGS)
{
	return textsend(fcinfo);
}

Datum
eod_columns_from_text(PG_FUNCTION_ARGS)
{
	return make_list(TextDatumGetCString(PG_GETARG_DATUM(0)));
}

/*
 * Cast from name.  A name usually comes from the catalog, unquoted, so it is
 * taken as one element of an array.  But '' and '{}' still mean the empty list.
 */
Datum
eod_columns_from_name(PG_FUNCTION_ARGS)
{
	Datum name = PG_GETARG_DATUM(0);
	const char *text = NameStr(*DatumGetName(name));

	if (*text == '\0' || strcmp(text, "{}") == 0)
		return make_list(text);
	return make_list_of_array(PointerGetDatum(
		construct_array(&name, 1, NAMEOID, NAMEDATALEN, false, TYPALIGN_CHAR)));
}

/*
 * Cast from an array of strings or names.  Its lower bounds are set to 1, since
 * the literal would otherwise start with them, as in [0:1]={a,b}.
 */
Datum
eod_columns_from_array(PG_FUNCTION_ARGS)
{
	ArrayType *array = PG_GETARG_ARRAYTYPE_P_COPY(0);

	for (int i = 0; i < ARR_NDIM(array); i++)
		ARR_LBOUND(array)[i] = 1;
	return make_list_of_array(PointerGetDatum(array));
}
