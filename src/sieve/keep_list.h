/*
 * keep_list.h
 *		The rows that an earlier sieve omitted, and the next must let pass.
 *
 * verify.c makes the list, and the sieves of the next pass consult it.  An
 * entry is about all groups whose bytes have some hash.  It asks either for all
 * of their rows, or for the rows at one X and on either side of it.  An entry
 * that is needless or missing can only cost time, since the next pass is
 * verified too.
 */
#ifndef EOD_KEEP_LIST_H
#define EOD_KEEP_LIST_H

#include "order/row.h"
#include "sieve/sieve.h"

/* The list has no pointers, so that it can be copied to a worker. */
struct EodKeepList
{
	size_t count; /* of entries */
	int width;	  /* of an entry: a word from eod_keep_word(), and then X */
	int passes;	  /* how many have contributed to the list */
	EodWord words[FLEXIBLE_ARRAY_MEMBER]; /* the entries, sorted */
};

/* The size of a list in bytes. */
static inline size_t
eod_keep_list_size(const EodKeepList *list)
{
	return offsetof(EodKeepList, words) +
		   list->count * list->width * sizeof(EodWord);
}

/* An entry's first word.  The entries that ask for whole groups sort first. */
static inline EodWord
eod_keep_word(uint32 hash, bool whole)
{
	return (EodWord) hash << 1 | !whole;
}

/* The entries for one group. */
typedef struct EodGroupKeepList
{
	uint32 first;	   /* where its entries with an X start in the list */
	uint32 count : 31; /* and how many they are */
	uint32 whole : 1;  /* all of its rows must pass */

	/*
	 * No entry has a first word of X from "clear_from" to before "clear_to".
	 * This remembers the last search, and so spares most rows one.
	 */
	EodWord clear_from;
	EodWord clear_to;
} EodGroupKeepList;

/* Find the entries for the groups with this hash.  The list may be NULL. */
extern EodGroupKeepList eod_group_keep_list(const EodKeepList *all,
											uint32 hash);

/* The slow part of eod_must_keep_both(), which searches the entries. */
extern bool eod_search_keep_list(const EodKeepList *all,
								 EodGroupKeepList *group, const EodWord *lower,
								 const EodWord *higher);

/*
 * Must two successive rows with these values of X both pass?  They must if an
 * entry has an X from the one to the other.
 */
static inline bool
eod_must_keep_both(const EodKeepList *all, EodGroupKeepList *group,
				   const EodWord *lower, const EodWord *higher)
{
	return unlikely(*lower < group->clear_from || *higher >= group->clear_to) &&
		   eod_search_keep_list(all, group, lower, higher);
}

#endif
