/*
 * window_partition.h
 *		Read a window's partition into sorted rows, and answer for each row.
 */
#ifndef EOD_WINDOW_PARTITION_H
#define EOD_WINDOW_PARTITION_H

#include "windowapi.h"

#include "order/marks.h"
#include "series/rule.h"
#include "series/step_column.h"

typedef struct EodWindowPartition EodWindowPartition;

/* What a function wants of a partition's rows. */
typedef struct EodWindowRequest
{
	/* Under a rate, X gets the function's third argument as a last key. */
	const EodRule *rule;
	bool measures; /* steps will be measured, so ranks will not do */
} EodWindowRequest;

/* What makes one window function differ from the others. */
typedef struct EodWindowFunction
{
	const char *name; /* for error messages */

	/* Check the arguments at the first row of each partition. */
	EodWindowRequest (*begin)(FunctionCallInfo fcinfo);

	/* Give the answers.  This is not called if all rows are left out. */
	void (*work)(EodWindowPartition *partition, const EodSeries *series,
				 const EodRule *rule);
} EodWindowFunction;

/* What is known of a row.  It is all zeros unless an answer was given. */
typedef struct EodAnswer
{
	bool is_null;	  /* the row was left out, or "work" answered NULL */
	int what;		  /* what the row is marked as, or 0 */
	EodNumber number; /* for a function that returns a number */
} EodAnswer;

/*
 * Return the answer for the window's current row, in the current context.  Y is
 * the function's first argument.  This uses fn_extra and the partition's local
 * memory.
 */
extern EodAnswer eod_answer_for_row(FunctionCallInfo fcinfo,
									const EodWindowFunction *function);

/* For "work": answer for each marked row with what it is marked as. */
extern void eod_answer_marks(EodWindowPartition *partition,
							 const EodSeries *series, const EodMarks *marks);

/*
 * For "work": answer for the row with a row id, at most once.  The answer may
 * have a number only if the request measures.
 */
extern void eod_answer(EodWindowPartition *partition, EodWord id,
					   EodAnswer answer);

#endif
