/*
 * window_partition.h
 *		What all window functions share: read a partition into sorted rows, and
 *		give each row its answer.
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
	const EodRule
		*rule;	   /* for a rate, X gets the third argument as a last key */
	bool measures; /* the positions of its values will be needed */
} EodWindowRequest;

typedef struct EodWindowFunction
{
	const char *name;

	/*
	 * Read the call's arguments, or raise an error.  Once for each partition.
	 */
	EodWindowRequest (*begin)(FunctionCallInfo fcinfo);

	/* Give the answers.  This is not called if no row has a Y. */
	void (*work)(EodWindowPartition *partition, const EodSeries *series,
				 const EodRule *rule);
} EodWindowFunction;

/* What is known of a row.  It is all zeros unless an answer was given. */
typedef struct EodAnswer
{
	bool is_null; /* its Y is NULL, or it was given that */
	int what;	  /* of its mark */
	EodNumber number;
} EodAnswer;

/*
 * The answer for the current row, in the current context.  Y is the function's
 * first argument.
 */
extern EodAnswer eod_answer_for_row(FunctionCallInfo fcinfo,
									const EodWindowFunction *function);

/* For "work": answer for all marked rows, or for the row with an id. */
extern void eod_answer_marks(EodWindowPartition *partition,
							 const EodSeries *series, const EodMarks *marks);
extern void eod_answer(EodWindowPartition *partition, EodWord id,
					   EodAnswer answer);

#endif
