/*
 * rule_traits.h
 *		The facts in which the ops and the sorts of rule differ.
 *
 * Code that serves any op or rule reads the fact that it needs here, and does
 * not ask which sort it was given.  So a new sort of rule is one more case in
 * eod_traits_of(), which raises an error for a sort that it does not know.
 *
 * The "faults" are the rows that max_error counts and that groups are ranked
 * by: the outliers where there are such, and otherwise the breaks.
 */
#ifndef EOD_RULE_TRAITS_H
#define EOD_RULE_TRAITS_H

#include "order/rows.h"

typedef struct EodRuleTraits
{
	/*
	 * Is it about all pairs of rows, so that what holds still holds when rows
	 * are left out?  Only then can a sweep judge it, and only then are there
	 * outliers, a witness, and embeddings to look for.
	 */
	bool has_outliers;

	/* Does it depend on the row before it alone whether a row is a break? */
	bool needs_only_previous;

	const char *faults_name;	/* in the plural, for messages */
	EodCoverage fault_coverage; /* the rows from which the faults are found */
	const char *step_name;		/* what a report calls the size of a break */
	bool step_follows_desc;		/* under DESC, a report shows a fall as > 0 */
} EodRuleTraits;

/* Look up the facts about an op, or about the "op" of an EodRule. */
static inline EodRuleTraits
eod_traits_of(EodOp op)
{
	switch (op)
	{
		case EOD_OP_ORDER:
		case EOD_OP_STRICT:
		case EOD_OP_COMPATIBLE:
		case EOD_OP_FUNCTIONAL:
			return (EodRuleTraits){.has_outliers = true,
								   .needs_only_previous = true,
								   .faults_name = "outliers",
								   .fault_coverage = EOD_COVERS_FAILING_GROUPS,
								   .step_name = "change"};
		case EOD_STEP:
		case EOD_GAP:
			return (EodRuleTraits){.needs_only_previous = op == EOD_STEP,
								   .faults_name = "breaks",
								   .fault_coverage = EOD_COVERS_BREAKS,
								   .step_name = op == EOD_GAP ? "gap" : "step",
								   .step_follows_desc = true};
		case EOD_OP_COUNTER:
		case EOD_OP_TOTAL:
			return (EodRuleTraits){.faults_name = "breaks",
								   .fault_coverage = EOD_COVERS_FAILING_GROUPS,
								   .step_name = "change"};
		default:
			elog(ERROR, "unrecognized op: %d", op);
	}
}

#endif
