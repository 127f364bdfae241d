/*
 * rows.h
 *		The sorted rows of a dependency, which can be read again and again.
 */
#ifndef EOD_ROWS_H
#define EOD_ROWS_H

#include "order/row.h"
#include "order/spool.h"

typedef struct EodRows
{
	EodJob *job;
	EodLayout layout;
	EodOp op;
	EodSpool *spool;
	int64 count;
} EodRows;

/* pfree() closes the stream. */
static inline EodStream *
eod_rows_stream(const EodRows *rows)
{
	return eod_spool_stream(rows->spool, rows->layout.width, 0, rows->count);
}

/*
 * Work that cannot spill may have seven eighths of the budget, once the rows
 * have been evicted.  The rest is for what a scan keeps beside its rows.
 */
static inline size_t
eod_room_in(size_t budget)
{
	return budget / 8 * 7;
}

/* Raise 54000, naming the setting that such work needs. */
extern void eod_refuse_room(const EodJob *job, const char *work, size_t bytes);

/*
 * Make room for such work, evicting the rows if need be, or refuse it.  No
 * stream may be open on the rows.
 */
extern void eod_rows_make_room(const EodRows *rows, const char *work,
							   size_t bytes);

#endif
