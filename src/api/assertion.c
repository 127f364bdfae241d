/*
 * assertion.c
 *		eod_assert(), and the error that a migration leaves in its log.
 *
 * The error may be all that its reader ever sees.  So it shows two rows that
 * are in conflict, and has a hint on what to ask instead or next.  All that is
 * worked out only on failure: an op that holds usually costs one pass over
 * keys; see scan/verdict.c.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "report/advice.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/headline.h"
#include "report/text_order.h"
#include "report/text_width.h"
#include "scan/strategy.h"

PG_FUNCTION_INFO_V1(eod_assert);

/*
 * Show a row by its primary key and the compared columns.  Where there is no
 * primary key to tell rows apart, add its address if it has one.
 */
static char *
describe_row(const EodDependency *dependency, const EodScan *scan, EodWord id)
{
	const EodRelation *relation = dependency->relation;
	EodFetched fetched = eod_fetch(scan->fetcher, id);
	EodSet key = eod_relation_primary_key(relation);
	EodSet columns = eod_witness_columns(dependency);
	char *text = eod_describe_tuple(scan->fetcher, fetched.tuple, &columns);

	if (!OidIsValid(fetched.table) ||
		!eod_set_is_empty(key.words, EOD_SET_WORDS))
		return text;
	text = psprintf("%s at ctid (%u,%u)", text,
					ItemPointerGetBlockNumber(&fetched.ctid),
					ItemPointerGetOffsetNumber(&fetched.ctid));
	if (fetched.table == relation->oid)
		return text;
	return psprintf("%s of %s", text, eod_qualified_name(fetched.table));
}

/* Say what is wrong with the two rows of the verdict's witness. */
static char *
describe_witness(const EodDependency *dependency, const EodVerdict *verdict)
{
	const EodRelation *relation = dependency->relation;
	const EodWitness *witness = &verdict->witness;
	char *text = eod_describe_violation(
		witness->violation, eod_format_terms(relation, dependency->lhs),
		eod_format_terms(relation, dependency->rhs),
		describe_row(dependency, verdict->scan, witness->ids[0]),
		describe_row(dependency, verdict->scan, witness->ids[1]));

	if (witness->violation != EOD_SWAP)
		return text;
	return psprintf(
		"%s%s", text,
		eod_text_order_notes(dependency, verdict->scan->fetcher, witness->ids));
}

/* Say which row is the first break of a rule, and by how much it is off. */
static char *
describe_first_break(const EodDependency *dependency, const EodVerdict *verdict)
{
	const EodRows *rows = &verdict->scan->rows;
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &verdict->breaks);
	EodReadBuffer buffer = eod_read_buffer(rows->job, rows->spool, 0);
	char *row = describe_row(dependency, verdict->scan,
							 eod_id_at(rows, eod_next_marked(&cursor, 0)));

	if (cursor.mark.what == EOD_REVERSED)
		return psprintf("Row %s ends before it starts.", row);
	if (cursor.mark.what == EOD_START)
		return psprintf("Row %s comes first%s, and must have %s = %s.", row,
						dependency->partition.count > 0 ? " in its group" : "",
						eod_subject(dependency->relation, dependency->rhs),
						eod_literal_text(dependency->rule->start));
	if (cursor.mark.what == EOD_BACKWARD_ROW)
		return psprintf("From row %s on, the counter counts the wrong way.",
						row);
	if (eod_op_is_judged(dependency->op))
		return psprintf(
			cursor.mark.what == EOD_STRAY_ROW
				? "Row %s is a stray, a bad value after the good row %s."
				: "Row %s is a jump, at a level that counting from %s cannot explain.",
			row,
			describe_row(dependency, verdict->scan,
						 eod_id_at(rows, cursor.mark.before)));
	return psprintf(
		"Row %s follows %s. %s", row,
		describe_row(dependency, verdict->scan,
					 eod_id_at(rows, cursor.mark.before)),
		eod_describe_excess(
			&verdict->finder.bounds,
			eod_measure_break(&verdict->finder, &buffer, &cursor.mark)));
}

/* Raise 23514 if a verdict that failed has more faults than are allowed. */
static void
check_faults(const EodDependency *dependency, EodVerdict *verdict,
			 float8 max_error, const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	EodMarks faults = eod_faults_of(verdict);
	float8 error = eod_error(faults.count, verdict->counts.checked);
	const char *extent = "";
	char *detail;
	char *hint;

	Assert(faults.count > 0);
	if (max_error > 0 && error <= max_error)
		return;
	if (max_error > 0)
		extent = psprintf(
			": %lld of %lld rows are %s, an error of %g where max_error is %g",
			(long long) faults.count, (long long) verdict->counts.checked,
			verdict->traits.faults_name, error, max_error);

	if (verdict->traits.has_outliers)
	{
		/* Causes take several passes, too slow if each must copy all rows. */
		EodAdvice advice =
			eod_advise(dependency, verdict, &faults, eod_can_fetch(relation));

		detail = describe_witness(dependency, verdict);
		hint = eod_advice_hint(&advice);
	}
	else
	{
		detail = describe_first_break(dependency, verdict);
		hint = psprintf(
			"It has %s, which eod_breaks() lists.%s",
			eod_text_count(faults.count, "break"),
			eod_op_is_judged(dependency->op)
				? " eod_explain() with the same arguments gives the total, and what to do next."
				: "");
	}

	ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
			errmsg("dependency %s does not hold on \"%s\"%s",
				   eod_describe_dependency(dependency), relation->name, extent),
			errdetail("%s", detail), errhint("%s", hint),
			eod_errtable(relation->oid, constraint));
}

/*
 * Ask for the rows and columns that check_faults() needs.  Its advice, which is
 * about outliers, also looks at the columns that the question does not name.
 * But those are not worth a copy of each row, so they are shown only where rows
 * can be fetched by their addresses.
 */
static EodRequest
request_for_faults(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;
	EodRuleTraits traits = eod_traits_of(dependency->op);
	EodRequest request = {.coverage = traits.fault_coverage,
						  .shown = eod_witness_columns(dependency)};

	if (traits.has_outliers && eod_can_fetch(relation))
		request = eod_request_for_causes(relation, &relation->readable);
	request.candidates = relation->readable;
	return request;
}

void
eod_require_all_rows(const EodRelation *relation)
{
	if (relation->row_security)
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"cannot check all rows of \"%s\", because row-level security applies",
				relation->name),
			errhint(
				"Use a role that the policies do not apply to, or eod_holds() for the rows that you can see."));
}

void
eod_require(EodJob *job, const EodDependency *dependency, float8 max_error,
			const char *constraint)
{
	EodVerdict verdict;

	eod_require_all_rows(dependency->relation);
	verdict = eod_reach_verdict(job, dependency, request_for_faults(dependency),
								EOD_SCAN_IF_FAILS);
	if (verdict.status != EOD_VALID)
		check_faults(dependency, &verdict, max_error, constraint);
	eod_warn_of_unchecked_rows(dependency, &verdict.counts);
}

/*
 * Raise an error unless the dependency holds.  Since the function is volatile,
 * it may also see what was committed while it waited for its locks.
 */
Datum
eod_assert(PG_FUNCTION_ARGS)
{
	EodJob *job = eod_job_begin();
	const EodDependency *dependency =
		eod_get_question_or_rule(job, fcinfo, EOD_AS_OF_LOCKS);
	float8 max_error = eod_get_fraction(fcinfo, EOD_QUESTION_ARGS, "max_error");

	if (max_error == 1)
		ereport(
			WARNING,
			errmsg(
				"with max_error => 1, the assertion passes even if every row is at fault"),
			errhint("It is a share: for one percent, write 0.01."));
	eod_require(job, dependency, max_error, NULL);
	eod_job_end(job);
	PG_RETURN_VOID();
}
