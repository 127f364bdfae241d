/*
 * review.h
 *		Check the rows that were being written when a validation began.
 *
 * guard.c explains why a validation needs this, and why it is enough.
 */
#ifndef EOD_REVIEW_H
#define EOD_REVIEW_H

#include "utils/snapshot.h"

/* The moment at which a validation begins. */
typedef struct EodCut
{
	Snapshot snapshot;

	/* A transaction is "early" if its ID is before this one. */
	TransactionId first_late;

	/* No ID from this one on was in use while an early writer still ran. */
	TransactionId first_later;
} EodCut;

/*
 * Wait for all who are writing to the leaves at this moment, which blocks
 * nobody.  "leaves" has an EodTriggerPlace for each, locked against DDL.
 */
extern void eod_wait_for_writers(const List *leaves);

/* Make a cut of the active snapshot, which must be new, and wait likewise. */
extern EodCut eod_make_cut(const List *leaves);

/*
 * Review the rows that early transactions wrote to the leaves, and that the
 * cut's snapshot does not see.  Returns false if one of them may be in conflict
 * with another row, in which case the validation must begin again.
 */
extern bool eod_review(const List *leaves, const EodCut *cut);

#endif
