/*
 * breaks.h
 *		Find the sorted rows that do not follow what came before them.
 */
#ifndef EOD_BREAKS_H
#define EOD_BREAKS_H

#include "order/marks.h"
#include "series/rough.h"

/* A test, and where rows have the values for it. */
typedef struct EodTester
{
	EodTest test;
	EodRoughBounds rough;
	EodLayout layout;
	EodScale x;	  /* only for a rate */
	EodScale y;	  /* under gap, the start; it has no steps if a list has none */
	EodScale end; /* only under gap, and otherwise the same as y */
} EodTester;

/* What a rule needs to know of the keys from word "from" to before "to". */
extern EodRuleColumns eod_rule_columns(const EodRowFormat *format, int from,
									   int to);

/* The rule must suit the rows.  A rate is along the last key of X. */
extern EodTester eod_tester(const EodSeries *series, const EodRule *rule);

/* The rest of the function that follows. */
extern EodViolation eod_test_bounds(const EodTester *tester,
									const EodWord *before, const EodWord *row);

/*
 * What a row is to the row before it in its group, which is NULL if it is the
 * first.  Under gap, that is the row before it with the greatest end.
 */
static pg_attribute_always_inline EodViolation
eod_test_row(const EodTester *tester, const EodWord *before, const EodWord *row)
{
	if (tester->test.nlimits > 0)
		return eod_test_bounds(tester, before, row);
	return before != NULL ? eod_classify_rows(&tester->layout, before, row) &
								tester->test.op
						  : EOD_NO_VIOLATION;
}

/* Under gap: does a row take the place of "before" for those that follow? */
extern bool eod_ends_last(const EodTester *tester, const EodWord *before,
						  const EodWord *row);

/*
 * A mark's "what" is an EodViolation, and "before" is -1 for a reversed period.
 */
extern EodMarks eod_find_breaks(const EodRows *rows, const EodTester *tester);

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
extern EodMeasurement eod_measure_break(const EodTester *tester,
										EodWindow *window, const EodMark *mark);

#endif
