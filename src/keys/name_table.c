/*
 * name_table.c
 *		Find what is kept for a group by its name, for each row of a scan.
 *
 * Entries lie side by side in the order in which they came, in arrays that get
 * large enough for huge pages.
 */
#include "postgres.h"

#include "array.h"
#include "keys/name_table.h"

#define CACHE_LINE 64

typedef struct Slot
{
	void *entry; /* an EodNamed; in a key that is looked up, an EodGroupName */
	uint32 hash;
	char status;
} Slot;

#define SH_PREFIX names
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE void *
#define SH_KEY entry
#define SH_HASH_KEY(table, key) eod_hash_name(key)
#define SH_EQUAL(table, a, b) eod_has_name((table)->private_data, a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) ((slot)->hash)
#define SH_USE_NONDEFAULT_ALLOCATOR
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static inline void *
names_allocate(names_hash *slots, Size size)
{
	EodNameTable *table = slots->private_data;

	table->has_grown = true;
	return memset(eod_array_alloc(table->job, size), 0, size);
}

static inline void
names_free(names_hash *slots pg_attribute_unused(), void *array)
{
	eod_array_free(array);
}

EodNameTable *
eod_name_table(EodJob *part, size_t entry_bytes)
{
	EodNameTable *table = eod_job_alloc0(part, sizeof(EodNameTable));

	table->job = part;
	table->entry_bytes = entry_bytes;
	table->slots = names_create(part->context, 64, table);
	return table;
}

static EodNamed *
make_entry(EodNameTable *table, const EodGroupName *name, uint32 hash)
{
	size_t size = table->entry_bytes + name->nwords * sizeof(EodWord);
	EodNamed *entry;

	if (size > table->room_left)
	{
		table->room_left =
			Max(size, Min(pg_nextpower2_size_t(eod_job_used(table->job)),
						  pg_prevpower2_size_t(table->job->budget / 8)));
		table->room = eod_array_alloc(table->job, table->room_left);
		table->has_grown = true;
	}
	entry = memset(table->room, 0, table->entry_bytes);
	table->room += size;
	table->room_left -= size;
	table->count++;

	*entry = (EodNamed){entry, hash, (uint32) name->nwords};
	memcpy(eod_name_of(table, entry).words, name->words,
		   name->nwords * sizeof(EodWord));
	return entry;
}

EodNamed *
eod_look_up_name(EodNameTable *table, const EodGroupName *name, uint32 hash)
{
	bool found;
	Slot *slot = names_insert_hash(
		table->slots, unconstify(EodGroupName *, name), hash, &found);

	if (!found)
		slot->entry = make_entry(table, name, hash);
	table->lookups += found;
	return slot->entry;
}

void
eod_prefetch_slot(const EodNameTable *table, uint32 hash)
{
	__builtin_prefetch(&table->slots->data[hash & table->slots->sizemask]);
}

void
eod_prefetch_entry(const EodNameTable *table, uint32 hash)
{
	const names_hash *slots = table->slots;
	const Slot *slot;

	for (uint32 i = hash;
		 (slot = &slots->data[i & slots->sizemask])->status == names_SH_IN_USE;
		 i++)
		if (slot->hash == hash)
		{
			for (size_t at = 0; at < table->entry_bytes + CACHE_LINE;
				 at += CACHE_LINE)
				__builtin_prefetch((char *) slot->entry + at);
			return;
		}
}

void
eod_visit_names(EodNameTable *table,
				void (*visitor)(void *arg, EodNamed *entry), void *arg)
{
	names_iterator iterator;
	Slot *slot;

	names_start_iterate(table->slots, &iterator);
	for (uint64 i = 0; (slot = names_iterate(table->slots, &iterator)) != NULL;
		 i++)
	{
		visitor(arg, slot->entry);
		eod_job_tick_at(table->job, i);
	}
}
