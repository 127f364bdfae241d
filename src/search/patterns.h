/*
 * patterns.h
 *		The NULL patterns of the rows, and how many rows have each.
 *
 * That is all it takes to say how many rows an embedding keeps.  An entry is a
 * row with no keys, whose id is its number of rows.  Where there are very many
 * patterns, one of them may have several entries.
 */
#ifndef EOD_PATTERNS_H
#define EOD_PATTERNS_H

#include "order/rows.h"

/* The entries last as long as "job", and take a share of its spare memory. */
extern EodRows eod_count_patterns(EodJob *job, const EodRows *rows);

#endif
