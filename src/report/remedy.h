/*
 * remedy.h
 *		The queries that list a series' strays, and that sum its increase.
 */
#ifndef EOD_REMEDY_H
#define EOD_REMEDY_H

#include "scan/scan.h"
#include "series/summary.h"

/* What to do, and the statement for it as a list of pieces. */
typedef struct EodRemedy
{
	char *sentence;
	List *statement;
} EodRemedy;

/*
 * The summary must have kinds.  "schema" is the extension's.  Returns how many
 * there are, which is up to two.
 */
extern int eod_remedies(const EodDependency *dependency,
						const EodSummary *summary, Oid schema,
						EodRemedy *remedies);

#endif
