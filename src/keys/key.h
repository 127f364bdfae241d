/*
 * key.h
 *		Turn values into words that compare as the values do.
 *
 * For the common fixed-width types the key is computed from the value alone.
 * Any other type is ranked: see ranker.h.
 */
#ifndef EOD_KEY_H
#define EOD_KEY_H

#include <math.h>

#include "port/pg_bswap.h"
#include "utils/uuid.h"

#include "order/row.h"

typedef enum EodKeyKind
{
	EOD_KEY_BOOL,
	EOD_KEY_CHAR,
	EOD_KEY_INT16,
	EOD_KEY_INT32,
	EOD_KEY_INT64,
	EOD_KEY_OID,
	EOD_KEY_UINT64,
	EOD_KEY_FLOAT4,
	EOD_KEY_FLOAT8,
	EOD_KEY_UUID,
	EOD_KEY_NUMERIC, /* unless a value has too many digits */
	EOD_KEY_CODED,	 /* only equality counts; ranked if there are many values */
	EOD_KEY_RANKED
} EodKeyKind;

#define EOD_MAX_KEY_WORDS 2

/* Has no pointers, so that it can be copied to a parallel worker. */
typedef struct EodKey
{
	int column; /* which of a record's values it is made from */
	Oid type;
	Oid collation;
	Oid less; /* a rank's operator; InvalidOid for the type's own */
	EodKeyKind kind;
	int word; /* where it starts in a row */
	int nwords;
	EodNulls
		nulls;	  /* if they have a place, the word before says if it is one */
	EodWord flip; /* XORed into each word: all ones for DESC */
} EodKey;

/*
 * How a record's values become a row.  It has no pointers either.  The keys
 * are those of the group, of X and of Y, in that order.
 */
typedef struct EodRowFormat
{
	EodLayout layout;
	int nsorted; /* rows are sorted on so many words; usually on all */
	bool ranked; /* some key is a rank */
	bool coded;	 /* some key is a code */
	int nkeys;
	EodKey keys[FLEXIBLE_ARRAY_MEMBER];
} EodRowFormat;

static inline size_t
eod_format_size(int nkeys)
{
	return offsetof(EodRowFormat, keys) + nkeys * sizeof(EodKey);
}

/* What one key is to be made from, and how its values compare. */
typedef struct EodKeySpec
{
	int column; /* which of an input row's values it is made from */
	Oid type;
	Oid collation;
	Oid less; /* as in ORDER BY ... USING; InvalidOid for the type's own order
			   */
	bool descending;
	bool unordered; /* only equality matters, which can make the key cheaper */
	EodNulls nulls;
} EodKeySpec;

/* The parts that a row is to have. */
typedef struct EodFormatSpec
{
	int ngroup; /* the numbers of keys for the group, for X and for Y */
	int nx;
	int ny;
	int pattern_words;
	bool has_id;
	bool sorts_groups_only; /* the rows of a group may be in any order */
} EodFormatSpec;

/* Lay out rows with these keys, in the current context. */
extern EodRowFormat *eod_row_format(const EodKeySpec *keys, EodFormatSpec spec);

/* Where a row has the first word for a key's column. */
static inline int
eod_key_start(const EodKey *key)
{
	return key->word - (key->nulls != EOD_NULLS_LEFT_OUT);
}

static inline EodWord
eod_null_flag(const EodKey *key, bool null)
{
	return null != (key->nulls == EOD_NULLS_FIRST);
}

/*
 * Write whether a value is NULL, and if so its key, which is 0.  Only a column
 * outside the embedding can have one.  Returns "null".
 */
static pg_attribute_always_inline bool
eod_key_encode_null(const EodKey *key, bool null, EodWord *row)
{
	if (unlikely(key->nulls != EOD_NULLS_LEFT_OUT))
		row[key->word - 1] = eod_null_flag(key, null);
	if (unlikely(null))
		row[key->word] = row[key->word + key->nwords - 1] = 0;
	return null;
}

static inline bool
eod_key_is_null(const EodKey *key, const EodWord *row)
{
	return key->nulls != EOD_NULLS_LEFT_OUT &&
		   row[key->word - 1] == eod_null_flag(key, true);
}

/* The type's B-tree comparison function, which says how it is ordered. */
extern Oid eod_comparison_function(Oid type);

/* Are values of this type that compare equal the same in every other way? */
extern bool eod_equal_means_identical(Oid type);

/*
 * A numeric's key is a byte for its magnitude and then eight digits of base
 * 10000, four in each word.  A negative number has the complement of its
 * opposite.
 */
#define EOD_MAGNITUDE_ZERO 0x80
#define EOD_MAGNITUDE_ONE 0xBF
#define EOD_MAGNITUDE_INFINITY 0xFE
#define EOD_DIGITS_PER_WORD 4
#define EOD_DIGIT_BITS 14

/* False if the value has too many digits. */
extern bool eod_numeric_key(Datum value, EodWord *words);

/*
 * The value of such a key, as digits times a power of ten.  False unless it is
 * finite and all of its digits are in the first word.
 */
static inline bool
eod_numeric_key_digits(EodWord first, EodWord second, int64 *digits,
					   int *exponent)
{
	const EodWord mask = (1 << EOD_DIGIT_BITS) - 1;
	EodWord flip = (int64) first < 0 ? 0 : PG_UINT64_MAX;
	EodWord word = first ^ flip;
	int magnitude = (int) (word >> (EOD_DIGITS_PER_WORD * EOD_DIGIT_BITS));
	int64 value = (int64) ((word >> 3 * EOD_DIGIT_BITS & mask) * 10000 +
						   (word >> 2 * EOD_DIGIT_BITS & mask));
	int64 rest =
		(int64) ((word >> EOD_DIGIT_BITS & mask) * 10000 + (word & mask));

	/* Zeros at the end would make products overflow for nothing. */
	*exponent = value == 0
					? 0
					: 4 * (magnitude - EOD_MAGNITUDE_ONE - (rest == 0 ? 1 : 3));
	value = rest == 0 ? value : value * 100000000 + rest;
	*digits = flip != 0 ? -value : value;
	return second == flip && magnitude < EOD_MAGNITUDE_INFINITY;
}

/*
 * About the value, from the first word alone, which has 13 digits or more.  NaN
 * unless the value is of an ordinary size.
 */
static inline double
eod_approximate_numeric(EodWord first)
{
	static const double units[] = {1e-28, 1e-24, 1e-20, 1e-16, 1e-12,
								   1e-8,  1e-4,	 1,		1e4,   1e8};
	const EodWord mask = (1 << EOD_DIGIT_BITS) - 1;
	EodWord word = (int64) first < 0 ? first : ~first;
	EodWord magnitude = word >> (EOD_DIGITS_PER_WORD * EOD_DIGIT_BITS);
	EodWord place = magnitude - (EOD_MAGNITUDE_ONE - 4);
	double digits =
		(double) (int64) (((word >> 3 * EOD_DIGIT_BITS & mask) * 10000 +
						   (word >> 2 * EOD_DIGIT_BITS & mask)) *
							  100000000 +
						  (word >> EOD_DIGIT_BITS & mask) * 10000 +
						  (word & mask));

	if (place >= lengthof(units))
		return magnitude == EOD_MAGNITUDE_ZERO ? 0 : NAN;
	return (int64) first < 0 ? digits * units[place] : -digits * units[place];
}

/*
 * The way back from a row's key to its value, for integers, floats and
 * numerics.
 */
extern Datum eod_key_decode(const EodKey *key, const EodWord *row);

#define EOD_SIGN_BIT (UINT64CONST(1) << 63)

static inline EodWord
eod_integer_key(int64 value)
{
	return (EodWord) value ^ EOD_SIGN_BIT;
}

/* All NaNs are equal and greatest, and the two zeros are equal. */
static inline EodWord
eod_float_key(float8 value)
{
	EodWord bits;

	if (isnan(value))
		return PG_UINT64_MAX;
	memcpy(&bits, &value, sizeof(bits));
	return (bits & EOD_SIGN_BIT) ? 0 - bits : bits | EOD_SIGN_BIT;
}

static inline float8
eod_float_of_key(EodWord word)
{
	float8 value;

	word = (word & EOD_SIGN_BIT) ? word ^ EOD_SIGN_BIT : 0 - word;
	memcpy(&value, &word, sizeof(value));
	return value;
}

/*
 * Write the key of a value into its place in a row; false if it does not fit.
 * Not for ranks or codes.
 */
static pg_attribute_always_inline bool
eod_key_encode(const EodKey *key, Datum value, EodWord *row)
{
	EodWord words[EOD_MAX_KEY_WORDS];

	switch (key->kind)
	{
		case EOD_KEY_BOOL:
			words[0] = DatumGetBool(value);
			break;
		case EOD_KEY_CHAR:
			words[0] = (uint8) DatumGetChar(value);
			break;
		case EOD_KEY_INT16:
			words[0] = eod_integer_key(DatumGetInt16(value));
			break;
		case EOD_KEY_INT32:
			words[0] = eod_integer_key(DatumGetInt32(value));
			break;
		case EOD_KEY_INT64:
			words[0] = eod_integer_key(DatumGetInt64(value));
			break;
		case EOD_KEY_OID:
			words[0] = DatumGetObjectId(value);
			break;
		case EOD_KEY_UINT64:
			words[0] = DatumGetUInt64(value);
			break;
		case EOD_KEY_FLOAT4:
			words[0] = eod_float_key(DatumGetFloat4(value));
			break;
		case EOD_KEY_FLOAT8:
			words[0] = eod_float_key(DatumGetFloat8(value));
			break;
		case EOD_KEY_UUID:
			memcpy(words, DatumGetUUIDP(value)->data, UUID_LEN);
			words[0] = pg_ntoh64(words[0]);
			row[key->word + 1] = pg_ntoh64(words[1]) ^ key->flip;
			break;
		case EOD_KEY_NUMERIC:
			if (!eod_numeric_key(value, words))
				return false;
			row[key->word + 1] = words[1] ^ key->flip;
			break;
		default:
			pg_unreachable();
	}
	row[key->word] = words[0] ^ key->flip;
	return true;
}

#endif
