/*
 * literal.c
 *		Write a value so that a condition on its column can name it.
 *
 * A condition has no casts, so the parser chooses the type of its literal from
 * the operator.  That is mostly the column's own type, but it is text for a
 * varchar and oid for a regclass, and there is none for a composite type.  We
 * ask the parser, and print the value as that type in the styles that pg_dump
 * uses.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_operator.h"
#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_oper.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "causes/literal.h"
#include "question/condition.h"

Oid
eod_literal_type(Oid type, const char *sign)
{
	Operator found = oper(NULL, list_make1(makeString(pstrdup(sign))), type,
						  UNKNOWNOID, true, -1);
	Oid right;

	if (found == NULL)
		return InvalidOid;
	right = ((Form_pg_operator) GETSTRUCT(found))->oprright;
	ReleaseSysCache(found);
	if (IsPolymorphicType(right))
		return getBaseType(type);
	return right != RECORDOID && IsBinaryCoercible(type, right) ? right
																: InvalidOid;
}

/*
 * Does a number without quotes compare as this type's value of the same text?
 * That is not so for a real: 0.1 would be compared in double precision.
 */
static bool
takes_bare_numbers(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID ||
		   type == NUMERICOID || type == FLOAT8OID;
}

char *
eod_literal_of(Datum value, Oid type)
{
	Oid output;
	bool is_varlena;
	int settings;
	char *text;

	if (type == BOOLOID)
		return pstrdup(DatumGetBool(value) ? "TRUE" : "FALSE");
	getTypeOutputInfo(type, &output, &is_varlena);
	settings = eod_use_portable_styles();
	text = OidOutputFunctionCall(output, value);
	AtEOXact_GUC(true, settings);
	if (takes_bare_numbers(type) && text[strspn(text, "-.0123456789")] == '\0')
		return text;
	return quote_literal_cstr(text);
}
