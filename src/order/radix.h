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

/* Rows have "width" words, and are sorted on the first "nkeys" of them. */
extern EodRadix *eod_radix_begin(EodJob *job, int width, int nkeys);
extern void eod_radix_sort(EodRadix *radix, EodWord *rows, size_t count);
extern void eod_radix_end(EodRadix *radix);

#endif
