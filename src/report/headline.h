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

/*
 * Return the verb for a list that moves forward or backward in its order.  A
 * single DESC column "falls" as it moves forward; see eod_subject().
 */
extern const char *eod_moves(EodTerms terms, bool forward);

#endif
