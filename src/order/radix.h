/*
 * radix.h
 *		Sort rows of words in memory.
 */
#ifndef EOD_RADIX_H
#define EOD_RADIX_H

#include "job.h"
#include "order/set.h"

/* Work space of under 1 MB, which successive sorts share. */
typedef struct EodRadix EodRadix;

/*
 * Make the work space for rows that have "width" words, and are to be sorted on
 * the first "nkeys" of them.
 */
extern EodRadix *eod_radix_begin(EodJob *job, int width, int nkeys);

/* Sort rows in place.  Rows with equal keys may end up in any order. */
extern void eod_radix_sort(EodRadix *radix, EodWord *rows, size_t count);

/* Free the work space before its job ends. */
extern void eod_radix_end(EodRadix *radix);

#endif
