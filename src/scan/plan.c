/*
 * plan.c
 *		What to read from a relation, and how that becomes rows.
 */
#include "postgres.h"

#include "scan/plan.h"

/* Give each term a key, from "word" on; returns where they end. */
static int
add_keys(EodPlan *plan, const EodRelation *relation, EodTerms terms, int word,
		 EodCaution caution)
{
	for (int i = 0; i < terms.count; i++)
	{
		EodKey key =
			eod_key_for(relation, terms.terms[i], word, caution.rank_numeric);

		plan->keys[plan->nkeys++] = key;
		plan->ranked |= key.kind == EOD_KEY_RANKED;
		word += key.nwords;
	}
	return word;
}

EodPlan *
eod_plan(const EodDependency *dependency, const EodRequest *request,
		 EodCaution caution)
{
	const EodRelation *relation = dependency->relation;
	EodPlan *plan =
		palloc0(eod_plan_size(dependency->partition.count +
							  dependency->lhs.count + dependency->rhs.count));
	EodLayout *layout = &plan->layout;

	plan->request = *request;
	plan->compared = eod_compared_columns(dependency);
	plan->embedding = dependency->embedding;
	plan->op = dependency->op;
	plan->whole_tuples = relation->addressable && relation->all_readable &&
						 !caution.name_columns;

	layout->x = add_keys(plan, relation, dependency->partition, 0, caution);
	layout->y = add_keys(plan, relation, dependency->lhs, layout->x, caution);
	layout->pattern =
		add_keys(plan, relation, dependency->rhs, layout->y, caution);
	layout->id = layout->pattern;
	if (!eod_set_is_empty(request->candidates.words, EOD_SET_WORDS))
		layout->id += eod_relation_words(relation);
	layout->width = layout->id;
	if (!eod_set_is_empty(request->shown.words, EOD_SET_WORDS))
		layout->width++;
	return plan;
}
