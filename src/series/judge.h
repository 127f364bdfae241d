/*
 * judge.h
 *		Give each row of one group its kind.
 *
 * Rows are added in order, and their kinds can be taken in the same order, up
 * to some thousands of rows later.  All kinds that are ready must be taken
 * before the next row is added.  One call may weigh thousands of rows, whose
 * values may be large, so any call may reset the judge's scratch memory.
 */
#ifndef EOD_JUDGE_H
#define EOD_JUDGE_H

#include "series/kind_table.h"
#include "series/step_column.h"

/* The most strays in a row.  A longer stretch is taken for a new level. */
#define EOD_MAX_STRETCH 2000

typedef struct EodJudge EodJudge;

/*
 * A judge for the groups of some sorted rows, one at a time.  It lasts as long
 * as the scratch part of a job, whose context must be current in each call.
 */
extern EodJudge *eod_judge_create(EodJob *scratch, const EodStepColumn *column,
								  int64 most_rows);

extern void eod_judge_begin(EodJudge *judge);
extern void eod_judge_add(EodJudge *judge, const EodWord *words);

/*
 * No row falls from the next one up to before the one with this number.  If
 * many of those cannot have a kind, pass over them.  Returns the next row to
 * add.
 */
extern int64 eod_judge_skip(EodJudge *judge, int64 fall);

/* There are no more rows, so all kinds become ready. */
extern void eod_judge_end(EodJudge *judge);

/* Get the next row's kind; false if that is not ready. */
extern bool eod_judge_take(EodJudge *judge, EodKind *kind);

#endif
