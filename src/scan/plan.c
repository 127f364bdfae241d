/*
 * plan.c
 *		What to read from a relation, and how that becomes rows.
 */
#include "postgres.h"

#include "scan/plan.h"

/* Give each term a key, and return where in a row those end. */
static int
add_keys(EodRowFormat *format, const EodRelation *relation, EodTerms terms,
		 bool ordered)
{
	for (int i = 0; i < terms.count; i++)
	{
		EodTerm term = terms.terms[i];
		Oid type = relation->columns[term.column]->atttypid;

		if (ordered)
			eod_format_add_key(format, term.column, type, term.collation,
							   term.descending);
		else
			eod_format_add_unordered_key(format, term.column, type,
										 term.collation);
		eod_format_place_nulls(format, term.nulls);
	}
	return format->layout.width;
}

/*
 * Its rows always have ids, if only to keep equal ones in order, and no codes.
 */
static void
prepare_sieve(EodPlan *plan, const EodDependency *dependency)
{
	EodRowFormat *format = plan->format;

	format->nsorted = format->layout.id + 1;
	format->layout.width = format->layout.id + 2;
	format->ranked |= format->coded;
	plan->rule = dependency->rule;
	plan->may_give_way = eod_sieve_setting != EOD_SIEVE_ON;
}

EodPlan *
eod_plan(const EodDependency *dependency, const EodRequest *request,
		 size_t memory)
{
	const EodRelation *relation = dependency->relation;
	EodPlan *plan = palloc0(sizeof(EodPlan));
	EodRowFormat *format =
		palloc0(eod_format_size(dependency->partition.count +
								dependency->lhs.count + dependency->rhs.count));
	EodLayout *layout = &format->layout;

	plan->format = format;
	plan->request = *request;
	plan->compared = eod_compared_columns(dependency);
	plan->embedding = dependency->embedding;
	plan->required = dependency->required;
	plan->op = dependency->op;

	layout->x = add_keys(format, relation, dependency->partition,
						 !request->any_group_order);
	layout->y = add_keys(format, relation, dependency->lhs, true);
	layout->pattern = add_keys(format, relation, dependency->rhs, true);
	layout->id = layout->pattern;
	if (!eod_set_is_empty(request->candidates.words, EOD_SET_WORDS))
		layout->id += eod_relation_words(relation);
	layout->width = layout->id;
	if (eod_plan_has_ids(plan))
		layout->width++;
	format->nsorted = request->groups_only ? layout->x : layout->width;
	plan->way = eod_choose_way(relation, plan, memory);
	if (plan->way.sieves)
		prepare_sieve(plan, dependency);
	return plan;
}
