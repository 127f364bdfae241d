/*
 * suspects.h
 *		Guess from a sample which conditions may be causes.
 */
#ifndef EOD_SUSPECTS_H
#define EOD_SUSPECTS_H

#include "causes/sample.h"
#include "search/chance.h"

/*
 * So many conditions are tried on all rows before we give up.  Each takes a
 * pass over the relation, and a cause is nearly always the first.
 */
#define EOD_MAX_SUSPECTS 3

/* A condition whose rows have many of a sample's outliers. */
typedef struct EodSuspect
{
	char *condition;
	char *item; /* what an embedding needs to leave those rows out */
	EodChoice choice;
} EodSuspect;

/*
 * Fill in the likeliest causes of some outliers, best first, and return their
 * number.  "tally" is of the rows that the draw is from, whose scan must show
 * the candidates.  A cause must explain the "needed" outliers.  The texts are
 * in the current context.
 */
extern int eod_find_suspects(const EodDependency *dependency,
							 const EodDraw *draw, EodTally tally,
							 const EodSet *candidates, int64 needed,
							 EodSuspect *suspects);

#endif
