/*
 * caveats.c
 *		Say so when an answer covers less than the caller may think.
 *
 * "Valid" misleads if few rows were checked: row-level security hid some, NULLs
 * left some out, each was alone in its group, a search gave up, or what it
 * found is an accident.  None of that changes a result, so it is said in a
 * warning or a notice, mostly from the counts of the scan (EodCounts).  Where
 * an argument would bring the rows back, the hint spells it out.
 */
#include "postgres.h"

#include "catalog/pg_class.h"
#include "utils/builtins.h"

#include "report/call.h"
#include "report/caveats.h"
#include "report/text_width.h"
#include "search/accident.h"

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

void
eod_warn_of_row_security(const EodRelation *relation)
{
	if (relation->row_security)
		ereport(WARNING,
				errmsg("row-level security applies to \"%s\"", relation->name),
				errdetail("The answer covers only the rows that you can see."));
}

/* Is this a table that has no room for a row, and so surely has none? */
static bool
is_new_table(const EodRelation *relation)
{
	return relation->shape >= EOD_SHAPE_DIRECT && relation->storage.heap &&
		   relation->storage.total_blocks == 0;
}

/*
 * Say why at most one row was checked under some conditions.  How many rows
 * those left out is not known, since an index may have spared us reading them.
 */
static const char *
why_few_rows_match(const EodDependency *dependency, const EodCounts *counts)
{
	const char *conditions = eod_format_conditions(dependency);

	if (counts->matched > counts->checked)
		return psprintf(
			"A NULL in the embedding left out %lld of the %lld rows that meet %s.",
			(long long) (counts->matched - counts->checked),
			(long long) counts->matched, conditions);
	return psprintf("%s row meets %s.",
					counts->matched == 0 ? "No" : "Only one", conditions);
}

bool
eod_was_compared(const EodDependency *dependency, const EodCounts *counts)
{
	return counts->compared ||
		   (counts->checked > 0 && dependency->op == EOD_STEP &&
			eod_has_start(dependency->rule));
}

const char *
eod_why_vacuous(const EodDependency *dependency, const EodCounts *counts)
{
	char kind = dependency->relation->kind;

	if (eod_was_compared(dependency, counts))
		return NULL;
	if (counts->checked > 1)
		return psprintf("Each of the %lld rows checked is alone in its group.",
						(long long) counts->checked);
	if (dependency->conditions != NIL && !is_new_table(dependency->relation))
		return why_few_rows_match(dependency, counts);
	if (counts->matched > counts->checked)
		return psprintf(
			"A NULL in the embedding left out %lld of its %lld rows.",
			(long long) (counts->matched - counts->checked),
			(long long) counts->matched);
	if (counts->matched == 1)
		return "It has only one row.";

	/* A new table is empty, but an empty view may have a wrong filter. */
	return kind == RELKIND_VIEW || kind == RELKIND_MATVIEW
			   ? "The view has no rows."
			   : NULL;
}

/*
 * Warn of the rows that were left out for a NULL in partition_by.  The hint
 * lets NULL be a group in each column that had one and is not required anyway.
 */
static void
warn_of_null_groups(const EodDependency *dependency, const EodCounts *counts)
{
	int64 rows = counts->null_groups;
	EodTerms groups = eod_copy_terms(dependency->partition);

	for (int i = 0; i < groups.count; i++)
		if (eod_set_has(counts->null_columns.words, groups.terms[i].column) &&
			!eod_set_has(dependency->required.words, groups.terms[i].column))
			groups.terms[i].nulls = EOD_NULLS_NOT_DISTINCT;
	ereport(
		WARNING,
		errmsg_plural(
			"%lld row of \"%s\" was left out for a NULL in partition_by",
			"%lld rows of \"%s\" were left out for a NULL in partition_by",
			(unsigned long) rows, (long long) rows, dependency->relation->name),
		errdetail(
			"A window's PARTITION BY would keep such rows, as a group of their own."),
		errhint("To check them too, write %s. To leave them out quietly, %s.",
				eod_list_argument("partition_by", dependency->relation, groups),
				dependency->op != 0 ? "name the column in embedding too"
									: "filter them in a view"));
}

/* Were rows left out for a NULL in a column that "embedding" does not name? */
static bool
left_out_unasked(const EodDependency *dependency, const EodCounts *counts,
				 int column)
{
	return eod_set_has(counts->null_columns.words, column) &&
		   !eod_set_has(dependency->named.words, column);
}

/*
 * Write the arguments that give the NULLs of a column a place in the order, for
 * each list that leaves them out.  One list without a place would be enough to
 * lose the rows.
 */
static char *
arguments_with_place(const EodDependency *dependency, int column,
					 EodNulls place)
{
	const char *names[] = {"lhs", "rhs", "partition_by"};
	EodTerms lists[] = {dependency->lhs, dependency->rhs,
						dependency->partition};
	StringInfoData text;

	initStringInfo(&text);
	for (size_t list = 0; list < lengthof(lists); list++)
	{
		EodTerms terms = eod_copy_terms(lists[list]);
		bool changed = false;

		for (int i = 0; i < terms.count; i++)
			if (terms.terms[i].column == column &&
				terms.terms[i].nulls == EOD_NULLS_LEFT_OUT)
			{
				terms.terms[i].nulls = place;
				changed = true;
			}
		if (changed)
			appendStringInfo(
				&text, "%s%s", text.len > 0 ? ", " : "",
				eod_list_argument(names[list], dependency->relation, terms));
	}
	return text.data;
}

/*
 * Under a gap, point out periods that were left out for a NULL at either end.
 * Such a period may be open there, and so overlap others.
 */
static void
warn_of_open_periods(const EodDependency *dependency, const EodCounts *counts)
{
	int start = dependency->rhs.terms[0].column;
	int end = dependency->rhs.terms[1].column;

	if (left_out_unasked(dependency, counts, start))
		ereport(
			WARNING, errmsg("periods whose start is NULL were left out"),
			errhint(
				"If they have no lower bound, write %s. To leave them out quietly, name the column in embedding too.",
				arguments_with_place(dependency, start, EOD_NULLS_FIRST)));
	if (left_out_unasked(dependency, counts, end))
		ereport(NOTICE, errmsg("periods whose end is NULL were left out"),
				errhint("If they are still open, write %s.",
						arguments_with_place(dependency, end, EOD_NULLS_LAST)));
}

void
eod_warn_of_rows_left_out(const EodDependency *dependency,
						  const EodCounts *counts)
{
	if (counts->null_groups > 0)
		warn_of_null_groups(dependency, counts);
	if (dependency->op == EOD_GAP)
		warn_of_open_periods(dependency, counts);
}

void
eod_warn_of_unchecked_rows(const EodDependency *dependency,
						   const EodCounts *counts)
{
	const char *reason = eod_why_vacuous(dependency, counts);

	if (reason != NULL)
		ereport(
			WARNING,
			errmsg(
				"the verdict is vacuous: no two rows of \"%s\" were compared",
				dependency->relation->name),
			errdetail("%s", reason),
			counts->checked > 1
				? errhint(
					  "partition_by should name what the rows of a series share, and not a key.")
				: 0);
	eod_warn_of_rows_left_out(dependency, counts);
}

bool
eod_embedding_is_idle(const EodDependency *dependency, const EodCounts *counts)
{
	EodSet columns = eod_further_columns(dependency);

	eod_set_foreach (column, columns.words, EOD_SET_WORDS)
		if (!eod_column_has_ordering(dependency->relation, column))
			return false;
	return dependency->partition.count == 0 && dependency->conditions == NIL &&
		   !eod_set_is_empty(columns.words, EOD_SET_WORDS) &&
		   !eod_set_overlaps(columns.words, counts->null_columns.words,
							 EOD_SET_WORDS);
}

void
eod_notice_idle_embedding(const EodDependency *dependency,
						  const EodCounts *counts)
{
	EodSet columns = eod_further_columns(dependency);

	if (eod_embedding_is_idle(dependency, counts))
		ereport(
			NOTICE, errmsg("the embedding left out no row that was read"),
			errdetail(
				"The fourth argument, embedding, only leaves out rows with NULLs."),
			errhint("To compare within groups, write partition_by => %s.",
					quote_literal_cstr(
						eod_format_set(dependency->relation, columns.words))));
}

/* Say which columns only hide outliers, and how many rows they cost. */
static void
warn_of_accident(const EodRelation *relation, const EodEmbedding *embedding,
				 const EodAccident *accident)
{
	bool is_part = eod_set_size(accident->columns.words, EOD_SET_WORDS) <
				   eod_set_size(embedding->added.words, EOD_SET_WORDS);

	ereport(
		WARNING,
		errmsg("adding %s to the embedding looks like an accident",
			   eod_format_set(relation, accident->columns.words)),
		errdetail("It leaves out %s of the %s rows%s to be rid of %s. %s",
				  eod_text_number(accident->without.rows - embedding->kept),
				  eod_text_number(accident->without.rows),
				  is_part ? " that the other columns keep," : "",
				  eod_text_count(accident->without.outliers, "outlier"),
				  accident->is_flat
					  ? "In the rows that are left, rhs never rises."
					  : "That is no better than chance."),
		errhint(
			"eod_explain() looks for a cause, and shows the rows at fault."));
}

void
eod_warn_of_embedding(const EodDependency *dependency,
					  const EodVerdict *verdict, const EodEmbedding *embedding)
{
	EodCounts counts = verdict->counts;
	EodAccident accident;

	if (verdict->status == EOD_VALID_WITH)
	{
		if (eod_is_accident(&verdict->scan->rows, embedding, &accident))
			warn_of_accident(dependency->relation, embedding, &accident);
		counts.checked = embedding->kept;
		counts.compared =
			eod_has_pair(&verdict->scan->rows, embedding->added.words);
	}
	eod_warn_of_unchecked_rows(dependency, &counts);
}
