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

extern void eod_warn_of_row_security(const EodRelation *relation);
extern void eod_warn_if_vacuous(const EodRelation *relation, int64 rows_total,
								int64 rows_kept);

#endif
