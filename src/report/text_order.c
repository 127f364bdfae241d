/*
 * text_order.c
 *		Point out where strings that look like numbers compare as text.
 *
 * As text, '10' comes before '9', and 'INV-10' before 'INV-9'.  A message that
 * calls such rows a swap looks wrong to its reader, unless it says why.  So we
 * compare the two strings once more as a person would, and add a sentence if
 * that gives another order than their collation does.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/varlena.h"

#include "report/text_order.h"
#include "report/text_width.h"
#include "series/number.h"

#define DIGITS "0123456789"
#define MAX_SHOWN_WIDTH 40

/* Longer text is not taken for a number, which keeps it within a numeric. */
#define MAX_NUMBER_LENGTH 1000

/* Is all of the text a decimal number, perhaps with a sign and spaces? */
static bool
is_number(const char *text)
{
	const char *at = text + strspn(text, " ");
	size_t digits;

	at += *at == '+' || *at == '-';
	digits = strspn(at, DIGITS);
	at += digits;
	if (*at == '.')
	{
		digits += strspn(at + 1, DIGITS);
		at += 1 + strspn(at + 1, DIGITS);
	}
	return digits > 0 && at[strspn(at, " ")] == '\0' &&
		   strlen(text) <= MAX_NUMBER_LENGTH;
}

/*
 * Compare two strings by the numbers in them: as a whole if both are numbers,
 * and otherwise by the runs of digits at which they first differ.  Returns 0 if
 * there are no such numbers, or they are equal.
 */
static int
compare_numbers_in(const char *a, const char *b)
{
	if (!is_number(a) || !is_number(b))
	{
		size_t start = 0;

		while (a[start] != '\0' && a[start] == b[start])
			start++;
		while (start > 0 && isdigit((unsigned char) a[start - 1]))
			start--;
		a = pnstrdup(a + start, strspn(a + start, DIGITS));
		b = pnstrdup(b + start, strspn(b + start, DIGITS));
	}
	if (!is_number(a) || !is_number(b))
		return 0;
	return DatumGetInt32(
		DirectFunctionCall2(numeric_cmp, NumericGetDatum(eod_parse_numeric(a)),
							NumericGetDatum(eod_parse_numeric(b))));
}

/* Write the sentence for two strings, or "" if their numbers do not mislead. */
static const char *
note_on_strings(const EodValuePair *pair)
{
	char *a = TextDatumGetCString(pair->values[0].value);
	char *b = TextDatumGetCString(pair->values[1].value);
	int as_text =
		varstr_cmp(a, (int) strlen(a), b, (int) strlen(b), pair->collation);
	int as_numbers = compare_numbers_in(a, b);

	if (as_text == 0 || as_numbers == 0 || (as_text < 0) == (as_numbers < 0))
		return "";
	return psprintf(
		" The values of %s compare as text, so %s comes before %s.", pair->name,
		quote_literal_cstr(eod_text_fit(as_text < 0 ? a : b, MAX_SHOWN_WIDTH)),
		quote_literal_cstr(eod_text_fit(as_text < 0 ? b : a, MAX_SHOWN_WIDTH)));
}

const char *
eod_text_order_note(const EodValuePair *pairs, int count)
{
	for (int i = 0; i < count; i++)
	{
		const NullableDatum *values = pairs[i].values;
		Oid type = getBaseType(pairs[i].type);

		/* The first item in which the rows differ decides their order. */
		if (values[0].isnull != values[1].isnull)
			break;
		if (values[0].isnull ||
			datum_image_eq(values[0].value, values[1].value, get_typbyval(type),
						   get_typlen(type)))
			continue;
		if (type == TEXTOID || type == VARCHAROID || type == BPCHAROID)
			return note_on_strings(&pairs[i]);
		break;
	}
	return "";
}

/* Return eod_text_order_note() for one list, given two fetched rows. */
static const char *
note_on_list(const EodRelation *relation, EodTerms terms, EodFetcher *fetcher,
			 const HeapTuple *rows)
{
	EodValuePair *pairs = palloc(terms.count * sizeof(EodValuePair));

	for (int i = 0; i < terms.count; i++)
	{
		int column = terms.terms[i].column;

		pairs[i] = (EodValuePair){
			.name = quote_identifier(eod_column_name(relation, column)),
			.type = relation->columns[column]->atttypid,
			.collation = terms.terms[i].collation};
		for (int row = 0; row < 2; row++)
			pairs[i].values[row].value = heap_getattr(
				rows[row], eod_fetcher_attnum(fetcher, column),
				eod_fetcher_desc(fetcher), &pairs[i].values[row].isnull);
	}
	return eod_text_order_note(pairs, terms.count);
}

const char *
eod_text_order_notes(const EodDependency *dependency, EodFetcher *fetcher,
					 const EodWord *ids)
{
	HeapTuple rows[] = {eod_fetch(fetcher, ids[0]).tuple,
						eod_fetch(fetcher, ids[1]).tuple};

	return psprintf(
		"%s%s",
		note_on_list(dependency->relation, dependency->lhs, fetcher, rows),
		note_on_list(dependency->relation, dependency->rhs, fetcher, rows));
}
