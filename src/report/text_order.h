/*
 * text_order.h
 *		Point out where strings that look like numbers compare as text.
 */
#ifndef EOD_TEXT_ORDER_H
#define EOD_TEXT_ORDER_H

#include "question/dependency.h"
#include "scan/fetch.h"

/* What two rows have for one item of a list. */
typedef struct EodValuePair
{
	const char *name;
	Oid type;
	Oid collation;
	NullableDatum values[2];
} EodValuePair;

/*
 * Given the items of one list in order, return a sentence if the first that
 * tells the two rows apart has strings whose numbers are in another order.  The
 * sentence starts with a space.  Otherwise the result is empty.  Only a swap
 * depends on the order, so this is of no use for other violations.
 */
extern const char *eod_text_order_note(const EodValuePair *pairs, int count);

/*
 * Return eod_text_order_note() for both sides of a dependency, one after the
 * other, given the row ids of two rows.
 */
extern const char *eod_text_order_notes(const EodDependency *dependency,
										EodFetcher *fetcher,
										const EodWord *ids);

#endif
