/*
 * verdict.c
 *		Read a relation, and decide whether it keeps to an op or a rule.
 *
 * An op is judged by sweeps.  To find that it holds takes only keys, so a table
 * is first read for those alone.  If that pass finds a violation, which it
 * usually does at once, the table is read afresh with NULL patterns and row
 * ids, and the verdict rests on the second pass only.  A view that is not
 * simple may be slow or volatile, and gets only the second.
 *
 * A rule is about each row and the one before it, so to leave rows out would
 * change what is measured.  It is judged by finding its breaks, in one scan.
 */
#include "postgres.h"

#include "order/chain.h"
#include "scan/strategy.h"
#include "scan/verdict.h"
#include "series/new_breaks.h"

/* Fill in a verdict by scanning, and looking for breaks. */
static void
judge_by_breaks(EodVerdict *verdict, EodJob *job,
				const EodDependency *dependency, const EodRequest *request)
{
	verdict->scan = eod_scan(job, dependency, request);
	verdict->counts = verdict->scan->counts;
	eod_breaks_of(verdict);
	if (dependency->new_rows != NIL)
	{
		const EodRows *rows = &verdict->scan->rows;

		verdict->breaks = eod_find_new_breaks(
			&verdict->series, &verdict->finder, &verdict->breaks);
		verdict->counts = (EodCounts){.all_rows = -1};
		verdict->counts.checked =
			eod_count_new_rows(rows, &verdict->counts.compared);
	}
	verdict->status = verdict->breaks.count == 0 ? EOD_VALID : EOD_NOT_VALID;
}

/*
 * Fill in a verdict by scanning, and sweeping for a witness.  To add a column
 * to the embedding only removes rows, so some candidates help exactly if all of
 * them together do, and a second sweep decides that.
 */
static void
judge_by_sweeps(EodVerdict *verdict, EodJob *job,
				const EodDependency *dependency, const EodRequest *request)
{
	const EodWord *candidates = request->candidates.words;
	const EodRows *rows;

	verdict->scan = eod_scan(job, dependency, request);
	verdict->counts = verdict->scan->counts;
	rows = &verdict->scan->rows;

	eod_job_phase(job, EOD_CHECKING, rows->stored);
	if (!eod_find_witness(rows, NULL, &verdict->witness))
		verdict->status = EOD_VALID;
	else if (eod_set_is_empty(candidates, EOD_SET_WORDS) ||
			 eod_find_witness(rows, candidates, &verdict->witness))
		verdict->status = EOD_NOT_VALID;
	else
		verdict->status = EOD_VALID_WITH;
}

EodVerdict
eod_reach_verdict(EodJob *job, const EodDependency *dependency,
				  EodRequest request, EodEffort effort)
{
	EodVerdict verdict = {.rule = dependency->rule,
						  .traits = eod_traits_of(dependency->op)};

	if (!verdict.traits.has_outliers)
	{
		/* Where a key is only a rank, a step is measured on fetched values. */
		EodSet compared = eod_compared_columns(dependency);

		eod_set_add_all(request.shown.words, compared.words, EOD_SET_WORDS);
		request.candidates = (EodSet){{0}};
		if (!eod_covers(request.coverage, verdict.traits.fault_coverage))
			request.coverage = verdict.traits.fault_coverage;
		effort = EOD_FIND_BREAKS;
	}
	if (effort == EOD_FIND_BREAKS)
	{
		judge_by_breaks(&verdict, job, dependency, &request);
		return verdict;
	}

	Assert(dependency->rule->nbounds == 0 && dependency->new_rows == NIL);
	eod_set_remove_all(request.candidates.words, dependency->embedding.words,
					   EOD_SET_WORDS);
	verdict.candidates = request.candidates;

	/* Try with keys alone, if that can spare us the rest. */
	if (effort == EOD_YES_OR_NO ||
		(effort != EOD_SCAN_ALWAYS && eod_can_read_twice(dependency->relation)))
	{
		verdict.status = eod_scan_holds(job, dependency, request.counts_total,
										&verdict.counts)
							 ? EOD_VALID
							 : EOD_NOT_VALID;
		if (verdict.status == EOD_VALID || effort == EOD_YES_OR_NO)
			return verdict;
	}

	request.stop_early = effort == EOD_STOP_WHEN_CERTAIN;
	judge_by_sweeps(&verdict, job, dependency, &request);
	return verdict;
}

const EodMarks *
eod_breaks_of(EodVerdict *verdict)
{
	Assert(verdict->scan != NULL);
	if (verdict->breaks.spool == NULL)
	{
		verdict->series = eod_series_of(verdict->scan);
		verdict->finder = eod_break_finder(&verdict->series, verdict->rule);
		verdict->breaks = eod_find_all_breaks(
			&verdict->series, &verdict->finder, &verdict->kinds);
	}
	return &verdict->breaks;
}

EodMarks
eod_faults_of(EodVerdict *verdict)
{
	const EodRows *rows = &verdict->scan->rows;

	return verdict->traits.has_outliers ? eod_find_outliers(rows)
										: *eod_breaks_of(verdict);
}
