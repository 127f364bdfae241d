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
	const EodRule *rule;
	bool measures; /* steps will be measured, so ranks will not do */
	bool takes_x;  /* X gets the function's third argument as a last key */
	bool
		keeps_nulls; /* a row whose Y is NULL is kept for eod_next_null_row() */
} EodWindowRequest;

/* What makes one window function differ from the others. */
typedef struct EodWindowFunction
{
	const char *name; /* for error messages */

	/* Check the arguments at the first row of each partition. */
	EodWindowRequest (*begin)(FunctionCallInfo fcinfo);

	/* Give the answers.  This is not called if all rows are left out. */
	void (*work)(FunctionCallInfo fcinfo, EodWindowPartition *partition,
				 const EodSeries *series, const EodRule *rule);
} EodWindowFunction;

/* What is known of a row.  It is all zeros unless an answer was given. */
typedef struct EodAnswer
{
	bool is_null; /* the row was left out */
	int what;	  /* what the row is marked as, or 0 */
	bool has_number;
	EodNumber number;
	const char *text; /* only if it has no number; or NULL */
} EodAnswer;

/*
 * Return the answer for the window's current row, in the current context.  Y is
 * the function's first argument.  This uses fn_extra and the partition's local
 * memory.
 */
extern EodAnswer eod_answer_for_row(FunctionCallInfo fcinfo,
									const EodWindowFunction *function);

/*
 * For "begin": ask for an op or a rule, after a check against the types of the
 * arguments y and x.  "needs_x" asks for a given x even if the rule does not.
 */
extern EodWindowRequest eod_request_rule(FunctionCallInfo fcinfo,
										 const EodRule *rule, bool needs_x);

/* For "work": answer for each marked row with what it is marked as. */
extern void eod_answer_marks(EodWindowPartition *partition,
							 const EodSeries *series, const EodMarks *marks);

/*
 * For "work": answer for the row with a row id, at most once.  The answer may
 * have a number or a text only if the request measures.
 */
extern void eod_answer(EodWindowPartition *partition, EodWord id,
					   EodAnswer answer);

/* A row that is not among the sorted rows, because its Y is NULL. */
typedef struct EodNullRow
{
	EodWord id;
	EodNumber x; /* as eod_x_step_column() would have it */
} EodNullRow;

/*
 * For "work": is there a row that the request has kept for its NULL, and that
 * comes before a sorted row?  Only the first word of that is read.
 */
extern bool eod_has_null_row(EodWindowPartition *partition,
							 const EodWord *before);

/* Take the first such row.  It is not left out, and may be answered for. */
extern EodNullRow eod_next_null_row(EodWindowPartition *partition);

#endif
