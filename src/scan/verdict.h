/*
 * verdict.h
 *		Decide whether a dependency is valid, valid with more columns, or not.
 */
#ifndef EOD_VERDICT_H
#define EOD_VERDICT_H

#include "order/sweep.h"
#include "scan/scan.h"
#include "series/breaks.h"

typedef enum EodStatus
{
	EOD_VALID,
	EOD_VALID_WITH,
	EOD_NOT_VALID
} EodStatus;

typedef struct EodVerdict
{
	EodStatus status;
	EodSet candidates;	/* those outside the embedding */
	EodCounts counts;	/* unknown after an early stop */
	EodScan *scan;		/* may be NULL if it is valid */
	EodWitness witness; /* unless it is valid */
} EodVerdict;

typedef enum EodEffort
{
	EOD_STOP_WHEN_CERTAIN, /* read no more than the status needs */
	EOD_SCAN_IF_FAILS,	   /* unless it is valid, the scan has what is needed */
	EOD_SCAN_ALWAYS
} EodEffort;

/*
 * The request's candidates may be in the embedding.  The effort sets
 * stop_early.
 */
extern EodVerdict eod_reach_verdict(EodJob *job,
									const EodDependency *dependency,
									EodRequest request, EodEffort effort);

/* Under a rule there are only breaks, and no embedding is looked for. */
typedef struct EodRuling
{
	EodScan *scan;
	EodSeries series;
	EodBreakFinder finder;
	EodMarks breaks;
} EodRuling;

/* The request must show the compared columns. */
extern EodRuling eod_apply_rule(EodJob *job, const EodDependency *dependency,
								const EodRequest *request);

#endif
