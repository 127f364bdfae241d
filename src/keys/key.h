/*
 * key.h
 *		Turn values into words that compare as the values do.
 *
 * A key is one or two 64-bit words.  Compared as unsigned integers, the keys of
 * two values are in the order in which ORDER BY puts those values, and are
 * equal if the values are.  So all code that sorts or compares rows needs to
 * know nothing about types.  A key is made in one of three ways:
 *
 * - For the common fixed-width types and most numerics, it is computed from the
 *   value alone, by the functions in this file.
 * - For any other type it is a "rank", the value's place among the distinct
 *   values of its column (dictionary.h).
 * - For a text of which only equality matters, it is a "code", a number that is
 *   the same for the same bytes (dictionary.h).  Codes are the exception to the
 *   rule above, in that their order means nothing.
 *
 * For DESC, all bits of the key are inverted.  Where NULLs have a place in the
 * order, one more word, the "NULL flag", precedes the key.
 */
#ifndef EOD_KEY_H
#define EOD_KEY_H

#include <math.h>

#include "port/pg_bswap.h"
#include "utils/uuid.h"

#include "order/row.h"

/*
 * How a key is made.  The order of the last three is relied on: kinds from
 * EOD_KEY_NUMERIC on may end up as ranks, and those from EOD_KEY_CODED on
 * always need a dictionary.
 */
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
	EOD_KEY_NUMERIC, /* until a value has too many digits; then ranked */
	EOD_KEY_CODED,	 /* until there are too many values; then ranked */
	EOD_KEY_RANKED
} EodKeyKind;

#define EOD_MAX_KEY_WORDS 2

/*
 * How one key of a row is made, and where it lies.  This has no pointers, so
 * that it can be copied to a parallel worker.
 */
typedef struct EodKey
{
	int column; /* which of an input row's values it is made from */
	Oid type;
	Oid collation;
	Oid less; /* a rank's operator; InvalidOid for the type's own */
	EodKeyKind kind;
	int word; /* where it starts in a row, after any NULL flag */
	int nwords;
	EodNulls nulls; /* it has a NULL flag unless NULLs are left out */
	EodWord flip;	/* XORed into each word: all ones for DESC */
} EodKey;

/*
 * How the values of an input row become a row of keys.  The keys are those of
 * the group, of X and of Y, in that order.  Like EodKey, this has no pointers.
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

/* Return the bytes that an EodRowFormat with so many keys takes. */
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
	Oid less; /* as in ORDER BY ... USING; or InvalidOid */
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
	int pattern_words;		/* for the NULL pattern, or 0 */
	bool has_id;			/* a word for the row id */
	bool sorts_groups_only; /* the rows of a group may be in any order */
} EodFormatSpec;

/*
 * Choose the kind of each key, and lay out rows with those keys.  "keys" has
 * one element for each key that "spec" counts.  The result is palloc'd.
 */
extern EodRowFormat *eod_row_format(const EodKeySpec *keys, EodFormatSpec spec);

/* Return where a key starts in a row if its NULL flag is counted as well. */
static inline int
eod_key_start(const EodKey *key)
{
	return key->word - (key->nulls != EOD_NULLS_LEFT_OUT);
}

/* Return the NULL flag, 0 or 1, that sorts NULLs where the key wants them. */
static inline EodWord
eod_null_flag(const EodKey *key, bool null)
{
	return null != (key->nulls == EOD_NULLS_FIRST);
}

/*
 * Write a key's NULL flag if it has one, and for a NULL also the key itself, as
 * zeros.  Returns "null"; if that is false, the caller must write the key.
 * Only a column outside the embedding can have a NULL here.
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

/* Does the key's NULL flag say NULL?  False if the key has no such flag. */
static inline bool
eod_key_is_null(const EodKey *key, const EodWord *row)
{
	return key->nulls != EOD_NULLS_LEFT_OUT &&
		   row[key->word - 1] == eod_null_flag(key, true);
}

/* The type's B-tree comparison function, which says how it is ordered. */
extern Oid eod_comparison_function(Oid type);

/*
 * Are two values of this type that compare equal sure to be the same in every
 * other way?  That is not so for 0 and -0 as floats, or 5.0 and 5.00 as
 * numerics, and we do not know it of any ranked type.
 */
extern bool eod_equal_means_identical(Oid type);

/*
 * The key of a numeric is a kind of floating-point number in two words:
 *
 *	first word:   magnitude (8 bits), digits 1 to 4 (14 bits each)
 *	second word:  zeros (8 bits), digits 5 to 8
 *
 * The digits are numeric's own, of base 10000, and the first is not 0.  The
 * magnitude is EOD_MAGNITUDE_ONE plus the power of 10000 of the first digit, so
 * the greater of two positive numbers has the greater magnitude or else the
 * greater digits.  Zero, infinity and NaN have magnitudes of their own.  All
 * magnitudes have the top bit set.  The key of a negative number is that of its
 * absolute value with all bits inverted, which clears that bit and reverses the
 * order.
 */
#define EOD_MAGNITUDE_ZERO 0x80
#define EOD_MAGNITUDE_ONE 0xBF
#define EOD_MAGNITUDE_INFINITY 0xFE
#define EOD_DIGITS_PER_WORD 4
#define EOD_DIGIT_BITS 14

/*
 * Write the two words of a numeric's key.  Returns false if the value has too
 * many digits for a key, or is too large or too small.
 */
extern bool eod_numeric_key(Datum value, EodWord *words);

/*
 * Give the value of a numeric's key as *digits times ten to the *exponent.  The
 * two words must be those of an ascending key.  Returns false unless the value
 * is finite and has all its digits in the first word.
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

	/*
	 * Leave out the last two digits if both are 0, since they would make the
	 * caller's products overflow for nothing.
	 */
	*exponent = value == 0
					? 0
					: 4 * (magnitude - EOD_MAGNITUDE_ONE - (rest == 0 ? 1 : 3));
	value = rest == 0 ? value : value * 100000000 + rest;
	*digits = flip != 0 ? -value : value;
	return second == flip && magnitude < EOD_MAGNITUDE_INFINITY;
}

/*
 * Return the approximate value of a numeric, from the first word of its
 * ascending key, which has 13 decimal digits or more.  The result is NaN unless
 * the absolute value is 0, or at least 1e-16 and below 1e24.
 */
static inline double
eod_approximate_numeric(EodWord first)
{
	/* What the fourth digit is worth, for each magnitude in that range. */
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

	/* A magnitude below the range has wrapped around, and is caught too. */
	if (place >= lengthof(units))
		return magnitude == EOD_MAGNITUDE_ZERO ? 0 : NAN;
	return (int64) first < 0 ? digits * units[place] : -digits * units[place];
}

/*
 * Turn a key in a row back into its value.  This works for signed integers, the
 * types stored as such, pg_lsn, floats and computed keys of numerics.  A
 * numeric is palloc'd, and does not have its original scale.
 */
extern Datum eod_key_decode(const EodKey *key, const EodWord *row);

#define EOD_SIGN_BIT (UINT64CONST(1) << 63)

/*
 * Make the key of a signed integer.  Inverting the sign bit puts the negative
 * numbers below the others in unsigned order.
 */
static inline EodWord
eod_integer_key(int64 value)
{
	return (EodWord) value ^ EOD_SIGN_BIT;
}

/*
 * Make the key of a float.  In IEEE 754, the bits after the sign rise with the
 * absolute value.  The key is 2^63 plus those bits for a positive number, and
 * 2^63 minus them for a negative one, so the two zeros get the same key.  All
 * NaNs are equal and greatest, as in PostgreSQL's own order.
 */
static inline EodWord
eod_float_key(float8 value)
{
	EodWord bits;

	if (isnan(value))
		return PG_UINT64_MAX;
	memcpy(&bits, &value, sizeof(bits));
	return (bits & EOD_SIGN_BIT) ? 0 - bits : bits | EOD_SIGN_BIT;
}

/* Turn the result of eod_float_key() back into a float. */
static inline float8
eod_float_of_key(EodWord word)
{
	float8 value;

	word = (word & EOD_SIGN_BIT) ? word ^ EOD_SIGN_BIT : 0 - word;
	memcpy(&value, &word, sizeof(value));
	return value;
}

/*
 * Compute the key of a value that is not NULL, and write it into its place in a
 * row.  Returns false for a numeric that does not fit in a key.  The key must
 * not be a rank or a code.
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
			/* Big-endian words compare as memcmp() does on their bytes. */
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
