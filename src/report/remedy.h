/*
 * remedy.h
 *		The queries that list a series' strays, and that sum its increase.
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
 * Fill in the remedies that fit a summary with kinds, and return their number,
 * which is up to two.  "schema" is the extension's.
 */
extern int eod_remedies(const EodDependency *dependency,
						const EodSummary *summary, Oid schema,
						EodRemedy *remedies);

#endif
