/*
 * mend.h
 *		A value for each stray, between the good rows around it.
 *
 * A mender proposes the values that eod_diagnose() and the report show.  It
 * changes no row.
 */
#ifndef EOD_MEND_H
#define EOD_MEND_H

#include "order/marks.h"
#include "series/step_column.h"

typedef struct EodMender EodMender;

/*
 * Make a mender for a series whose Y has steps.  "type" and "typmod" are those
 * of Y's column, which may be of a domain.  The mender lasts as long as the
 * rows' job.
 */
extern EodMender *eod_mender(const EodSeries *series, Oid type, int32 typmod);

/*
 * Return the mended value for the stray at position "at", as text in the
 * current context.  "stretch" is its mark, whose rows must be asked for in
 * order, from the first.  Strays always have a good row of their group on each
 * side.  Returns NULL if the one before is a NULL that is sorted first or last.
 */
extern char *eod_mend(EodMender *mender, const EodMark *stretch, int64 at);

#endif
