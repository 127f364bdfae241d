/*
 * list_advice.h
 *		What a person may have meant by several columns on the right.
 */
#ifndef EOD_LIST_ADVICE_H
#define EOD_LIST_ADVICE_H

#include "report/typeset.h"
#include "scan/verdict.h"

/*
 * If Y has several columns and an order, print a note on how they compare, and
 * on those that go the wrong way alone.  This reads the relation again for each
 * of the first few.  "schema" is the extension's.
 */
extern void eod_print_list_note(EodPage *page, const EodDependency *dependency,
								const EodVerdict *verdict, Oid schema);

/*
 * If Y looks like a start and an end, print the question whether periods
 * overlap, with its answer.  This may read the relation once more.  The
 * verdict's breaks must have been marked.
 */
extern void eod_print_period_advice(EodPage *page,
									const EodDependency *dependency,
									const EodVerdict *verdict, Oid schema);

#endif
