/*
 * passed_rows.h
 *		Write down what a sieve lets pass, in a form that any process can read.
 *
 * eod_collect_passed_rows() in sieve.h reads it back.
 */
#ifndef EOD_PASSED_ROWS_H
#define EOD_PASSED_ROWS_H

#include "order/spool.h"
#include "sieve/group_bytes.h"
#include "sieve/group_table.h"

typedef struct EodPassedRows
{
	EodLayout layout;
	EodSpool *spool;
	EodWord *tallies; /* a small cache of NULL patterns, each with a count */
} EodPassedRows;

/* Begin with no rows.  Beyond "memory" bytes, they go to a temporary file. */
extern EodPassedRows eod_passed_rows_begin(EodJob *job, const EodLayout *layout,
										   size_t memory);

/*
 * Add a row, of which the words from X on count, with the bytes of its group.
 */
extern void eod_pass_row(EodPassedRows *passed, EodGroupBytes group,
						 const EodWord *row);

/* Count the NULL pattern of a row that is omitted. */
extern void eod_count_pattern(EodPassedRows *passed, const EodWord *pattern);

/* Return all that was added, as a stream of single words. */
extern EodStream *eod_passed_rows_stream(EodPassedRows *passed);

#endif
