/*
 * verdict.h
 *		Decide among the three statuses, and say when an answer has a caveat.
 */
#ifndef EOD_VERDICT_H
#define EOD_VERDICT_H

#include "order/sweep.h"
#include "scan/scan.h"
#include "search/search.h"

typedef enum EodStatus
{
	EOD_VALID,
	EOD_VALID_WITH,
	EOD_NOT_VALID
} EodStatus;

typedef struct EodVerdict
{
	EodStatus status;
	EodSet candidates; /* those outside the embedding */
	int64 rows_total;  /* the counts are unknown after an early stop */
	int64 rows_checked;
	EodScan *scan;		/* may be NULL if it is valid */
	EodWitness witness; /* unless it is valid */
} EodVerdict;

typedef enum EodEffort
{
	EOD_STOP_WHEN_CERTAIN, /* read no more than the status needs */
	EOD_ALL_ROWS_IF_FAILS, /* unless it is valid, the scan has all rows */
	EOD_ALL_ROWS
} EodEffort;

extern EodVerdict eod_judge(EodJob *job, const EodDependency *dependency,
							const EodSet *candidates, EodEffort effort);

/* eod_search_best(), with the error or notice for a search that ended early. */
extern EodBest eod_best_embeddings(const EodVerdict *verdict, int max_results);
extern void eod_report_search_end(EodSearchEnd end);

extern void eod_warn_of_row_security(const EodRelation *relation);
extern void eod_warn_if_vacuous(const EodRelation *relation, int64 rows_total,
								int64 rows_kept);

#endif
