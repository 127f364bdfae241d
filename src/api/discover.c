/*
 * discover.c
 *		eod_discover() and eod_profile().
 *
 * Both functions try many dependencies, so they read the relation once into
 * wide rows, which have a key for every column (search/wide_rows.h).  The work
 * is done by search/discover.c and search/profile.c.  This file resolves the
 * arguments, and turns what is found into rows of text.
 *
 * An empty result comes with a notice if we can say why.  For that,
 * eod_profile() looks for a column that partition_by lacks, which reads the
 * relation up to twice more.
 */
#include "postgres.h"

#include <math.h>

#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "api/arguments.h"
#include "api/listing.h"
#include "question/resolve.h"
#include "report/caveats.h"
#include "search/discover.h"
#include "search/grouping.h"

PG_FUNCTION_INFO_V1(eod_discover);
PG_FUNCTION_INFO_V1(eod_profile);

/* A call that would have to try more dependencies than this is refused. */
#define MAX_DEPENDENCIES 1000000

enum
{
	DISCOVER_COLUMNS = 1,
	DISCOVER_PARTITION_BY,
	DISCOVER_OP,
	DISCOVER_MAX_LHS,
	DISCOVER_MIN_COVERAGE,
	DISCOVER_CANDIDATES
};

enum
{
	PROFILE_LHS = 1,
	PROFILE_COLUMNS,
	PROFILE_PARTITION_BY,
	PROFILE_OP,
	PROFILE_MIN_STRENGTH
};

/* The arguments and the state of one call of either function. */
typedef struct Call
{
	FunctionCallInfo fcinfo;
	EodJob *job;
	EodRelation *relation;
	EodTerms partition;
	EodTerms columns; /* each once, ascending and in table order */
	EodTerm *terms;	  /* a term for each readable column, by its number */
	int64 rows_total; /* of the relation, once it has been read */
	int64 nfindings;  /* the rows that eod_discover() has returned */
	bool quiet;		  /* its scans are only for advice, and raise no notices */
	bool sorted; /* they sort all rows, so that a sample is always the same */

	/* Only for eod_profile(). */
	EodTerms lhs; /* empty if each column is to be tried as a left side */
	EodOp op;
	float8 min_strength;
} Call;

/*
 * Begin the job, and resolve the arguments that both functions have: the
 * relation, "columns" at columns_arg, and partition_by right after that.
 */
static Call
begin_call(FunctionCallInfo fcinfo, int columns_arg)
{
	Call call = {.fcinfo = fcinfo, .job = eod_job_begin()};
	EodRelation *relation =
		eod_get_relation(call.job, fcinfo, EOD_AS_OF_STATEMENT);
	EodSet grouping = {{0}};
	EodSet used = {{0}};
	EodTerms named;

	call.relation = relation;
	call.partition = eod_resolve_ordered(
		relation, eod_get_list(fcinfo, columns_arg + 1), "partition_by");
	named = eod_resolve_ordered(relation, eod_get_list(fcinfo, columns_arg),
								"columns");
	eod_add_terms(&grouping, call.partition);
	eod_add_terms(&used, named);

	/* By default we try each readable column that has an ordering. */
	call.terms = palloc(relation->ncolumns * sizeof(EodTerm));
	eod_set_foreach (column, relation->readable.words, EOD_SET_WORDS)
	{
		call.terms[column] = eod_plain_term(relation, column);
		if (PG_ARGISNULL(columns_arg) &&
			eod_column_has_ordering(relation, column) &&
			!eod_set_has(grouping.words, column))
			eod_set_add(used.words, column);
	}

	/* A column that is named twice gets the collation of its first mention. */
	for (int i = named.count - 1; i >= 0; i--)
		call.terms[named.terms[i].column].collation = named.terms[i].collation;

	call.columns.terms = palloc(relation->ncolumns * sizeof(EodTerm));
	eod_set_foreach (column, used.words, EOD_SET_WORDS)
		call.columns.terms[call.columns.count++] = call.terms[column];
	return call;
}

/*
 * Read the relation into wide rows, whose columns are those of call->lhs and
 * then call->columns.  Their NULL patterns cover those and the "candidates".
 */
static EodWideRows
read_wide_rows(Call *call, EodSet candidates)
{
	EodDependency lists = {.relation = call->relation,
						   .partition = call->partition,
						   .lhs = call->lhs,
						   .rhs = call->columns};
	EodRequest request = {.candidates = candidates,
						  .any_group_order = !call->sorted,
						  .groups_only = !call->sorted};
	int count = call->lhs.count + call->columns.count;
	EodWideColumn *columns = palloc(count * sizeof(EodWideColumn));
	const EodScan *scan;

	eod_add_strict_terms(&lists.embedding, call->partition);
	eod_add_terms(&request.candidates, call->lhs);
	eod_add_terms(&request.candidates, call->columns);
	scan = call->quiet ? eod_scan(call->job, &lists, &request)
					   : eod_scan_and_warn(call->job, &lists, &request);
	call->rows_total = scan->counts.matched;
	for (int i = 0; i < count; i++)
	{
		const EodKey *key = &scan->format->keys[call->partition.count + i];

		columns[i] =
			(EodWideColumn){key->column, eod_key_start(key),
							key->word + key->nwords - eod_key_start(key),
							key->nulls != EOD_NULLS_LEFT_OUT};
	}
	return (EodWideRows){scan->rows, count, columns};
}

/* Make the text of a list whose terms have the relation's column numbers. */
static Datum
format_wide_terms(const Call *call, const EodWideTerm *terms, int count)
{
	EodTerms list = {count, palloc(count * sizeof(EodTerm))};

	for (int i = 0; i < count; i++)
	{
		list.terms[i] = call->terms[terms[i].column];
		list.terms[i].descending = terms[i].descending;
	}
	return CStringGetTextDatum(eod_format_terms(call->relation, list));
}

/* Return the share of the relation's rows that so many are. */
static float8
coverage(const Call *call, int64 rows)
{
	return (float8) rows / (float8) call->rows_total;
}

/*
 * Find the fewest rows, but at least one, whose coverage is enough.  We ask
 * coverage() itself, so that rounding cannot make the two disagree.
 */
static int64
rows_to_keep(const Call *call, float8 min_coverage)
{
	int64 rows = (int64) floor(min_coverage * (float8) call->rows_total);

	for (rows = Max(rows - 1, 1); coverage(call, rows) < min_coverage;)
		rows++;
	return rows;
}

/* Add a finding to the result of eod_discover().  "arg" is the Call. */
static void
return_finding(void *arg, const EodFinding *finding)
{
	Call *call = arg;
	EodJob *scratch = eod_job_begin_scratch(call->job);
	Datum values[] = {
		format_wide_terms(call, finding->lhs, finding->length),
		format_wide_terms(call, &finding->rhs, 1),
		eod_name_array(call->relation, finding->embedding.added.words),
		Int64GetDatum(finding->embedding.kept),
		Float8GetDatum(coverage(call, finding->embedding.kept))};
	bool nulls[lengthof(values)] = {0};

	eod_return_next(call->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
	call->nfindings++;
}

/* Tell the user why eod_discover() may have found nothing, and what to try. */
static void
report_no_findings(const Call *call)
{
	const char *cause =
		"It lists only what holds exactly, so a single bad row can hide a dependency.";
	const char *hint = "eod_profile() lists what nearly holds.";

	if (call->columns.count < 2)
	{
		cause = "A dependency needs two columns, and fewer were given to try.";
		if (call->columns.count == 1)
			hint = psprintf(
				"To see what follows this column, call eod_profile() with lhs => %s.",
				quote_literal_cstr(
					eod_format_terms(call->relation, call->columns)));
	}
	else if (call->rows_total < 2)
		cause = "There are no two rows to compare.";
	else if (call->partition.count == 0)
		hint =
			"eod_profile() lists what nearly holds. If the rows are of several series, name them in partition_by.";
	ereport(NOTICE,
			errmsg("eod_discover() found no dependency in \"%s\"",
				   call->relation->name),
			errdetail("%s", cause), errhint("%s", hint));
}

/* List the dependencies that hold exactly, each with its best embedding. */
Datum
eod_discover(PG_FUNCTION_ARGS)
{
	Call call = begin_call(fcinfo, DISCOVER_COLUMNS);
	EodSearchSpace space = {.op = eod_get_op(fcinfo, DISCOVER_OP),
							.max_lhs = DatumGetInt32(eod_get_required(
								fcinfo, DISCOVER_MAX_LHS, "max_lhs")),
							.candidates = eod_get_candidates(
								fcinfo, DISCOVER_CANDIDATES, call.relation)};
	float8 min_coverage =
		eod_get_fraction(fcinfo, DISCOVER_MIN_COVERAGE, "min_coverage");

	eod_check_at_least(space.max_lhs, 1, "max_lhs");
	space.max_lhs = Min(space.max_lhs, call.columns.count - 1);
	if (eod_count_dependencies(space.op, call.columns.count, space.max_lhs) >
		MAX_DEPENDENCIES)
		ereport(
			ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
			errmsg(
				"%d columns with max_lhs %d make more than %d dependencies to try",
				call.columns.count, space.max_lhs, MAX_DEPENDENCIES),
			errhint("Name fewer columns, or lower max_lhs."));

	eod_begin_rows(fcinfo);
	if (space.max_lhs > 0)
	{
		EodWideRows wide = read_wide_rows(&call, space.candidates);

		space.min_kept = rows_to_keep(&call, min_coverage);
		eod_report_search_end(
			eod_discover_in(call.job, &wide, &space, return_finding, &call));
	}
	if (call.nfindings == 0)
		report_no_findings(&call);
	eod_job_end(call.job);
	return (Datum) 0;
}

/*
 * Make an array of the trends to try, in table order, and return their number.
 * They pair each column with lhs if that was given, and else with every other.
 */
static int
list_trends(const Call *call, EodTrend **trends)
{
	EodTerms lhs = call->lhs;
	int ncolumns = call->columns.count;
	int nsides = lhs.count > 0 ? 1 : ncolumns;
	EodSet left = {{0}};
	int count = 0;

	if (2 * nsides * (ncolumns - 1) > MAX_DEPENDENCIES)
		ereport(ERROR, errcode(ERRCODE_PROGRAM_LIMIT_EXCEEDED),
				errmsg("%d columns make more than %d dependencies to try",
					   ncolumns, MAX_DEPENDENCIES),
				errhint("Name fewer columns, or give lhs."));

	eod_add_terms(&left, lhs);
	*trends = palloc((size_t) nsides * ncolumns * sizeof(EodTrend));
	for (int side = 0; side < nsides; side++)
		for (int i = 0; i < ncolumns; i++)
			if (lhs.count > 0
					? !eod_set_has(left.words, call->columns.terms[i].column)
					: i != side)
				(*trends)[count++] = (EodTrend){.first = side,
												.length = Max(lhs.count, 1),
												.rhs = lhs.count + i};
	return count;
}

/* Add a trend to the result of eod_profile(), in its better direction. */
static void
return_trend(const Call *call, const EodTrend *trend)
{
	EodTerms lhs = call->lhs;
	EodJob *scratch = eod_job_begin_scratch(call->job);
	EodTerms left =
		lhs.count > 0 ? lhs : (EodTerms){1, &call->columns.terms[trend->first]};
	EodWideTerm rhs = {call->columns.terms[trend->rhs - lhs.count].column,
					   eod_trend_descends(trend)};
	Datum values[] = {
		CStringGetTextDatum(eod_format_terms(call->relation, left)),
		format_wide_terms(call, &rhs, 1),
		Int64GetDatum(trend->rows),
		Int64GetDatum(eod_trend_fewer_outliers(trend)),
		Float8GetDatum(eod_trend_strength(trend)),
		Int64GetDatum(eod_trend_evidence(trend))};
	bool nulls[lengthof(values)] = {0};

	eod_return_next(call->fcinfo, values, nulls);
	eod_job_end_scratch(scratch);
}

/*
 * Could a column tell series apart?  Times and floating-point numbers are what
 * a series measures, and not what names it.
 */
static bool
may_name_series(const EodRelation *relation, int column)
{
	const EodStepType *type =
		eod_step_type(getBaseType(relation->columns[column]->atttypid));

	return eod_column_has_ordering(relation, column) &&
		   (type == NULL || type->may_name_series);
}

/*
 * Read the relation, and return the column that does best as one more group on
 * a sample, or -1.  That column need not be in "columns".  The call is a copy,
 * since we add to its columns.
 */
static int
likeliest_group(Call call)
{
	EodTrend *trends;
	int count = list_trends(&call, &trends);
	EodGroupSearch search = {.ncompared = call.lhs.count + call.columns.count,
							 .op = call.op,
							 .trends = trends,
							 .ntrends = count,
							 .min_strength = call.min_strength};
	EodSet used = {{0}};
	EodSet present = {{0}};

	/* The eligible columns are read after those that the trends compare. */
	eod_add_terms(&used, call.partition);
	eod_add_terms(&used, call.lhs);
	eod_add_terms(&present, call.columns);
	eod_set_foreach (column, call.relation->readable.words, EOD_SET_WORDS)
	{
		if (eod_set_has(used.words, column) ||
			!may_name_series(call.relation, column))
			continue;
		eod_set_add(search.eligible.words, column);
		if (!eod_set_has(present.words, column))
			call.columns.terms[call.columns.count++] = call.terms[column];
	}
	if (eod_set_is_empty(search.eligible.words, EOD_SET_WORDS))
		return -1;

	call.sorted = true;
	search.sample = read_wide_rows(&call, (EodSet){{0}});
	search.sample.rows = eod_grouping_sample(call.job, &search.sample.rows);
	return eod_likeliest_group(call.job, &search);
}

/*
 * Read the relation, make an array that starts with the strong trends, and
 * return their number.
 */
static int
find_trends(Call *call, EodTrend **trends)
{
	Call subjob = *call;
	int count = list_trends(call, trends);
	EodWideRows wide;

	subjob.job = eod_subjob_begin(call->job, eod_job_spare(call->job));
	wide = read_wide_rows(&subjob, (EodSet){{0}});
	count = eod_profile_in(subjob.job, &wide, call->op, call->min_strength,
						   *trends, count);
	eod_subjob_end(subjob.job);
	return count;
}

/*
 * After an empty profile, raise a notice if one more column in partition_by
 * would give results.  What a sample suggests is tried on all rows first.
 */
static void
suggest_group(Call call)
{
	EodJob *job = call.job;
	EodTrend *trends;
	int column;
	int count;

	call.quiet = true;
	call.job = eod_subjob_begin(job, eod_job_spare(job));
	column =
		call.partition.count < EOD_MAX_LIST_LENGTH ? likeliest_group(call) : -1;
	eod_subjob_end(call.job);
	if (column < 0)
		return;

	call.job = job;
	call.partition = eod_terms_with(call.partition, call.terms[column]);
	count = find_trends(&call, &trends);
	if (count > 0)
		ereport(
			NOTICE,
			errmsg("eod_profile() found nothing that holds across \"%s\"",
				   call.relation->name),
			errdetail("Its rows seem to be of several series, named by \"%s\".",
					  eod_column_name(call.relation, column)),
			errhint("With partition_by => %s, it finds %d.",
					quote_literal_cstr(
						eod_format_terms(call.relation, call.partition)),
					count));
}

/* List the dependencies that hold but for a few outliers. */
Datum
eod_profile(PG_FUNCTION_ARGS)
{
	Call call = begin_call(fcinfo, PROFILE_COLUMNS);
	EodTrend *trends;
	int count;

	if (!PG_ARGISNULL(PROFILE_LHS))
		call.lhs = eod_get_side(fcinfo, PROFILE_LHS, call.relation, "lhs");
	call.op = eod_get_op(fcinfo, PROFILE_OP);
	call.min_strength =
		eod_get_fraction(fcinfo, PROFILE_MIN_STRENGTH, "min_strength");
	count = list_trends(&call, &trends);
	if (call.op == EOD_OP_FUNCTIONAL)
		ereport(
			ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("eod_profile() cannot use op \"=\", which has no direction"),
			errhint("eod_discover() and eod_measure() take it."));

	eod_begin_rows(fcinfo);
	if (count == 0)
		ereport(NOTICE,
				errmsg("eod_profile() has no two columns of \"%s\" to compare",
					   call.relation->name));
	else
	{
		pfree(trends);
		count = find_trends(&call, &trends);
		if (count == 0)
			suggest_group(call);
	}
	for (int i = 0; i < count; i++)
		return_trend(&call, &trends[i]);
	eod_job_end(call.job);
	return (Datum) 0;
}
