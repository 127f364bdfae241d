/*
 * breaks.h
 *		Find the sorted rows that do not follow what came before them.
 */
#ifndef EOD_BREAKS_H
#define EOD_BREAKS_H

#include "order/marks.h"
#include "series/float_bounds.h"

/* A test, and where rows have the values for it. */
typedef struct EodBreakFinder
{
	EodStepBounds bounds;
	EodFloatBounds float_bounds;
	EodLayout layout;
	EodStepColumn x; /* only for a rate */
	EodStepColumn
		y; /* under gap, the start; it has no steps if a list has none */
	EodStepColumn end; /* only under gap, and otherwise the same as y */
} EodBreakFinder;

/* What a rule needs to know of the keys from word "from" to before "to". */
extern EodRuleColumns eod_rule_columns(const EodRowFormat *format, int from,
									   int to);

/* The rule must suit the rows.  A rate is along the last key of X. */
extern EodBreakFinder eod_break_finder(const EodSeries *series,
									   const EodRule *rule);

/* The rest of the function that follows. */
extern EodViolation eod_violation_of_bounds(const EodBreakFinder *finder,
											const EodWord *before,
											const EodWord *row);

/*
 * What a row is to the row before it in its group, which is NULL if it is the
 * first.  Under gap, that is the row before it with the greatest end.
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

/* Under gap: does a row take the place of "before" for those that follow? */
extern bool eod_ends_last(const EodBreakFinder *finder, const EodWord *before,
						  const EodWord *row);

/*
 * A mark's "what" is an EodViolation, and "before" is -1 for a reversed period.
 */
extern EodMarks eod_find_breaks(const EodRows *rows,
								const EodBreakFinder *finder);

/* A break's positions and what was measured, in the current context. */
typedef struct EodMeasurement
{
	EodNumber from;
	EodNumber step;
	EodNumber distance;
} EodMeasurement;

/*
 * Y must have steps.  A reversed period is measured from its start to its end.
 */
extern EodMeasurement eod_measure_break(const EodBreakFinder *finder,
										EodReadBuffer *buffer,
										const EodMark *mark);

#endif
