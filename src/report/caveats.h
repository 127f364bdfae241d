/*
 * caveats.h
 *		Say so when an answer covers less than the caller may think.
 */
#ifndef EOD_CAVEATS_H
#define EOD_CAVEATS_H

#include "scan/verdict.h"
#include "search/search.h"

/* Raise the error or the notice for a search that ended early. */
extern void eod_report_search_end(EodSearchEnd end);

/* Warn if row-level security may hide some of the relation's rows. */
extern void eod_warn_of_row_security(const EodRelation *relation);

/*
 * Had some row anything to be compared with?  That is another row of its group,
 * or the number after a rule's FROM.
 */
extern bool eod_was_compared(const EodDependency *dependency,
							 const EodCounts *counts);

/*
 * If nothing was compared and that may surprise, return a sentence that says
 * why.  Otherwise return NULL.
 */
extern const char *eod_why_vacuous(const EodDependency *dependency,
								   const EodCounts *counts);

/*
 * Warn of rows that were left out for a NULL in partition_by, or at an end of a
 * period.
 */
extern void eod_warn_of_rows_left_out(const EodDependency *dependency,
									  const EodCounts *counts);

/* Give those warnings, and one if nothing was compared. */
extern void eod_warn_of_unchecked_rows(const EodDependency *dependency,
									   const EodCounts *counts);

/*
 * Does it look as if groups were passed as the embedding?  It does if there is
 * no partition_by and no condition, and the embedding names further columns,
 * all of which have an ordering and none of which left a row out.
 */
extern bool eod_embedding_is_idle(const EodDependency *dependency,
								  const EodCounts *counts);

/*
 * For a dependency that fails, suggest partition_by if its embedding is idle.
 */
extern void eod_notice_idle_embedding(const EodDependency *dependency,
									  const EodCounts *counts);

/*
 * Warn as eod_warn_of_unchecked_rows() does, for a verdict that may be
 * EOD_VALID_WITH.  It then goes by the rows that "embedding" keeps, and also
 * warns if that embedding looks like an accident.
 */
extern void eod_warn_of_embedding(const EodDependency *dependency,
								  const EodVerdict *verdict,
								  const EodEmbedding *embedding);

#endif
