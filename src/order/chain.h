/*
 * chain.h
 *		The most rows on which a dependency holds; the rest are the outliers.
 *
 * The work takes the spare memory of the rows' job, and the answer does not
 * depend on how much that is.
 */
#ifndef EOD_CHAIN_H
#define EOD_CHAIN_H

#include "order/rows.h"

extern int64 eod_count_outliers(const EodRows *rows);

/*
 * The same with Y in the opposite direction.  Once the count is known to be
 * above "limit", it may stop and return anything above that.
 */
extern int64 eod_count_opposite(const EodRows *rows, int64 limit);

/* One smallest set of outliers.  It lasts as long as the rows' job. */
typedef struct EodOutliers
{
	int64 count;
	EodSpool *ranges; /* of EodRange, the last one first */
} EodOutliers;

extern EodOutliers eod_find_outliers(const EodRows *rows);

/* The error of an approximate dependency. */
static inline float8
eod_error(int64 outliers, int64 rows)
{
	return rows > 0 ? (float8) outliers / (float8) rows : 0;
}

/*
 * Finds outliers by their positions, which must be asked for in rising order.
 */
typedef struct EodOutlierCursor
{
	EodWindow window;
	uint64 offset; /* of the current range */
	EodRange range;
} EodOutlierCursor;

static inline EodOutlierCursor
eod_outlier_cursor(EodJob *job, const EodOutliers *outliers)
{
	return (EodOutlierCursor){
		.window = eod_window(job, outliers->ranges, EOD_BLOCK_BYTES),
		.offset = eod_spool_size(outliers->ranges)};
}

#define EOD_NO_OUTLIER PG_INT64_MAX

/* The first outlier that is not before a position, or EOD_NO_OUTLIER. */
static inline int64
eod_next_outlier(EodOutlierCursor *cursor, int64 position)
{
	while (cursor->range.end <= position)
	{
		if (cursor->offset == 0)
			return EOD_NO_OUTLIER;
		cursor->offset -= sizeof(EodRange);
		cursor->range = *(const EodRange *) eod_window_at(
			&cursor->window, cursor->offset, sizeof(EodRange));
	}
	return Max(position, cursor->range.first);
}

#endif
