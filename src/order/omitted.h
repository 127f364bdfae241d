/*
 * omitted.h
 *		Count the rows that are omitted from a set of sorted rows.
 *
 * Unless sorted rows cover all rows (see EodCoverage in rows.h), some rows that
 * have no fault may be omitted.  Rows are only ever omitted between two stored
 * rows of one group, and each omitted row, like the stored row after it, is
 * known to follow its predecessor without a break.  So that the omitted rows
 * can still be counted, each stored row then has one more word after its id.
 */
#ifndef EOD_OMITTED_H
#define EOD_OMITTED_H

#include "order/rows.h"

/*
 * The bits of that word.  The low 32 belong to the code that omits the rows.
 * The two flags mark the stored rows on either side of zero or more omitted
 * ones, and one of those two rows has their number in its highest bits.
 */
#define EOD_BEFORE_OMITTED (UINT64CONST(1) << 32)
#define EOD_AFTER_OMITTED (UINT64CONST(1) << 33)
#define EOD_OMITTED_COUNT_SHIFT 34
#define EOD_MAX_OMITTED ((1 << (64 - EOD_OMITTED_COUNT_SHIFT)) - 1)

/* Do rows of this layout have that word? */
static inline bool
eod_may_omit_rows(const EodLayout *layout)
{
	return layout->width > layout->id + 1;
}

/* A row's word about omitted rows, or 0 if it has none. */
static inline EodWord
eod_omission_word(const EodLayout *layout, const EodWord *row)
{
	return eod_may_omit_rows(layout) ? row[layout->id + 1] : 0;
}

/*
 * Draw a lot for a row from its id or its position: a number that is spread
 * evenly below EOD_ALL_LOTS.  A sample takes the rows whose lots are below some
 * limit, and a scan can be asked not to omit those.
 */
#define EOD_ALL_LOTS (UINT64CONST(1) << 32)

static inline uint64
eod_lot_of(EodWord id)
{
	return eod_hash_words(&id, 1);
}

/* Return the limit below which about "size" of so many rows have their lots. */
static inline uint64
eod_limit_of_lots(int64 size, int64 rows)
{
	Assert(size >= 0);
	return size < rows ? EOD_ALL_LOTS * size / rows : EOD_ALL_LOTS;
}

/*
 * Count the rows, stored and omitted, that a range stands for.  The range must
 * not start or end between the two rows around omitted ones.
 */
extern int64 eod_count_rows(const EodRows *rows, EodReadBuffer *buffer,
							EodRange range);

/* Count the omitted rows that have no NULL in the columns of "added". */
extern int64 eod_count_omitted(const EodRows *rows, const EodWord *added);

#endif
