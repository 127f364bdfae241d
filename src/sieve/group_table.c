/*
 * group_table.c
 *		Find what a sieve keeps for a group, by the group's bytes.
 *
 * This is a simplehash table whose slots point to the entries.  The entries lie
 * side by side in large arrays, in the order in which their groups first came,
 * which is mostly the order in which they are needed again.
 */
#include "postgres.h"

#include "array.h"
#include "sieve/group_table.h"

#define CACHE_LINE 64

typedef struct Slot
{
	void *entry; /* an EodGroupEntry; in a key that is looked up, an
					EodGroupBytes */
	uint32 hash;
	char status;
} Slot;

#define SH_PREFIX groups
#define SH_ELEMENT_TYPE Slot
#define SH_KEY_TYPE void *
#define SH_KEY entry
#define SH_HASH_KEY(table, key) eod_hash_group(key)
#define SH_EQUAL(table, a, b) eod_entry_is_for((table)->private_data, a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, slot) ((slot)->hash)
#define SH_USE_NONDEFAULT_ALLOCATOR
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

/*
 * simplehash calls this for its slots, so that they count as the job's memory.
 */
static inline void *
groups_allocate(groups_hash *slots, Size size)
{
	EodGroupTable *table = slots->private_data;

	table->has_grown = true;
	return memset(eod_array_alloc(table->job, size), 0, size);
}

static inline void
groups_free(groups_hash *slots pg_attribute_unused(), void *array)
{
	eod_array_free(array);
}

EodGroupTable *
eod_group_table(EodJob *subjob, size_t entry_bytes)
{
	EodGroupTable *table = eod_job_alloc0(subjob, sizeof(EodGroupTable));

	table->job = subjob;
	table->entry_bytes = entry_bytes;
	table->slots = groups_create(subjob->context, 64, table);
	return table;
}

/* Make an entry at the end of the latest array, or in a new and larger one. */
static EodGroupEntry *
make_entry(EodGroupTable *table, const EodGroupBytes *group, uint32 hash)
{
	size_t size = table->entry_bytes + group->nwords * sizeof(EodWord);
	EodGroupEntry *entry;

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

	*entry = (EodGroupEntry){entry, hash, (uint32) group->nwords};
	memcpy(eod_bytes_of_entry(table, entry).words, group->words,
		   group->nwords * sizeof(EodWord));
	return entry;
}

EodGroupEntry *
eod_look_up_group(EodGroupTable *table, const EodGroupBytes *group, uint32 hash)
{
	bool found;
	Slot *slot = groups_insert_hash(
		table->slots, unconstify(EodGroupBytes *, group), hash, &found);

	if (!found)
		slot->entry = make_entry(table, group, hash);
	table->lookups += found;
	return slot->entry;
}

void
eod_prefetch_slot(const EodGroupTable *table, uint32 hash)
{
	__builtin_prefetch(&table->slots->data[hash & table->slots->sizemask]);
}

void
eod_prefetch_entry(const EodGroupTable *table, uint32 hash)
{
	const groups_hash *slots = table->slots;
	const Slot *slot;

	for (uint32 i = hash;
		 (slot = &slots->data[i & slots->sizemask])->status == groups_SH_IN_USE;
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
eod_visit_entries(EodGroupTable *table,
				  void (*visitor)(void *arg, EodGroupEntry *entry), void *arg)
{
	groups_iterator iterator;
	Slot *slot;

	groups_start_iterate(table->slots, &iterator);
	for (uint64 i = 0; (slot = groups_iterate(table->slots, &iterator)) != NULL;
		 i++)
	{
		visitor(arg, slot->entry);
		eod_job_tick_at(table->job, i);
	}
}
