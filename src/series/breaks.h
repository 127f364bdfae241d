/*
 * breaks.h
 *		Find the sorted rows that do not follow what came before them.
 *
 * A row is a break if it violates the op or the rule together with the row
 * before it in its group.  Under a rule about gaps, each row is a period, and
 * is compared with the earlier period that ends last.  Under FROM, the first
 * row of a group is compared with the rule's number.  A break finder holds what
 * those comparisons need.  The sieve uses one too, on rows as they arrive; it
 * never omits the first row of a group, and so can ignore FROM.
 *
 * Under "counter" and "total", such a comparison finds only the rows that fall
 * or exceed the bound.  kinds.h judges those, and finds the true breaks.
 */
#ifndef EOD_BREAKS_H
#define EOD_BREAKS_H

#include "order/marks.h"
#include "series/float_bounds.h"

/* A rule's bounds, and the columns from which to read the numbers for them. */
typedef struct EodBreakFinder
{
	EodStepBounds given;  /* as the rule has them */
	EodStepBounds bounds; /* the same, unless the rule goes by kinds */
	EodFloatBounds float_bounds;
	EodLayout layout;
	EodStepColumn x;	 /* has steps only for a rate */
	EodStepColumn y;	 /* Y, or under gap a period's start */
	EodStepColumn end;	 /* under gap a period's end, and otherwise Y again */
	EodStepColumn along; /* X, if the rule goes by kinds and X has steps */
} EodBreakFinder;

/*
 * Describe, for eod_check_rule(), the columns whose keys are in the words of a
 * row from "from" up to "to".
 */
extern EodRuleColumns eod_rule_columns(const EodRowFormat *format, int from,
									   int to);

/*
 * Make the break finder for a series.  The rule must have passed
 * eod_check_rule() for its columns.  A rate is measured along the last key of
 * X.
 */
extern EodBreakFinder eod_break_finder(const EodSeries *series,
									   const EodRule *rule);

/* Do the work of eod_violation_at_row() for a rule or an op with bounds. */
extern EodViolation eod_violation_of_bounds(const EodBreakFinder *finder,
											const EodWord *before,
											const EodWord *row);

/*
 * Return the violation that makes a row a break, or EOD_NO_VIOLATION.  "before"
 * is the previous row of its group, or under gap the earlier row with the
 * greatest end.  It is NULL for a group's first row.
 */
static pg_attribute_always_inline EodViolation
eod_violation_at_row(const EodBreakFinder *finder, const EodWord *before,
					 const EodWord *row)
{
	if (finder->bounds.nlimits > 0)
		return eod_violation_of_bounds(finder, before, row);
	return before != NULL ? eod_classify_rows(&finder->layout, before, row) &
								finder->bounds.op
						  : EOD_NO_VIOLATION;
}

/*
 * Does the period in "row" end at least as late as that in "before"?  If so,
 * later periods are to be compared with "row".
 */
extern bool eod_ends_last(const EodBreakFinder *finder, const EodWord *before,
						  const EodWord *row);

/*
 * Mark each break among some sorted rows.  A mark's "what" is an EodViolation.
 * Its "before" is the row that it was compared with, or -1 for a period that
 * ends before it starts and for a first row that breaks FROM.
 */
extern EodMarks eod_find_breaks(const EodRows *rows,
								const EodBreakFinder *finder);

/* The numbers by which a row was compared with the bounds. */
typedef struct EodMeasurement
{
	EodNumber from;		/* where the step starts */
	EodNumber step;		/* or the gap */
	EodNumber distance; /* in X for a rate, and otherwise 0 */
} EodMeasurement;

/*
 * Measure the first row of a mark against the mark's "before", in the current
 * context.  Y must have steps.  A reversed period has no "before", and is
 * measured from its start to its end.  A first row that breaks FROM has none
 * either, and measures 0.
 */
extern EodMeasurement eod_measure_break(const EodBreakFinder *finder,
										EodReadBuffer *buffer,
										const EodMark *mark);

#endif
