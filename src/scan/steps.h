/*
 * steps.h
 *		How far Y moves from one row to another, and whether that is in bounds.
 *
 * A step counts in the direction that rhs asks for, so a swap's is negative.
 * Only one column of numbers, dates, times or intervals has steps.
 */
#ifndef EOD_STEPS_H
#define EOD_STEPS_H

#include "keys/amount.h"
#include "scan/scan.h"

typedef struct EodBounds
{
	EodAmount least; /* either may be unset */
	EodAmount most;
} EodBounds;

/* Raise 22023 unless the question can have these bounds. */
extern void eod_check_bounds(const EodDependency *dependency, EodBounds bounds);

typedef struct EodStepper EodStepper;

/*
 * NULL if Y has no steps.  The scan must show Y, and the bounds must outlast
 * it.
 */
extern EodStepper *eod_stepper(const EodDependency *dependency,
							   const EodScan *scan, EodBounds bounds);

/* In the column's unit, or days, or seconds.  It is in the current context. */
extern Numeric eod_step(EodStepper *stepper, const EodWord *from,
						const EodWord *to);

/* For people: how the value changed, whatever the direction, like "-3 days". */
extern char *eod_describe_step(EodStepper *stepper, const EodWord *from,
							   const EodWord *to);

/* The step in some unit of its own, quickly and nearly; never NaN. */
extern double eod_rough_step(EodStepper *stepper, const EodWord *from,
							 const EodWord *to);

extern bool eod_step_is_in_bounds(EodStepper *stepper, const EodWord *from,
								  const EodWord *to);

#endif
