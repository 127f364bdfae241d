/*
 * caveats.c
 *		Say so when an answer covers less than the caller may think.
 */
#include "postgres.h"

#include "report/caveats.h"

void
eod_report_search_end(EodSearchEnd end)
{
	switch (end)
	{
		case EOD_SEARCH_COMPLETE:
			break;
		case EOD_SEARCH_OUT_OF_STEPS:
			ereport(
				NOTICE,
				errmsg("the search for embeddings stopped after %d steps",
					   eod_search_budget),
				errdetail("What it found is valid, but there may be better."),
				errhint("Raise eod.search_budget, or narrow candidates."));
			break;
		case EOD_SEARCH_MANY_PATTERNS:
			ereport(
				ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg(
					"the distinct NULL patterns do not fit in maintenance_work_mem"),
				errhint("Narrow candidates, or raise maintenance_work_mem."));
			break;
		case EOD_SEARCH_MANY_EMBEDDINGS:
			ereport(
				ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("the embeddings do not fit in maintenance_work_mem"),
				errdetail("Each takes %zu bytes.", sizeof(EodEmbedding)),
				errhint(
					"Lower max_results, narrow candidates, or raise maintenance_work_mem."));
			break;
	}
}

EodBest
eod_best_embeddings(const EodVerdict *verdict, int max_results)
{
	EodBest best = eod_search_best(&verdict->scan->rows,
								   verdict->candidates.words, max_results, 0);

	eod_report_search_end(best.end);
	return best;
}

void
eod_warn_of_row_security(const EodRelation *relation)
{
	if (relation->row_security)
		ereport(WARNING,
				errmsg("row-level security applies to \"%s\"", relation->name),
				errdetail("The answer covers only the rows that you can see."));
}

void
eod_warn_if_vacuous(const EodRelation *relation, int64 rows_total,
					int64 rows_kept)
{
	if (rows_kept < 2 && rows_total > rows_kept)
		ereport(
			WARNING,
			errmsg(
				"the verdict is vacuous: it rests on %lld of the %lld rows of \"%s\"",
				(long long) rows_kept, (long long) rows_total, relation->name),
			errdetail("The others have a NULL in a column of the embedding."));
}
