/*
 * headline.h
 *		The first sentences of a report: what happened, in plain words.
 */
#ifndef EOD_HEADLINE_H
#define EOD_HEADLINE_H

#include "scan/scan.h"
#include "series/summary.h"

/*
 * Write the one or two sentences that say whether and how a dependency fails.
 */
extern char *eod_headline(const EodDependency *dependency,
						  const EodCounts *counts, const EodSummary *summary);

/*
 * Write a list as the subject of a sentence.  A single column is given without
 * its direction, which the sentence's verb must then express.
 */
extern char *eod_subject(const EodRelation *relation, EodTerms terms);

#endif
