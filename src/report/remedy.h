/*
 * remedy.h
 *		The statements with which a report ends: what to look at, and to keep.
 */
#ifndef EOD_REMEDY_H
#define EOD_REMEDY_H

#include "scan/scan.h"
#include "series/summary.h"

/* A sentence on what to do, and the pieces of the statement that does it. */
typedef struct EodRemedy
{
	char *sentence;
	List *statement;
} EodRemedy;

/*
 * Offer the same question under the rules "counter" and "total", as far as Y
 * looks like either.  Returns the number of offers, which is up to two.
 * "schema" is the extension's.
 */
extern int eod_offer_rules(const EodDependency *dependency,
						   const EodSummary *summary, Oid schema,
						   EodRemedy *offers);

/*
 * State the total under such a rule, with the query that sums it.  That is NIL
 * in a database whose version of the extension has no eod_judge().
 */
extern EodRemedy eod_offer_total(const EodDependency *dependency,
								 const EodSummary *summary, Oid schema);

/* Offer the query that lists the outliers which no cause explains. */
extern EodRemedy eod_list_outliers(const EodDependency *dependency,
								   int64 outliers, Oid schema);

/*
 * Offer the call that guards a dependency from now on.  If it has "outliers",
 * the call allows for their share of the "checked" rows, so that it passes.
 */
extern EodRemedy eod_call_to_keep(const EodDependency *dependency,
								  int64 checked, int64 outliers, Oid schema);

#endif
