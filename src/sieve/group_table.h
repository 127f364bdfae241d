/*
 * group_table.h
 *		Find what a sieve keeps for a group, by the group's bytes.
 */
#ifndef EOD_GROUP_TABLE_H
#define EOD_GROUP_TABLE_H

#include "job.h"
#include "order/row.h"

/* A group as group_bytes.h encodes it. */
typedef struct EodGroupBytes
{
	EodWord *words;
	size_t nwords;
} EodGroupBytes;

/* The start of an entry.  The caller's fields follow, and then the bytes. */
typedef struct EodGroupEntry
{
	struct EodGroupEntry *next; /* the entry last found after this */
	uint32 hash;
	uint32 nwords; /* of the group's bytes */
} EodGroupEntry;

typedef struct EodGroupTable
{
	EodJob *job;		/* a subjob, which holds all of this */
	size_t entry_bytes; /* the size of an entry without its group's bytes */
	struct groups_hash *slots;
	int64 count;
	int64
		lookups; /* that found an entry by its hash; the caller may reset it */
	EodGroupEntry *latest; /* that eod_find_group() returned */
	char *room;			   /* where the next new entry goes */
	size_t room_left;
	bool has_grown; /* it has taken more memory; the caller may clear this */
} EodGroupTable;

/* Make an empty table, which takes over a subjob and ends with it. */
extern EodGroupTable *eod_group_table(EodJob *subjob, size_t entry_bytes);

/*
 * Find or make a group's entry.  In a new one, the caller's fields are zeros.
 */
extern EodGroupEntry *eod_look_up_group(EodGroupTable *table,
										const EodGroupBytes *group,
										uint32 hash);

/*
 * A lookup in a large table misses the processor's cache twice.  The first of
 * these prefetches the slot for a hash, and the second, some time later, the
 * entry that the slot points to.
 */
extern void eod_prefetch_slot(const EodGroupTable *table, uint32 hash);
extern void eod_prefetch_entry(const EodGroupTable *table, uint32 hash);

/* Call a function for each entry, in no particular order. */
extern void eod_visit_entries(EodGroupTable *table,
							  void (*visitor)(void *arg, EodGroupEntry *entry),
							  void *arg);

static inline uint32
eod_hash_group(const EodGroupBytes *group)
{
	return eod_hash_words(group->words, (int) group->nwords);
}

/* The bytes of the group that an entry is for. */
static inline EodGroupBytes
eod_bytes_of_entry(const EodGroupTable *table, EodGroupEntry *entry)
{
	return (EodGroupBytes){(EodWord *) ((char *) entry + table->entry_bytes),
						   entry->nwords};
}

static inline bool
eod_entry_is_for(const EodGroupTable *table, EodGroupEntry *entry,
				 const EodGroupBytes *group)
{
	return entry->nwords == group->nwords &&
		   eod_compare_words(eod_bytes_of_entry(table, entry).words,
							 group->words, 0, (int) group->nwords) == 0;
}

/*
 * Find or make a group's entry, as eod_look_up_group() does.  Groups tend to
 * arrive in the same order each time, so we first try the entry that came after
 * the previous one before, and prefetch the one that came after that.
 *
 * Fast path: without the guess, Meters takes 1.7 times as long.
 */
static pg_attribute_always_inline EodGroupEntry *
eod_find_group(EodGroupTable *table, const EodGroupBytes *group)
{
	EodGroupEntry *latest = table->latest;
	EodGroupEntry *entry;

	if (likely(latest != NULL && eod_entry_is_for(table, latest->next, group)))
		entry = latest->next;
	else
	{
		entry = eod_look_up_group(table, group, eod_hash_group(group));
		if (latest != NULL)
			latest->next = entry;
	}
	__builtin_prefetch(entry->next);
	__builtin_prefetch((char *) entry->next + table->entry_bytes);
	return table->latest = entry;
}

#endif
