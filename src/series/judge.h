/*
 * judge.h
 *		Give each row of one group its kind.
 *
 * The caller begins a group, adds its rows in order, and ends it.  The kinds
 * can be taken in the same order, but a row's kind may not be ready until some
 * thousands of rows later.  All kinds that are ready must be taken before the
 * next row is added.
 *
 * One call may weigh thousands of rows, whose values may be large, so any call
 * may reset the judge's scratch memory.
 */
#ifndef EOD_JUDGE_H
#define EOD_JUDGE_H

#include "series/kind_table.h"
#include "series/pace.h"

/* The most successive strays.  A longer stretch is taken for a new level. */
#define EOD_MAX_STRETCH 2000

typedef struct EodJudge EodJudge;

/*
 * Make a judge for a finder's rule and its Y, which has steps, in groups of at
 * most "most_rows" rows.  It lasts as long as "scratch", which is from
 * eod_job_begin_scratch(), and whose scratch context must be current in each
 * call.
 */
extern EodJudge *eod_judge_create(EodJob *scratch, const EodBreakFinder *finder,
								  int64 most_rows);

/* Start on a group with this pace, and forget any earlier one. */
extern void eod_judge_begin(EodJudge *judge, EodPace pace);

/* Add the group's next sorted row.  The judge copies what it needs. */
extern void eod_judge_add(EodJudge *judge, const EodWord *words);

/*
 * Pass over rows that are too far from any fall to have a kind.  The caller
 * promises that no row falls from the next one to add until before row "fall",
 * counted from 0 in the group.  Returns the row to add next.  The rows that are
 * passed over have no kind, and eod_judge_take() leaves them out.  A counter
 * can jump anywhere, so none of its rows are passed over.
 */
extern int64 eod_judge_skip(EodJudge *judge, int64 fall);

/* Say that the group has no more rows, so that all kinds become ready. */
extern void eod_judge_end(EodJudge *judge);

/* Get the next row's kind.  Returns false if that is not ready. */
extern bool eod_judge_take(EodJudge *judge, EodKind *kind);

#endif
