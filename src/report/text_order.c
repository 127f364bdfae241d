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

#define DIGITS "0123456789"
#define MAX_SHOWN_WIDTH 40

static int
sign_of(double number)
{
	return (number > 0) - (number < 0);
}

/* Is all of the text a decimal number?  If so, it is left in *number. */
static bool
read_number(const char *text, double *number)
{
	char *end;

	*number = strtod(text, &end);
	return end != text && end[strspn(end, " ")] == '\0' &&
		   text[strspn(text, DIGITS "+-. ")] == '\0';
}

/*
 * Compare two strings by the numbers in them: as a whole if both are numbers,
 * and otherwise by the runs of digits at which they first differ.  Returns
 * false if there are no such numbers.
 */
static bool
compare_numbers_in(const char *a, const char *b, int *order)
{
	double numbers[2];
	size_t start = 0;

	if (!read_number(a, &numbers[0]) || !read_number(b, &numbers[1]))
	{
		while (a[start] != '\0' && a[start] == b[start])
			start++;
		while (start > 0 && isdigit((unsigned char) a[start - 1]))
			start--;
		if (!read_number(pnstrdup(a + start, strspn(a + start, DIGITS)),
						 &numbers[0]) ||
			!read_number(pnstrdup(b + start, strspn(b + start, DIGITS)),
						 &numbers[1]) ||
			numbers[0] == numbers[1])
			return false;
	}
	*order = sign_of(numbers[0] - numbers[1]);
	return true;
}

static const char *
note_on_strings(const EodValuePair *pair)
{
	char *a = TextDatumGetCString(pair->values[0].value);
	char *b = TextDatumGetCString(pair->values[1].value);
	int as_text = sign_of(
		varstr_cmp(a, (int) strlen(a), b, (int) strlen(b), pair->collation));
	int as_numbers;

	if (as_text == 0 || !compare_numbers_in(a, b, &as_numbers) ||
		as_numbers == as_text)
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
