/*
 * pair_list.h
 *		List the violating pairs of sorted rows.
 */
#ifndef EOD_PAIR_LIST_H
#define EOD_PAIR_LIST_H

#include "order/rows.h"

/* Called for each pair.  The rows last only for the call. */
typedef void (*EodPairVisitor)(void *arg, EodViolation violation,
							   const EodWord *first, const EodWord *second);

/*
 * Visit each pair that the rows' op forbids once, in the order of its second
 * row, up to "max_pairs".  Returns whether there were no more.  The time is
 * that of a sweep, plus a constant for each pair visited.
 */
extern bool eod_list_pairs(const EodRows *rows, int64 max_pairs,
						   EodPairVisitor visitor, void *arg);

#endif
