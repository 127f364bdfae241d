/*
 * assertion.c
 *		eod_assert(), and the error that a migration leaves in its log.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "api/arguments.h"
#include "api/assertion.h"
#include "report/advice.h"
#include "report/caveats.h"
#include "report/describe.h"
#include "report/text_order.h"
#include "report/text_width.h"
#include "scan/strategy.h"

PG_FUNCTION_INFO_V1(eod_assert);

/* Where no primary key tells rows apart, their addresses do. */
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

static char *
make_hint(const EodDependency *dependency, const EodVerdict *verdict,
		  const EodMarks *outliers)
{
	EodAdvice advice = eod_advise(dependency, verdict, outliers);
	char *hint = advice.count > 0 ? advice.suggestions[0].sentence
								  : "eod_explain() shows where it breaks.";

	return advice.reminder != NULL && advice.count == 0
			   ? psprintf("%s %s", hint, advice.reminder)
			   : hint;
}

/* "extent" goes at the end of the message. */
static void
report_failure(const EodDependency *dependency, const char *extent,
			   const char *detail, const char *hint, const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	char *name =
		eod_describe_lists(eod_format_terms(relation, dependency->lhs),
						   eod_format_terms(relation, dependency->rhs),
						   eod_format_terms(relation, dependency->partition));

	ereport(ERROR, errcode(ERRCODE_CHECK_VIOLATION),
			errmsg("dependency %s%s does not hold on \"%s\"%s", name,
				   eod_op_is_rule(dependency->op)
					   ? psprintf(" with %s", eod_op_text(dependency))
					   : "",
				   relation->name, extent),
			errdetail("%s", detail), errhint("%s", hint),
			eod_errtable(relation->oid, constraint));
}

/* NULL if so many rows at fault are few enough. */
static char *
describe_extent(int64 count, const char *noun, const EodCounts *counts,
				float8 max_error)
{
	float8 error = eod_error(count, counts->checked);

	if (count == 0 || (max_error > 0 && error <= max_error))
		return NULL;
	return max_error == 0
			   ? ""
			   : psprintf(
					 ": %lld of %lld rows are %s, an error of %g where max_error is %g",
					 (long long) count, (long long) counts->checked, noun,
					 error, max_error);
}

/* Advice needs other columns, but they are not worth copying for each row. */
static EodSet
columns_to_show(const EodDependency *dependency)
{
	const EodRelation *relation = dependency->relation;

	if (eod_can_fetch(relation))
		return relation->readable;
	return eod_witness_columns(dependency);
}

static EodCounts
require_op(EodJob *job, const EodDependency *dependency, float8 max_error,
		   const char *constraint)
{
	const EodRelation *relation = dependency->relation;
	EodRequest request = {.coverage = eod_coverage_for_advice(
							  dependency, EOD_COVERS_FAILING_GROUPS),
						  .candidates = relation->readable,
						  .shown = columns_to_show(dependency)};
	EodVerdict verdict =
		eod_reach_verdict(job, dependency, request, EOD_SCAN_IF_FAILS);
	const EodWitness *witness = &verdict.witness;
	EodMarks outliers;
	char *extent;
	char *detail;

	if (verdict.status == EOD_VALID)
		return verdict.counts;
	outliers = eod_find_outliers(&verdict.scan->rows);
	extent =
		describe_extent(outliers.count, "outliers", &verdict.counts, max_error);
	if (extent == NULL)
		return verdict.counts;
	detail = eod_describe_violation(
		witness->violation, eod_format_terms(relation, dependency->lhs),
		eod_format_terms(relation, dependency->rhs),
		describe_row(dependency, verdict.scan, witness->ids[0]),
		describe_row(dependency, verdict.scan, witness->ids[1]));
	if (witness->violation == EOD_SWAP)
		detail = psprintf("%s%s", detail,
						  eod_text_order_notes(
							  dependency, verdict.scan->fetcher, witness->ids));
	report_failure(dependency, extent, detail,
				   make_hint(dependency, &verdict, &outliers), constraint);
	pg_unreachable();
}

static char *
describe_first_break(const EodDependency *dependency, const EodRuling *ruling)
{
	const EodRows *rows = &ruling->scan->rows;
	EodMarkCursor cursor = eod_mark_cursor(rows->job, &ruling->breaks);
	EodReadBuffer buffer = eod_read_buffer(rows->job, rows->spool, 0);
	char *row = describe_row(dependency, ruling->scan,
							 eod_id_at(rows, eod_next_marked(&cursor, 0)));

	if (cursor.mark.what == EOD_REVERSED)
		return psprintf("Row %s ends before it starts.", row);
	return psprintf(
		"Row %s follows %s. %s", row,
		describe_row(dependency, ruling->scan,
					 eod_id_at(rows, cursor.mark.before)),
		eod_describe_excess(
			&ruling->finder.bounds,
			eod_measure_break(&ruling->finder, &buffer, &cursor.mark)));
}

static EodCounts
require_rule(EodJob *job, const EodDependency *dependency, float8 max_error,
			 const char *constraint)
{
	EodRequest request = {.coverage = EOD_COVERS_BREAKS,
						  .shown = eod_witness_columns(dependency)};
	EodRuling ruling = eod_apply_rule(job, dependency, &request);
	char *extent = describe_extent(ruling.breaks.count, "breaks",
								   &ruling.scan->counts, max_error);

	if (extent != NULL)
		report_failure(dependency, extent,
					   describe_first_break(dependency, &ruling),
					   psprintf("It has %s, which eod_breaks() lists.",
								eod_text_count(ruling.breaks.count, "break")),
					   constraint);
	return ruling.scan->counts;
}

void
eod_require(EodJob *job, const EodDependency *dependency, float8 max_error,
			const char *constraint)
{
	EodCounts counts;

	if (dependency->relation->row_security)
		ereport(
			ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg(
				"cannot check all rows of \"%s\", because row-level security applies",
				dependency->relation->name),
			errhint(
				"Use a role that the policies do not apply to, or eod_holds() for the rows that you can see."));
	counts = (eod_op_is_rule(dependency->op) ? require_rule : require_op)(
		job, dependency, max_error, constraint);
	eod_warn_of_unchecked_rows(dependency, &counts);
}

/* Being volatile, it also sees what was committed while it waited for locks. */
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
