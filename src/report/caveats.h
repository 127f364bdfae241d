/*
 * caveats.h
 *		Say so when an answer covers less than the caller may think.
 */
#ifndef EOD_CAVEATS_H
#define EOD_CAVEATS_H

#include "scan/verdict.h"
#include "search/search.h"

/* eod_search_best(), with the error or notice for a search that ended early. */
extern EodBest eod_best_embeddings(const EodVerdict *verdict, int max_results);
extern void eod_report_search_end(EodSearchEnd end);

/* eod_scan(), with all the warnings that follow. */
extern const EodScan *eod_scan_and_warn(EodJob *job,
										const EodDependency *dependency,
										const EodRequest *request);

extern void eod_warn_of_row_security(const EodRelation *relation);

/*
 * If no two rows were compared and that may surprise, a sentence on why; else
 * NULL.
 */
extern const char *eod_why_vacuous(const EodDependency *dependency,
								   const EodCounts *counts);

/* Warn of that, and of rows that were left out for a NULL in partition_by. */
extern void eod_warn_of_unchecked_rows(const EodDependency *dependency,
									   const EodCounts *counts);

/*
 * The same for a dependency that holds once the embedding's columns are added.
 */
extern void eod_warn_of_unchecked_under(const EodDependency *dependency,
										const EodVerdict *verdict,
										const EodEmbedding *embedding);

#endif
