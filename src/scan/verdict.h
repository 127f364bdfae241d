/*
 * verdict.h
 *		Read a relation, and decide whether it keeps to an op or a rule.
 *
 * Every op and rule has this one entry and this one result.  The caller says
 * how much it wants to know, reads the status, and may then ask for the breaks
 * or the faults.  Where it must word things differently for some rules, it
 * reads the verdict's traits.
 */
#ifndef EOD_VERDICT_H
#define EOD_VERDICT_H

#include "order/sweep.h"
#include "scan/scan.h"
#include "series/breaks.h"
#include "series/rule_traits.h"

typedef enum EodStatus
{
	EOD_VALID,
	EOD_VALID_WITH, /* it fails, but holds with some candidates added */
	EOD_NOT_VALID
} EodStatus;

/* How much the caller of eod_reach_verdict() wants to know. */
typedef enum EodEffort
{
	/* Only whether it holds.  There may be no scan, even if it fails. */
	EOD_YES_OR_NO,

	/* The status.  If that is EOD_NOT_VALID, the scan may have ended early. */
	EOD_STOP_WHEN_CERTAIN,

	/* The status, and the requested rows unless it is valid. */
	EOD_SCAN_IF_FAILS,

	/* The status, and the requested rows in any case. */
	EOD_SCAN_ALWAYS,

	/*
	 * The requested rows and their breaks, but no witness and no
	 * EOD_VALID_WITH.  Only this effort takes an op that has bounds beside it,
	 * or new_rows.  With new_rows, the status and the breaks are about the new
	 * breaks, and the only counts are "checked" and "compared", of new rows.
	 */
	EOD_FIND_BREAKS
} EodEffort;

/* All that a verdict points to lasts as long as the job. */
typedef struct EodVerdict
{
	const EodRule *rule;
	EodRuleTraits traits;
	EodStatus status;
	EodCounts counts; /* of no use if the scan ended early */
	EodScan *scan;	  /* NULL where the effort allows that */

	/* These two are set only if traits.has_outliers. */
	EodSet candidates;	/* those of the request outside the embedding */
	EodWitness witness; /* a violation; under EOD_NOT_VALID, one that stays */

	/* These are set by eod_breaks_of(), or by EOD_FIND_BREAKS. */
	EodSeries series;
	EodBreakFinder finder;
	EodMarks breaks;
	EodMarks kinds; /* only under a rule that goes by those */
} EodVerdict;

/*
 * Judge a dependency by its op or rule.  The request may leave out what only
 * the verdict needs: stop_early follows from the effort, the columns that a
 * rule measures are added to those shown, and candidates that cannot help are
 * dropped.  For a witness, the request must show some column.
 */
extern EodVerdict eod_reach_verdict(EodJob *job,
									const EodDependency *dependency,
									EodRequest request, EodEffort effort);

/* Mark the breaks of a verdict that has a whole scan, unless that is done. */
extern const EodMarks *eod_breaks_of(EodVerdict *verdict);

/*
 * Mark the faults of a verdict that has a whole scan, of at least its
 * traits.fault_coverage.  Each call looks for outliers anew, even if the
 * status is EOD_VALID.
 */
extern EodMarks eod_faults_of(EodVerdict *verdict);

#endif
