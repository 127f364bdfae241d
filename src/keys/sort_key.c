/*
 * sort_key.c
 *		Byte strings that compare by memcmp() as their values do by ORDER BY.
 */
#include "postgres.h"

#include "utils/fmgroids.h"

#include "compat.h"
#include "keys/sort_key.h"

#define FIRST_CAPACITY ((size_t) 128)

struct EodImager
{
	bool padded;		/* char(n), whose trailing spaces do not count */
	pg_locale_t locale; /* NULL if the bytes compare as they are */
	char *buffer;
	size_t capacity;
};

EodImager *
eod_imager_begin(EodJob *job, const EodKey *key)
{
	Oid function = eod_comparison_function(key->type);
	pg_locale_t locale = NULL;
	EodImager *imager;

	if (function != F_BTTEXTCMP && function != F_BPCHARCMP &&
		function != F_BYTEACMP)
		return NULL;
	if (function != F_BYTEACMP && !eod_collation_is_bytewise(key->collation))
	{
		locale = eod_locale_with_sort_keys(key->collation);
		if (locale == NULL)
			return NULL;
	}

	imager = eod_job_alloc(job, sizeof(EodImager));
	imager->padded = function == F_BPCHARCMP;
	imager->locale = locale;
	imager->capacity = FIRST_CAPACITY;
	imager->buffer = eod_job_alloc(job, imager->capacity);
	return imager;
}

/*
 * A deterministic collation breaks ties by the bytes, so those follow the sort
 * key and the zero that ends it.
 */
static EodBytes
collate(EodImager *imager, EodBytes text)
{
	size_t tail = imager->locale->deterministic ? text.length : 0;

	for (;;)
	{
		size_t length = 1 + eod_sort_key(imager->locale, text.data, text.length,
										 imager->buffer, imager->capacity);

		if (length + tail <= imager->capacity)
		{
			memcpy(imager->buffer + length, text.data, tail);
			return (EodBytes){imager->buffer, length + tail};
		}
		imager->capacity = length + tail;
		imager->buffer = repalloc(imager->buffer, imager->capacity);
	}
}

static EodBytes
unpad(const EodImager *imager, EodBytes content)
{
	while (imager->padded && content.length > 0 &&
		   content.data[content.length - 1] == ' ')
		content.length--;
	return content;
}

bool
eod_images_are_values(const EodImager *imager)
{
	return !imager->padded && imager->locale == NULL;
}

EodBytes
eod_image(EodImager *imager, EodBytes content)
{
	content = unpad(imager, content);
	return imager->locale != NULL ? collate(imager, content) : content;
}

EodWord
eod_image_prefix(EodImager *imager, EodBytes content)
{
	EodWord bytes = 0;

	content = unpad(imager, content);
	if (imager->locale != NULL)
		eod_sort_key_prefix(imager->locale, content.data, content.length,
							(char *) &bytes, sizeof(bytes));
	else
		memcpy(&bytes, content.data, Min(content.length, sizeof(bytes)));
	return pg_ntoh64(bytes);
}
