/*
 * mend.h
 *		A value for each stray or NULL, between the good rows around it.
 *
 * A mender proposes the values that eod_diagnose() and the report show.  It
 * changes no row.
 */
#ifndef EOD_MEND_H
#define EOD_MEND_H

#include "series/kinds.h"

typedef struct EodMender EodMender;

/*
 * Make a mender for a series and the kinds that were found with a finder.
 * "type" and "typmod" are those of Y's column, which may be of a domain.  The
 * mender lasts as long as the rows' job.
 */
extern EodMender *eod_mender(const EodSeries *series,
							 const EodBreakFinder *finder,
							 const EodMarks *kinds, Oid type, int32 typmod);

/*
 * Return the mended value for the stray at position "at", as text in the
 * current context.  "stretch" is its mark, whose rows must be asked for in
 * order, from the first.  Strays always have a good row of their group on each
 * side.  Returns NULL if the one before is a NULL that is sorted first or last.
 */
extern char *eod_mend(EodMender *mender, const EodMark *stretch, int64 at);

/*
 * Return a value for a row that was left out for its NULL, and has this "x".
 * It lies between the good rows at two positions, with nothing but strays
 * between those.  Such rows and strays must be asked for in the order of X.
 * Returns NULL unless the two good rows are in one run.
 */
extern char *eod_mend_null(EodMender *mender, int64 before, int64 after,
						   EodNumber x);

#endif
