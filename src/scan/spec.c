/*
 * spec.c
 *		What a scan is to read, and what kind of sorted rows it makes of that.
 *
 * Each item of partition_by, lhs and rhs becomes a key, in that order.  The
 * request decides whether a NULL pattern and an id follow the keys.
 */
#include "postgres.h"

#include "scan/spec.h"

/* Describe a key for each item of a list at "keys"; returns the next place. */
static EodKeySpec *
describe_keys(EodKeySpec *keys, const EodRelation *relation, EodTerms terms,
			  bool unordered)
{
	for (int i = 0; i < terms.count; i++)
	{
		EodTerm term = terms.terms[i];

		*keys++ = (EodKeySpec){.column = term.column,
							   .type = relation->columns[term.column]->atttypid,
							   .collation = term.collation,
							   .descending = term.descending,
							   .unordered = unordered,
							   .nulls = term.nulls};
	}
	return keys;
}

static EodSet
columns_of(const List *conditions)
{
	EodSet columns = {{0}};
	ListCell *cell;

	foreach (cell, conditions)
		eod_set_add(columns.words, ((EodCondition *) lfirst(cell))->column);
	return columns;
}

EodScanSpec *
eod_scan_spec(const EodDependency *dependency, const EodRequest *request)
{
	const EodRelation *relation = dependency->relation;
	EodScanSpec *spec = palloc(sizeof(EodScanSpec));
	EodFormatSpec parts = {.ngroup = dependency->partition.count,
						   .nx = dependency->lhs.count,
						   .ny = dependency->rhs.count,
						   .sorts_groups_only = request->groups_only};
	EodKeySpec *keys =
		palloc((parts.ngroup + parts.nx + parts.ny) * sizeof(EodKeySpec));
	EodKeySpec *next;

	*spec = (EodScanSpec){.request = *request,
						  .compared = eod_compared_columns(dependency),
						  .embedding = dependency->embedding,
						  .required = dependency->required,
						  .tested = columns_of(dependency->conditions),
						  .filter = eod_filter_of(dependency->conditions),
						  .dated = columns_of(dependency->new_rows),
						  .is_new = eod_filter_of(dependency->new_rows),
						  .op = dependency->op};

	next = describe_keys(keys, relation, dependency->partition,
						 request->any_group_order);
	next = describe_keys(next, relation, dependency->lhs, false);
	describe_keys(next, relation, dependency->rhs, false);
	if (!eod_set_is_empty(request->candidates.words, EOD_SET_WORDS))
		parts.pattern_words = eod_relation_words(relation);
	Assert(spec->is_new == NIL || parts.pattern_words == 0);
	if (spec->is_new != NIL)
		parts.pattern_words = 1;
	parts.has_id = eod_spec_has_ids(spec);
	spec->format = eod_row_format(keys, parts);
	return spec;
}
