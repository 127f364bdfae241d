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
 * Does the embedding name more columns that left no row out and could be
 * groups, with no groups given?
 */
extern bool eod_embedding_is_idle(const EodDependency *dependency,
								  const EodCounts *counts);

/* For a dependency that fails: if so, say that those may be meant as groups. */
extern void eod_notice_idle_embedding(const EodDependency *dependency,
									  const EodCounts *counts);

/*
 * The warnings for a dependency that holds once the embedding's columns are
 * added.
 */
extern void eod_warn_of_unchecked_under(const EodDependency *dependency,
										const EodVerdict *verdict,
										const EodEmbedding *embedding);

#endif
