/*
 * review.h
 *		Check the rows that were being written when a validation began.
 *
 * guard.c explains why a validation needs this, and why it is enough.
 */
#ifndef EOD_REVIEW_H
#define EOD_REVIEW_H

#include "job.h"

/* The moment at which a validation begins. */
typedef struct EodCut
{
	Snapshot snapshot;

	/*
	 * The early writers are among the transactions that had an ID before this
	 * one, and have ended for the snapshot that was taken after the wait.  We
	 * treat all of those as early.  The caller unregisters that snapshot.
	 */
	TransactionId first_late;
	Snapshot afterwards;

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
 * Review the rows that the early writers wrote to the leaves.  Returns false if
 * one of them may be in conflict with another row, in which case the validation
 * must begin again.
 */
extern bool eod_review(EodJob *job, const List *leaves, const EodCut *cut);

#endif
