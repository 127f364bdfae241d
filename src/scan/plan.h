/*
 * plan.h
 *		What to read from a relation, and how that becomes rows.
 */
#ifndef EOD_PLAN_H
#define EOD_PLAN_H

#include "keys/key.h"
#include "question/dependency.h"
#include "scan/way.h"

/* What a caller wants beyond the keys.  All zeros asks for nothing. */
typedef struct EodRequest
{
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
} EodPlan;

/* "memory" is what the reading may use, in all processes together. */
extern EodPlan *eod_plan(const EodDependency *dependency,
						 const EodRequest *request, size_t memory);

static inline bool
eod_plan_has_ids(const EodPlan *plan)
{
	return plan->format->layout.id < plan->format->layout.width;
}

#endif
