/*
 * key.c
 *		Choose the kind of key for a column, and make keys of numerics.
 *
 * The kind of a key follows from the B-tree comparison function of its type.
 * If we know that function, key.h computes a key that mimics it.  Any other
 * type is ranked, which is slower but right for every type.
 *
 * PostgreSQL has no cheap way to get at the digits of a numeric, so we read its
 * stored form ourselves.  key.h describes the key that is made of them.
 *
 * Fast path: a numeric or a uuid would take ten times as long if it were
 * ranked.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "compat.h"
#include "keys/key.h"

/*
 * The stored form of numeric, which pg_upgrade keeps stable: a header of one
 * or two 16-bit words, then digits of base 10000 without leading or trailing
 * zeros.  The weight is the power of the first digit.
 */
#define FORM_MASK 0xC000
#define FORM_LONG_NEGATIVE 0x4000
#define FORM_SHORT 0x8000
#define FORM_SPECIAL 0xC000
#define SPECIAL_PLUS_INFINITY 0xD000
#define SPECIAL_MINUS_INFINITY 0xF000
#define SHORT_NEGATIVE 0x2000
#define SHORT_WEIGHT_NEGATIVE 0x0040
#define SHORT_WEIGHT_MASK 0x003F

/* The magnitude in the key of NaN, which sorts above infinity; see key.h. */
#define MAGNITUDE_NAN 0xFF

/* The greatest weight, of either sign, for which there is a magnitude. */
#define MAX_WEIGHT 62

StaticAssertDecl(EOD_MAGNITUDE_ONE - MAX_WEIGHT > EOD_MAGNITUDE_ZERO &&
					 EOD_MAGNITUDE_ONE + MAX_WEIGHT < EOD_MAGNITUDE_INFINITY,
				 "finite numbers must sort between zero and infinity");

Oid
eod_comparison_function(Oid type)
{
	return lookup_type_cache(type, TYPECACHE_CMP_PROC)->cmp_proc;
}

/*
 * Choose the kind of key for a type in its default order.  Going by the
 * comparison function, and not by the type, covers domains too.
 */
static EodKeyKind
kind_for(Oid type)
{
	switch (eod_comparison_function(type))
	{
		case F_BTBOOLCMP:
			return EOD_KEY_BOOL;
		case F_BTCHARCMP:
			return EOD_KEY_CHAR;
		case F_BTINT2CMP:
			return EOD_KEY_INT16;
		case F_BTINT4CMP:
		case F_DATE_CMP:
			return EOD_KEY_INT32;
		case F_BTINT8CMP:
		case F_CASH_CMP:
		case F_TIME_CMP:
		case F_TIMESTAMP_CMP:
		case F_TIMESTAMPTZ_CMP:
			return EOD_KEY_INT64;
		case F_BTOIDCMP:
			return EOD_KEY_OID;
		case F_PG_LSN_CMP:
			return EOD_KEY_UINT64;
		case F_BTFLOAT4CMP:
			return EOD_KEY_FLOAT4;
		case F_BTFLOAT8CMP:
			return EOD_KEY_FLOAT8;
		case F_UUID_CMP:
			return EOD_KEY_UUID;
		case F_NUMERIC_CMP:
			return EOD_KEY_NUMERIC;
		default:
			return EOD_KEY_RANKED;
	}
}

/* Choose the kind of a key, and place it at the end of the row so far. */
static void
add_key(EodRowFormat *format, const EodKeySpec *spec)
{
	EodKey key = {.column = spec->column,
				  .type = spec->type,
				  .collation = spec->collation,
				  .less = spec->less,
				  .kind = OidIsValid(spec->less) ? EOD_KEY_RANKED
												 : kind_for(spec->type),
				  .nulls = spec->nulls};

	Assert(!OidIsValid(spec->less) || (!spec->descending && !spec->unordered));

	/*
	 * Under a deterministic collation, texts are equal only if their bytes are,
	 * so a code serves.  Should the column be ranked after all, any order will
	 * do, and that of the C collation is the cheapest.
	 *
	 * Fast path: without codes, shuffled Meters takes 9% longer.
	 */
	if (spec->unordered && eod_comparison_function(key.type) == F_BTTEXTCMP &&
		OidIsValid(key.collation) &&
		get_collation_isdeterministic(key.collation))
	{
		key.kind = EOD_KEY_CODED;
		key.collation = C_COLLATION_OID;
	}
	if (spec->descending && !spec->unordered)
		key.flip = PG_UINT64_MAX;
	key.word = format->layout.width + (key.nulls != EOD_NULLS_LEFT_OUT);
	key.nwords =
		key.kind == EOD_KEY_UUID || key.kind == EOD_KEY_NUMERIC ? 2 : 1;

	format->keys[format->nkeys++] = key;
	format->layout.width = key.word + key.nwords;
	format->ranked |= key.kind == EOD_KEY_RANKED;
	format->coded |= key.kind == EOD_KEY_CODED;
}

/*
 * Add the next "count" keys, and return where in a row they end.  "keys" is the
 * array of all keys, of which the format has taken format->nkeys so far.
 */
static int
add_keys(EodRowFormat *format, const EodKeySpec *keys, int count)
{
	for (int i = 0; i < count; i++)
		add_key(format, &keys[format->nkeys]);
	return format->layout.width;
}

EodRowFormat *
eod_row_format(const EodKeySpec *keys, EodFormatSpec spec)
{
	EodRowFormat *format =
		palloc0(eod_format_size(spec.ngroup + spec.nx + spec.ny));
	EodLayout *layout = &format->layout;

	layout->x = add_keys(format, keys, spec.ngroup);
	layout->y = add_keys(format, keys, spec.nx);
	layout->pattern = add_keys(format, keys, spec.ny);
	layout->id = layout->pattern + spec.pattern_words;
	layout->width = layout->id + spec.has_id;
	format->nsorted = spec.sorts_groups_only ? layout->x : layout->width;
	return format;
}

bool
eod_equal_means_identical(Oid type)
{
	EodKeyKind kind = kind_for(type);

	return kind != EOD_KEY_FLOAT4 && kind != EOD_KEY_FLOAT8 &&
		   kind != EOD_KEY_NUMERIC && kind != EOD_KEY_RANKED;
}

/* Read a 16-bit word of a numeric, which is not aligned if it is packed. */
static inline uint16
read_uint16(const char *data, size_t index)
{
	uint16 result;

	memcpy(&result, data + index * sizeof(uint16), sizeof(uint16));
	return result;
}

/*
 * Make a key from the stored form of a numeric, without its varlena header.
 * Returns false if the value does not fit.
 */
static pg_attribute_always_inline bool
encode_numeric(const char *data, size_t length, EodWord *words)
{
	uint16 header = read_uint16(data, 0);
	size_t first = (header & FORM_SHORT) ? 1 : 2;
	size_t ndigits = length / sizeof(uint16) - first;
	int weight = 0;
	bool negative = false;
	EodWord magnitude = EOD_MAGNITUDE_ZERO;
	EodWord high;
	EodWord low = 0;

	/* Find the sign and the magnitude.  Zero is stored without digits. */
	if ((header & FORM_MASK) == FORM_SPECIAL)
	{
		negative = header == SPECIAL_MINUS_INFINITY;
		magnitude = negative || header == SPECIAL_PLUS_INFINITY
						? EOD_MAGNITUDE_INFINITY
						: MAGNITUDE_NAN;
	}
	else if (ndigits > 0)
	{
		if ((header & FORM_MASK) == FORM_SHORT)
		{
			negative = (header & SHORT_NEGATIVE) != 0;

			/* The weight has seven bits, in two's complement. */
			weight =
				(header & SHORT_WEIGHT_MASK) - (header & SHORT_WEIGHT_NEGATIVE);
		}
		else
		{
			negative = (header & FORM_MASK) == FORM_LONG_NEGATIVE;
			weight = (int16) read_uint16(data, 1);
		}
		magnitude = EOD_MAGNITUDE_ONE + weight;
	}
	if (ndigits > (size_t) 2 * EOD_DIGITS_PER_WORD || abs(weight) > MAX_WEIGHT)
		return false;

	/* Pack the digits behind the magnitude, the most significant first. */
	high = magnitude << (EOD_DIGITS_PER_WORD * EOD_DIGIT_BITS);
	for (size_t i = 0; i < ndigits; i++)
	{
		EodWord digit = (EodWord) read_uint16(data, first + i)
						<< (EOD_DIGITS_PER_WORD - 1 - i % EOD_DIGITS_PER_WORD) *
							   EOD_DIGIT_BITS;

		if (i < EOD_DIGITS_PER_WORD)
			high |= digit;
		else
			low |= digit;
	}
	words[0] = negative ? ~high : high;
	words[1] = negative ? ~low : low;
	return true;
}

bool
eod_numeric_key(Datum value, EodWord *words)
{
	struct varlena *numeric = (struct varlena *) DatumGetPointer(value);
	bool fits;

	/* A numeric in a stored tuple nearly always has a one-byte header. */
	if (likely(VARATT_IS_1B(numeric) && !VARATT_IS_1B_E(numeric)))
		return encode_numeric(VARDATA_1B(numeric),
							  VARSIZE_1B(numeric) - VARHDRSZ_SHORT, words);
	numeric = PG_DETOAST_DATUM_PACKED(value);
	fits =
		encode_numeric(VARDATA_ANY(numeric), VARSIZE_ANY_EXHDR(numeric), words);
	if (PointerGetDatum(numeric) != value)
		pfree(numeric);
	return fits;
}

/* A numeric's key, taken apart. */
typedef struct Digits
{
	bool negative;
	int magnitude;
	int digits[2 * EOD_DIGITS_PER_WORD];
} Digits;

/* Take apart the key of a numeric in a row, undoing DESC and the sign. */
static Digits
digits_of(const EodKey *key, const EodWord *row)
{
	const EodWord *words = row + key->word;
	Digits result = {.negative = (words[0] ^ key->flip) >>
								 (EOD_DIGITS_PER_WORD * EOD_DIGIT_BITS) <
								 EOD_MAGNITUDE_ZERO};
	EodWord flip = result.negative ? ~key->flip : key->flip;

	result.magnitude =
		(int) ((words[0] ^ flip) >> (EOD_DIGITS_PER_WORD * EOD_DIGIT_BITS));
	for (int i = 0; i < 2 * EOD_DIGITS_PER_WORD; i++)
		result.digits[i] =
			(int) (((words[i / EOD_DIGITS_PER_WORD] ^ flip) >>
					(EOD_DIGITS_PER_WORD - 1 - i % EOD_DIGITS_PER_WORD) *
						EOD_DIGIT_BITS) %
				   (1 << EOD_DIGIT_BITS));
	return result;
}

/*
 * Make a numeric from the parts of its key, by way of a text such as
 * ".00123400e4".  The result equals the original value, but not in its scale.
 */
static Datum
numeric_of(Digits number)
{
	bool negative = number.negative;
	int magnitude = number.magnitude;
	char text[64];
	int length = snprintf(text, sizeof(text), "%s", negative ? "-" : "");

	if (magnitude >= EOD_MAGNITUDE_INFINITY)
		snprintf(text + length, sizeof(text) - length, "%s",
				 magnitude == MAGNITUDE_NAN ? "NaN" : "Infinity");
	else
	{
		text[length++] = '.';
		for (int i = 0; i < 2 * EOD_DIGITS_PER_WORD; i++)
			for (int power = 1000; power > 0; power /= 10)
				text[length++] = (char) ('0' + number.digits[i] / power % 10);
		snprintf(text + length, sizeof(text) - length, "e%d",
				 4 * (magnitude - EOD_MAGNITUDE_ONE + 1));
	}
	return DirectFunctionCall3(numeric_in, CStringGetDatum(text),
							   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}

Datum
eod_key_decode(const EodKey *key, const EodWord *row)
{
	int64 integer = (int64) (row[key->word] ^ key->flip ^ EOD_SIGN_BIT);

	switch (key->kind)
	{
		case EOD_KEY_INT16:
			return Int16GetDatum((int16) integer);
		case EOD_KEY_INT32:
			return Int32GetDatum((int32) integer);
		case EOD_KEY_INT64:
			return Int64GetDatum(integer);
		case EOD_KEY_UINT64:
			return UInt64GetDatum(row[key->word] ^ key->flip);
		case EOD_KEY_FLOAT4:
			return Float4GetDatum(
				(float4) eod_float_of_key(row[key->word] ^ key->flip));
		case EOD_KEY_FLOAT8:
			return Float8GetDatum(eod_float_of_key(row[key->word] ^ key->flip));
		case EOD_KEY_NUMERIC:
			return numeric_of(digits_of(key, row));
		default:
			elog(ERROR, "a key of kind %d has no way back", (int) key->kind);
	}
}
