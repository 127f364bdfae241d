/*
 * plan.h
 *		What to read from a relation, and how that becomes rows.
 */
#ifndef EOD_PLAN_H
#define EOD_PLAN_H

#include "keys/key.h"
#include "question/dependency.h"
#include "scan/hints.h"
#include "scan/way.h"
#include "series/breaks.h"

/*
 * The rows that a caller needs.  Each of the last three includes the one
 * before.
 */
typedef enum EodNeed
{
	EOD_NEED_ALL_ROWS,
	EOD_NEED_BREAKS, /* those, the rows before them, and each group's ends */
	EOD_NEED_FAILING_GROUPS, /* all rows of each group that has a break */
	EOD_NEED_WORST_GROUPS /* and if none has, those of the first of the largest
						   */
} EodNeed;

/* What a caller wants beyond the keys.  All zeros asks for nothing. */
typedef struct EodRequest
{
	EodNeed need;		  /* other rows may be skipped; see order/streak.h */
	EodSet candidates;	  /* the columns that patterns cover */
	EodSet shown;		  /* the columns that ids lead back to */
	bool stop_early;	  /* at a violation that no candidate removes */
	bool any_group_order; /* the groups need not come in their own order */
	bool groups_only;	  /* the rows of a group need not be sorted */
} EodRequest;

typedef struct EodPlan
{
	EodRequest request;
	EodSet compared;  /* the columns of the keys */
	EodSet embedding; /* a row with a NULL in these is only counted */
	EodSet required;  /* see EodDependency */
	EodOp op;
	EodRowFormat *format;
	EodWay way;

	/* These are for a sieve. */
	const EodRule *rule;
	EodHints hints;
	bool may_give_way; /* if it does not pay */
} EodPlan;

/* "memory" is what the reading may use, in all processes together. */
extern EodPlan *eod_plan(const EodDependency *dependency,
						 const EodRequest *request, size_t memory);

/* Those that lead back to a row, that is. */
static inline bool
eod_plan_has_ids(const EodPlan *plan)
{
	return !eod_set_is_empty(plan->request.shown.words, EOD_SET_WORDS);
}

#endif
