/*
 * headline.h
 *		The first sentences of a report: what happened, in plain words.
 */
#ifndef EOD_HEADLINE_H
#define EOD_HEADLINE_H

#include "scan/scan.h"
#include "series/summary.h"

extern char *eod_headline(const EodDependency *dependency,
						  const EodCounts *counts, const EodSummary *summary);

/* A list as the subject of a sentence.  A verb gives one column's direction. */
extern char *eod_subject(const EodRelation *relation, EodTerms terms);

#endif
