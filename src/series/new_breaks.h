/*
 * new_breaks.h
 *		Tell the breaks that new rows have brought from those that were there.
 *
 * The rows here come from a scan of a dependency that has new_rows.  Their
 * pattern is one word, which is EOD_NEW_ROW or 0.
 */
#ifndef EOD_NEW_BREAKS_H
#define EOD_NEW_BREAKS_H

#include "series/kinds.h"

/*
 * Of the marks that eod_find_all_breaks() made for a series, keep those on the
 * rows that would not be breaks if there were only the old rows.
 */
extern EodMarks eod_find_new_breaks(const EodSeries *series,
									const EodBreakFinder *finder,
									const EodMarks *breaks);

/*
 * Count the new rows, omitted ones included.  Sets *compared to whether any of
 * them shares its group with another row.
 */
extern int64 eod_count_new_rows(const EodRows *rows, bool *compared);

#endif
