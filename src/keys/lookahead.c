/*
 * lookahead.c
 *		Hold each record back until the next one comes.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "keys/lookahead.h"
#include "keys/values.h"

typedef struct Copy
{
	EodRecord record;
	Datum *values; /* for each key */
	bool *nulls;
	EodHeld *held;
} Copy;

struct EodLookahead
{
	EodJob *job;
	int16 *lengths; /* of each key's type, or 0 if it is passed by value */
	Copy copies[2];
	Copy *current; /* the one that is held back, or NULL */
};

EodLookahead *
eod_lookahead_begin(EodJob *job, const EodCollector *collector)
{
	const EodRowFormat *format = collector->format;
	int nkeys = format->nkeys;
	EodLookahead *lookahead;
	bool pays = false;
	int ncolumns = 0;
	int *places;

	for (int i = 0; i < nkeys; i++)
	{
		pays |= format->keys[i].kind >= EOD_KEY_CODED &&
				eod_ranker_misses_cache(collector->rankers[i]);
		ncolumns = Max(ncolumns, format->keys[i].column + 1);
	}
	if (!pays)
		return NULL;

	lookahead = eod_job_alloc0(job, sizeof(EodLookahead));
	lookahead->job = job;
	lookahead->lengths = eod_job_alloc(job, nkeys * sizeof(int16));
	places = eod_job_alloc(job, ncolumns * sizeof(int));
	for (int i = 0; i < nkeys; i++)
	{
		Oid type = format->keys[i].type;

		lookahead->lengths[i] = get_typbyval(type) ? 0 : get_typlen(type);
		places[format->keys[i].column] = i;
	}
	for (size_t i = 0; i < lengthof(lookahead->copies); i++)
	{
		Copy *copy = &lookahead->copies[i];

		copy->record.values = copy->values =
			eod_job_alloc(job, nkeys * sizeof(Datum));
		copy->record.nulls = copy->nulls =
			eod_job_alloc(job, nkeys * sizeof(bool));
		copy->record.places = places;
		copy->held = eod_job_alloc0(job, nkeys * sizeof(EodHeld));
	}
	return lookahead;
}

/* A pointer to an external value may not outlast its row. */
static Datum
copy_value(EodJob *job, EodHeld *held, Datum value, int length)
{
	struct varlena *plain;

	if (length > 0)
		return eod_hold(job, held, value, length);
	if (likely(!VARATT_IS_EXTERNAL(DatumGetPointer(value))))
		return eod_hold(job, held, value, VARSIZE_ANY(DatumGetPointer(value)));

	plain = PG_DETOAST_DATUM_PACKED(value);
	value = eod_hold(job, held, PointerGetDatum(plain), VARSIZE_ANY(plain));
	pfree(plain);
	return value;
}

const EodRecord *
eod_lookahead_swap(EodLookahead *lookahead, const EodCollector *collector,
				   const EodRecord *record)
{
	const EodRowFormat *format = collector->format;
	Copy *before = lookahead->current;
	Copy *copy = &lookahead->copies[before == &lookahead->copies[0]];

	for (int i = 0; record != NULL && i < format->nkeys; i++)
	{
		int place = record->places[format->keys[i].column];
		Datum value = record->values[place];

		copy->nulls[i] = record->nulls[place];
		if (copy->nulls[i])
			continue;
		if (format->keys[i].kind >= EOD_KEY_CODED)
			eod_ranker_prefetch(collector->rankers[i], value);
		copy->values[i] = lookahead->lengths[i] == 0
							  ? value
							  : copy_value(lookahead->job, &copy->held[i],
										   value, lookahead->lengths[i]);
	}
	if (record != NULL)
	{
		copy->record.id = record->id;
		eod_copy_words(copy->record.pattern.words, record->pattern.words,
					   eod_pattern_words(&format->layout));
	}
	lookahead->current = record != NULL ? copy : NULL;
	return before != NULL ? &before->record : NULL;
}
