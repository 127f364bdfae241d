/*
 * patterns.h
 *		The NULL patterns of the rows, and how many rows have each.
 *
 * That is all it takes to say how many rows an embedding keeps.  An entry has
 * the form of a row with no keys: a pattern, and in place of the row id the
 * number of rows that have it.  Where there are very many patterns, one of them
 * may have several entries.
 */
#ifndef EOD_PATTERNS_H
#define EOD_PATTERNS_H

#include "order/rows.h"

/*
 * Count the patterns of some rows, omitted ones included.  The entries are in
 * no order.  They last as long as "job", and take up to half of its spare
 * memory.
 */
extern EodRows eod_count_patterns(EodJob *job, const EodRows *rows);

#endif
