/*
 * rule.h
 *		What each row must be to the row before it, and the test for that.
 */
#ifndef EOD_RULE_H
#define EOD_RULE_H

#include "order/marks.h"
#include "series/amount.h"
#include "series/scale.h"

typedef struct EodRule
{
	EodOp op;

	/* Where X differs, the least step replaces the op, and the most adds to it.
	 */
	EodAmount least;
	EodAmount most;
} EodRule;

/* Raise 22023 unless a Y of so many columns can have the rule's bounds. */
extern void eod_check_rule(const EodRule *rule, int ncolumns, const char *name,
						   Oid type);

/* A mark's "what" is an EodViolation, and "before" the row that it does not
 * follow. */
extern EodMarks eod_find_breaks(const EodSeries *series, const EodRule *rule);

#endif
