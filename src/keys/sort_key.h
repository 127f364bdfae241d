/*
 * sort_key.h
 *		Byte strings that compare by memcmp() as their values do by ORDER BY.
 *
 * Strings have such images under the C collation and under ICU's, and bytea is
 * its own.  Images can be radix sorted, with no call to a comparison function.
 */
#ifndef EOD_SORT_KEY_H
#define EOD_SORT_KEY_H

#include "keys/key.h"
#include "order/spool.h"

typedef struct EodBytes
{
	const char *data;
	size_t length;
} EodBytes;

typedef struct EodImager EodImager;

/* NULL if values of this type and collation have no images. */
extern EodImager *eod_imager_begin(EodJob *job, const EodKey *key);

/* Is each value its own image? */
extern bool eod_images_are_values(const EodImager *imager);

/* The image of a varlena's content; it lasts until the next call. */
extern EodBytes eod_image(EodImager *imager, EodBytes content);

/* Only its first bytes, as a number; values with equal ones may still differ.
 */
extern EodWord eod_image_prefix(EodImager *imager, EodBytes content);

#endif
