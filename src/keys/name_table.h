/*
 * name_table.h
 *		Find what is kept for a group by its name, for each row of a scan.
 */
#ifndef EOD_NAME_TABLE_H
#define EOD_NAME_TABLE_H

#include "job.h"
#include "order/row.h"

typedef struct EodGroupName
{
	EodWord *words; /* see name.h */
	size_t nwords;
} EodGroupName;

/* The start of an entry.  The caller's fields follow, and then the name. */
typedef struct EodNamed
{
	struct EodNamed *next; /* the one that was found after it, the last time */
	uint32 hash;
	uint32 nwords;
} EodNamed;

typedef struct EodNameTable
{
	EodJob *job;		/* a part, which holds all of it */
	size_t entry_bytes; /* without the name */
	struct names_hash *slots;
	int64 count;
	int64 lookups; /* that found an entry by its hash */
	EodNamed *latest;
	char *room; /* for more entries */
	size_t room_left;
	bool has_grown; /* the caller may clear this */
} EodNameTable;

/* The table takes over a part of a job, and ends with it. */
extern EodNameTable *eod_name_table(EodJob *part, size_t entry_bytes);

/* The entry for a name.  In a new one, the caller's fields are all zeros. */
extern EodNamed *eod_look_up_name(EodNameTable *table, const EodGroupName *name,
								  uint32 hash);

/*
 * A lookup misses the cache twice.  These ask for the first, and later the
 * second.
 */
extern void eod_prefetch_slot(const EodNameTable *table, uint32 hash);
extern void eod_prefetch_entry(const EodNameTable *table, uint32 hash);

extern void eod_visit_names(EodNameTable *table,
							void (*visitor)(void *arg, EodNamed *entry),
							void *arg);

static inline uint32
eod_hash_name(const EodGroupName *name)
{
	return eod_hash_words(name->words, (int) name->nwords);
}

static inline EodGroupName
eod_name_of(const EodNameTable *table, EodNamed *entry)
{
	return (EodGroupName){(EodWord *) ((char *) entry + table->entry_bytes),
						  entry->nwords};
}

static inline bool
eod_has_name(const EodNameTable *table, EodNamed *entry,
			 const EodGroupName *name)
{
	return entry->nwords == name->nwords &&
		   eod_compare_words(eod_name_of(table, entry).words, name->words, 0,
							 (int) name->nwords) == 0;
}

/* The same as a lookup.  Groups tend to take their turns in the same order. */
static pg_attribute_always_inline EodNamed *
eod_find_name(EodNameTable *table, const EodGroupName *name)
{
	EodNamed *latest = table->latest;
	EodNamed *entry;

	if (likely(latest != NULL && eod_has_name(table, latest->next, name)))
		entry = latest->next;
	else
	{
		entry = eod_look_up_name(table, name, eod_hash_name(name));
		if (latest != NULL)
			latest->next = entry;
	}
	__builtin_prefetch(entry->next);
	__builtin_prefetch((char *) entry->next + table->entry_bytes);
	return table->latest = entry;
}

#endif
