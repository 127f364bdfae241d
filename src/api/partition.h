/*
 * partition.h
 *		What all window functions share: read a partition into sorted rows, and
 *		give each row its answer.
 */
#ifndef EOD_PARTITION_H
#define EOD_PARTITION_H

#include "windowapi.h"

#include "order/marks.h"
#include "series/scale.h"

typedef struct EodPartition EodPartition;

typedef struct EodWindowFunction
{
	const char *name;

	/* Raise an error unless the call's arguments will do.  Once for each
	 * partition. */
	void (*begin)(EodPartition *partition, FunctionCallInfo fcinfo);

	/* Give the answers.  This is not called if no row has a Y. */
	void (*work)(EodPartition *partition, const EodSeries *series);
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

/* For "begin": the op for the sorted rows, and whether Y will be measured. */
extern void eod_partition_ask(EodPartition *partition, EodOp op, bool measures);

/* For "work": answer for all marked rows, or for the row with an id. */
extern void eod_answer_marks(EodPartition *partition, const EodSeries *series,
							 const EodMarks *marks);
extern void eod_answer(EodPartition *partition, EodWord id, EodAnswer answer);

#endif
