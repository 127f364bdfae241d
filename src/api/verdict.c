/*
 * verdict.c
 *		Decide among the three statuses, and say when an answer has a caveat.
 *
 * A valid dependency needs only keys, so a table is first read for those alone.
 * If that finds a violation, which it usually does at once, the table is read
 * afresh with NULL patterns and ids.  The verdict then rests on the second
 * reading only.  A view may be slow or volatile, and gets only the second.
 */
#include "postgres.h"

#include "catalog/pg_class.h"

#include "api/show.h"
#include "api/verdict.h"

EodVerdict
eod_judge(EodJob *job, const EodDependency *dependency,
		  const EodSet *candidates, EodEffort effort)
{
	EodVerdict verdict = {.status = EOD_VALID, .candidates = *candidates};
	EodRequest request = {.stop_early = effort == EOD_STOP_WHEN_CERTAIN};
	const EodRows *rows;

	eod_set_remove_all(verdict.candidates.words, dependency->embedding.words,
					   EOD_SET_WORDS);
	if (effort != EOD_ALL_ROWS && dependency->relation->kind != RELKIND_VIEW &&
		eod_scan_holds(job, dependency, &verdict.rows_total,
					   &verdict.rows_checked))
		return verdict;

	request.candidates = verdict.candidates;
	request.shown = eod_witness_columns(dependency);
	verdict.scan = eod_scan(job, dependency, &request);
	rows = &verdict.scan->rows;
	verdict.rows_total = verdict.scan->rows_total;
	verdict.rows_checked = rows->count;

	eod_job_phase(job, EOD_CHECKING, rows->count);
	if (eod_find_witness(rows, NULL, &verdict.witness))
		verdict.status =
			eod_find_witness(rows, verdict.candidates.words, &verdict.witness)
				? EOD_NOT_VALID
				: EOD_VALID_WITH;
	return verdict;
}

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
