/*
 * mend.h
 *		A value for each stray, between the good rows around it.
 */
#ifndef EOD_MEND_H
#define EOD_MEND_H

#include "order/marks.h"
#include "series/step_column.h"

typedef struct EodMender EodMender;

/*
 * "type" and "typmod" are those of Y's column.  The mender lasts as long as the
 * rows' job.
 */
extern EodMender *eod_mender(const EodSeries *series, Oid type, int32 typmod);

/*
 * A value that the column can hold, as text in the current context.  It is NULL
 * if the good row before is a NULL that has a place.  The rows
 * of a stretch must be asked for in order, from its first.
 */
extern char *eod_mend(EodMender *mender, const EodMark *stretch, int64 at);

#endif
