/*
 * verdict.c
 *		Decide whether a dependency is valid, valid with more columns, or not.
 *
 * A valid dependency needs only keys, so a table is first read for those alone.
 * If that finds a violation, which it usually does at once, the table is read
 * afresh with NULL patterns and ids.  The verdict then rests on the second
 * reading only.  A view that is not simple may be slow or volatile, and gets
 * only the second.
 */
#include "postgres.h"

#include "scan/strategy.h"
#include "scan/verdict.h"

EodVerdict
eod_reach_verdict(EodJob *job, const EodDependency *dependency,
				  EodRequest request, EodEffort effort)
{
	EodVerdict verdict = {.status = EOD_VALID,
						  .candidates = request.candidates};
	const EodRows *rows;

	eod_set_remove_all(verdict.candidates.words, dependency->embedding.words,
					   EOD_SET_WORDS);
	if (effort != EOD_SCAN_ALWAYS && eod_can_read_twice(dependency->relation) &&
		eod_scan_holds(job, dependency, &verdict.counts))
		return verdict;

	request.candidates = verdict.candidates;
	request.stop_early = effort == EOD_STOP_WHEN_CERTAIN;
	verdict.scan = eod_scan(job, dependency, &request);
	rows = &verdict.scan->rows;
	verdict.counts = verdict.scan->counts;

	eod_job_phase(job, EOD_CHECKING, rows->stored);
	if (eod_find_witness(rows, NULL, &verdict.witness))
		verdict.status =
			eod_find_witness(rows, verdict.candidates.words, &verdict.witness)
				? EOD_NOT_VALID
				: EOD_VALID_WITH;
	return verdict;
}

EodRuling
eod_apply_rule(EodJob *job, const EodDependency *dependency,
			   const EodRequest *request)
{
	EodRuling ruling = {.scan = eod_scan(job, dependency, request)};

	ruling.series = eod_series_of(ruling.scan);
	ruling.finder = eod_break_finder(&ruling.series, dependency->rule);
	ruling.breaks = eod_find_breaks(&ruling.scan->rows, &ruling.finder);
	return ruling;
}
