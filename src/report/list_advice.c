/*
 * list_advice.c
 *		What a person may have meant by several columns on the right.
 *
 * A list compares as in ORDER BY, so it can be valid while its second column
 * falls.  People often mean that each column rises, or that the two are a start
 * and an end which must not overlap.  We answer those questions too, whatever
 * the verdict is, and offer the calls that ask them.
 */
#include "postgres.h"

#include "report/call.h"
#include "report/headline.h"
#include "report/list_advice.h"

/* Each column that is checked alone takes a pass, so only so many are. */
#define MAX_SINGLES 4

/* Return the question that has only one of a dependency's columns for its Y. */
static EodDependency
single_question(const EodDependency *dependency, int place)
{
	EodDependency single = *dependency;

	single.rhs = (EodTerms){1, &dependency->rhs.terms[place]};
	eod_derive_embedding(&single);
	return single;
}

/* Read the relation to see whether a question has a swap; ties do not count. */
static bool
has_swap(EodJob *job, EodDependency question)
{
	EodCounts counts;

	question.op = EOD_OP_COMPATIBLE;
	question.rule = eod_rule_of_op(question.op);
	return !eod_scan_holds(job, &question, false, &counts);
}

void
eod_print_list_note(EodPage *page, const EodDependency *dependency,
					const EodVerdict *verdict, Oid schema)
{
	const EodRelation *relation = dependency->relation;
	EodTerms rhs = dependency->rhs;
	EodTerms first = {1, rhs.terms};
	bool all_follow = true;

	/* If a list is valid on all rows, its first column has no swap. */
	bool first_follows = verdict->status == EOD_VALID &&
						 verdict->counts.checked == verdict->counts.matched;

	if (rhs.count == 1 || !(dependency->op & EOD_SWAP))
		return;
	eod_page_section(
		page, "Note",
		psprintf(
			"The columns on the right compare as in ORDER BY: those after %s only break its ties.",
			eod_subject(relation, first)));

	for (int i = first_follows ? 1 : 0; i < Min(rhs.count, MAX_SINGLES); i++)
	{
		EodDependency single = single_question(dependency, i);

		if (!has_swap(verdict->scan->rows.job, single))
			continue;
		all_follow = false;
		eod_page_paragraph(page, "",
						   psprintf("%s alone does not %s as %s %s:",
									eod_subject(relation, single.rhs),
									rhs.terms[i].descending ? "fall" : "rise",
									eod_subject(relation, single.lhs),
									eod_moves(single.lhs, true)));
		eod_page_statement(page,
						   eod_select_pieces(schema, "eod_explain", &single));
	}
	if (rhs.count > MAX_SINGLES)
		eod_page_paragraph(
			page, "",
			psprintf("Only the first %d were checked alone.", MAX_SINGLES));
	else if (all_follow)
		eod_page_paragraph(page, "", "None of them alone goes the wrong way.");
}

/* Does a period among the breaks of "gap >= 0" end before it starts? */
static bool
has_reversed_period(const EodRows *rows, const EodMarks *breaks)
{
	EodMarkCursor cursor = eod_mark_cursor(rows->job, breaks);

	eod_foreach_marked (at, &cursor)
	{
		if (cursor.mark.what == EOD_REVERSED)
			return true;
		eod_job_tick_at(rows->job, at);
	}
	return false;
}

/*
 * Count the periods that overlap one that starts no later, by reading the
 * relation again.  Returns -1 if some row ends before it starts, so that the
 * columns are not periods.
 */
static int64
count_overlaps(EodJob *caller, const EodDependency *periods)
{
	EodJob *job = eod_subjob_begin(caller, eod_job_spare(caller));
	EodRequest request = {.coverage = EOD_COVERS_BREAKS,
						  .any_group_order = true};
	EodVerdict verdict =
		eod_reach_verdict(job, periods, request, EOD_FIND_BREAKS);
	int64 count = has_reversed_period(&verdict.scan->rows, &verdict.breaks)
					  ? -1
					  : verdict.breaks.count;

	eod_subjob_end(job);
	return count;
}

/*
 * Two columns may be periods if none ends before it starts.  A negative gap
 * means an overlap only if the rows are in the order of their starts, so the
 * question that we offer has the start for its left side.
 */
void
eod_print_period_advice(EodPage *page, const EodDependency *dependency,
						const EodVerdict *verdict, Oid schema)
{
	const EodSeries *series = &verdict->series;
	const EodRows *rows = &series->rows;
	EodRuleColumns y =
		eod_rule_columns(series->format, rows->layout.y, rows->layout.pattern);
	EodDependency periods = *dependency;
	EodBreakFinder finder;
	EodMarks breaks;
	int64 overlaps;

	if (!(dependency->op & EOD_SWAP) || y.count != 2 ||
		y.types[0] != y.types[1] || y.mixed ||
		eod_step_type(y.types[0]) == NULL)
		return;
	periods.lhs = (EodTerms){1, dependency->rhs.terms};
	periods.rule = eod_parse_rule("gap >= 0");
	periods.op = periods.rule->op;
	eod_derive_embedding(&periods);

	/*
	 * If they are not periods, the rows at hand mostly show it, and spare a
	 * scan.
	 */
	finder = eod_break_finder(series, periods.rule);
	breaks = eod_find_breaks(rows, &finder);
	overlaps = has_reversed_period(rows, &breaks)
				   ? -1
				   : count_overlaps(rows->job, &periods);
	if (overlaps < 0)
		return;
	eod_page_section(
		page, "Try",
		psprintf(
			"If the two columns are a start and an end, this asks whether a period overlaps an earlier one: %s.",
			overlaps == 0 ? "none does"
						  : psprintf("%s %s", eod_text_number(overlaps),
									 overlaps == 1 ? "does" : "do")));
	eod_page_statement(page,
					   eod_select_pieces(schema, "eod_explain", &periods));
}
