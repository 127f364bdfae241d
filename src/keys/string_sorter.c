/*
 * string_sorter.c
 *		Sort any number of varlena values by their bytes or their sort keys.
 *
 * This is an external merge sort of "items".  An item is a value, preceded by
 * its sort key (as from strxfrm()) if the order is by those.  Both are padded
 * varlenas, so an item always starts with the bytes that it is sorted by.
 *
 * Items are gathered in a batch until the memory is full, and the batch is
 * radix sorted (string_radix.c).  If there is more than one batch, each is
 * written to a file as a sorted run, with the value's index before each item.
 * The runs are then merged through a heap.
 *
 * tuplesort could do this, but it would compare whole strings n log n times
 * where this looks at most of them only once or twice.
 */
#include "postgres.h"

#include "lib/binaryheap.h"
#include "utils/fmgroids.h"

#include "array.h"
#include "keys/string_radix.h"
#include "keys/string_sorter.h"

#define PREFETCH_DISTANCE 8
#define FIRST_KEY_BYTES ((size_t) 256)

/* The limit on a batch, whose entries have 32 bits for an offset. */
#define MAX_BATCH_BYTES ((uint64) PG_UINT32_MAX)

/* A range of the file that holds items in order. */
typedef struct SortedRun
{
	uint64 offset; /* of the index before its next item */
	uint64 end;
	EodReadBuffer buffer;
	const char *item; /* that item, while the run is being merged */
	size_t size;	  /* of that item */
} SortedRun;

/* The state of a sort.  It starts with the iterator that the caller gets. */
typedef struct StringSorter
{
	EodValueOrder order;
	EodJob *job;
	const EodValueSpool *values;
	bool by_sort_keys;
	size_t memory;
	char *key; /* the last sort key made, as a varlena */
	size_t key_capacity;

	EodSpool *batch;		 /* items; always in memory */
	EodStringEntry *entries; /* numbered from 0 in each batch */
	uint32 count;
	uint32 next; /* the entry to hand out, if there is only one batch */

	EodSpool *file;	  /* NULL if there is only one batch */
	List *runs;		  /* those that no merge has taken yet */
	size_t largest;	  /* the size of the largest item */
	binaryheap *heap; /* the runs of the current merge */
	bool started;	  /* the heap's first item has been handed out */
} StringSorter;

bool
eod_has_sort_keys(const EodKey *key)
{
	Oid function = eod_comparison_function(key->type);

	return !OidIsValid(key->less) && OidIsValid(key->collation) &&
		   (function == F_BTTEXTCMP || function == F_BPCHARCMP) &&
		   !eod_collation_is_bytewise(key->collation);
}

/* Is the key's comparator memcmp(), with the length to break ties? */
static bool
compares_bytes(const EodKey *key)
{
	Oid function = eod_comparison_function(key->type);

	return !OidIsValid(key->less) &&
		   (function == F_BYTEACMP ||
			(function == F_BTTEXTCMP && OidIsValid(key->collation) &&
			 eod_collation_is_bytewise(key->collation)));
}

/* Where in an item its value starts. */
static inline size_t
value_start(const StringSorter *self, const char *item)
{
	return self->by_sort_keys ? EOD_WORD_ALIGN(VARSIZE_ANY(item)) : 0;
}

/* Return the bytes of an item, with its sort key and all padding. */
static inline size_t
item_size(const StringSorter *self, const char *item)
{
	size_t start = value_start(self, item);

	return start + EOD_WORD_ALIGN(VARSIZE_ANY(item + start));
}

/*
 * Make the sort key of a string in self->key, which grows as needed.
 *
 * Strings can get equal keys although the comparator tells them apart, by their
 * bytes or by an end that is cut off here.  Such strings are rare, and ranks.c
 * puts them right.
 */
static void
make_sort_key(StringSorter *self, const char *string)
{
	/* Longer strings are rarely told apart by their ends. */
	const int most = 1024;
	int length = Min((int) VARSIZE_ANY_EXHDR(string), 2 * most);

	if (length > most)
		length = pg_mbcliplen(VARDATA_ANY(string), length, most);
	for (;;)
	{
		size_t room = self->key_capacity - VARHDRSZ;
		size_t needed =
			eod_sort_key(self->values->key->collation, VARDATA_ANY(string),
						 length, self->key + VARHDRSZ, room);

		if (needed < room)
		{
			SET_VARSIZE(self->key, VARHDRSZ + needed);
			return;
		}
		self->key_capacity = VARHDRSZ + needed + 1;
		self->key = repalloc(self->key, self->key_capacity);
	}
}

/* Add an entry for the item at a byte offset in the batch. */
static void
add_entry(StringSorter *self, uint64 offset)
{
	Assert(offset % sizeof(EodWord) == 0 && offset <= MAX_BATCH_BYTES);
	self->entries[self->count] = (EodStringEntry){
		.offset = (uint32) (offset / sizeof(EodWord)), .number = self->count};
	self->count++;
}

/*
 * Prefetch the item a few entries after entry "i", since sorted entries point
 * all over the batch.  GCC drops the calls of a function that only prefetches,
 * unless it is inlined.
 */
static pg_attribute_always_inline void
prefetch_item(const StringSorter *self, uint32 i)
{
	if (self->count - i > PREFETCH_DISTANCE)
	{
		const char *item = eod_entry_string(
			self->batch->bytes, &self->entries[i + PREFETCH_DISTANCE]);

		__builtin_prefetch(item);
		__builtin_prefetch(item + 3 * sizeof(EodWord));
	}
}

/* Record that the file has a new sorted run, from "start" to its end. */
static void
add_run(StringSorter *self, uint64 start)
{
	SortedRun *run = eod_job_alloc0(self->job, sizeof(SortedRun));
	MemoryContext old = MemoryContextSwitchTo(self->job->context);

	run->offset = start;
	run->end = eod_spool_size(self->file);
	self->runs = lappend(self->runs, run);
	MemoryContextSwitchTo(old);
}

/*
 * Sort the batch, append it to the file as a sorted run, and empty it.
 * "first_index" is the index of the first value that went into the batch.
 */
static void
write_batch(StringSorter *self, uint64 first_index)
{
	uint64 start;

	if (self->file == NULL)
	{
		self->file = eod_spool_begin(self->job, EOD_BLOCK_BYTES);
		eod_spool_evict(self->file);
	}
	Assert(self->count > 0 && eod_spool_in_memory(self->batch));
	start = eod_spool_size(self->file);
	eod_radix_sort_strings(self->job, self->batch->bytes, self->entries,
						   self->count);
	for (uint32 i = 0; i < self->count; i++)
	{
		const char *item =
			eod_entry_string(self->batch->bytes, &self->entries[i]);
		uint64 index = first_index + self->entries[i].number;

		prefetch_item(self, i);
		eod_spool_append(self->file, &index, sizeof(index));
		eod_spool_append(self->file, item, item_size(self, item));
	}
	add_run(self, start);
	eod_spool_truncate(self->batch, 0);
	self->count = 0;
}

/*
 * Make the spool of values itself the only batch, which spares a copy.  That is
 * possible if the values are in memory and have no sort keys to go with them.
 */
static void
use_values_as_batch(StringSorter *self)
{
	EodValueOrder *added = eod_values_as_added(self->job, self->values);
	EodIndexedValue next;

	self->batch = self->values->spool;
	self->entries = eod_array_alloc(self->job, self->values->count *
												   sizeof(EodStringEntry));
	while (added->next(added, &next))
	{
		add_entry(self, next.offset);
		eod_job_tick_at(self->job, next.index);
	}
}

/*
 * Copy all values into batches, with their sort keys if needed, and write each
 * full batch to the file.  The last batch is left in memory, unsorted.  Returns
 * the index of its first value.
 */
static uint64
gather_batches(StringSorter *self)
{
	EodValueOrder *added = eod_values_as_added(self->job, self->values);
	size_t max_count =
		Min(self->memory / 3 / sizeof(EodStringEntry) + 1, self->values->count);
	size_t max_bytes = self->memory - max_count * sizeof(EodStringEntry);
	uint64 first_index = 0;
	EodIndexedValue next;

	self->batch = eod_spool_begin(self->job, max_bytes);
	self->entries =
		eod_array_alloc(self->job, max_count * sizeof(EodStringEntry));
	while (added->next(added, &next))
	{
		const char *value = DatumGetPointer(next.value);
		size_t size = EOD_WORD_ALIGN(VARSIZE_ANY(value));

		if (self->by_sort_keys)
		{
			make_sort_key(self, value);
			size += EOD_WORD_ALIGN(VARSIZE(self->key));
			CHECK_FOR_INTERRUPTS();
		}
		if (self->count == max_count ||
			(self->count > 0 && self->batch->used + size > max_bytes))
		{
			write_batch(self, first_index);
			first_index = next.index;
		}

		/* An item that is larger than all our memory must still stay in it. */
		self->largest = Max(self->largest, size);
		self->batch->limit = Max(self->batch->limit, size);
		add_entry(self, self->batch->used);
		if (self->by_sort_keys)
			eod_append_padded(self->batch, self->key, VARSIZE(self->key));
		eod_append_padded(self->batch, value, VARSIZE_ANY(value));
		eod_job_tick_at(self->job, next.index);
	}
	return first_index;
}

/* The iterator's "next" function if there is only one batch. */
static bool
next_in_batch(EodValueOrder *order, EodIndexedValue *next)
{
	StringSorter *self = (StringSorter *) order;
	const char *buffer = self->batch->bytes;
	const EodStringEntry *entry;
	const char *item;

	if (self->next == self->count)
		return false;

	/* The caller does not look at the values of an exact order. */
	if (!order->exact)
		prefetch_item(self, self->next);
	entry = &self->entries[self->next++];
	item = eod_entry_string(buffer, entry);
	item += value_start(self, item);
	*next = (EodIndexedValue){PointerGetDatum(item), entry->number,
							  item - buffer, entry->repeats};
	return true;
}

/* Bring a run's next item into its read buffer, with the index before it. */
static void
load_item(const StringSorter *self, SortedRun *run)
{
	uint64 start = run->offset + sizeof(uint64);
	size_t size = 0;

	/* Find the item's size from the headers of its one or two varlenas. */
	for (int i = self->by_sort_keys ? 2 : 1; i > 0; i--)
	{
		const char *header =
			eod_buffered_bytes(&run->buffer, start + size, sizeof(EodWord));

		size += EOD_WORD_ALIGN(VARSIZE_ANY(header));
	}
	run->size = size;
	run->item =
		eod_buffered_bytes(&run->buffer, run->offset, sizeof(uint64) + size) +
		sizeof(uint64);
}

/*
 * Compare two runs by their next items.  The order is reversed, because a
 * binaryheap has its greatest element first.
 */
static int
compare_runs(Datum a, Datum b, void *arg pg_attribute_unused())
{
	return eod_compare_bytes(((SortedRun *) DatumGetPointer(b))->item,
							 ((SortedRun *) DatumGetPointer(a))->item);
}

/* Take the first "count" runs from the list, and start to merge them. */
static void
begin_merge(StringSorter *self, EodJob *job, int count)
{
	MemoryContext old = MemoryContextSwitchTo(job->context);

	self->heap = binaryheap_allocate(count, compare_runs, NULL);
	MemoryContextSwitchTo(old);
	self->started = false;
	for (int i = 0; i < count; i++)
	{
		SortedRun *run = list_nth(self->runs, i);

		run->buffer = eod_read_buffer(job, self->file, EOD_BLOCK_BYTES);
		load_item(self, run);
		binaryheap_add(self->heap, PointerGetDatum(run));
	}
	self->runs = list_delete_first_n(self->runs, count);
}

/*
 * Return the run that has the next item of the merge, or NULL at the end.  A
 * run moves past an item only at the following call, so the item lasts till
 * then.
 */
static const SortedRun *
next_run(StringSorter *self)
{
	if (self->started && !binaryheap_empty(self->heap))
	{
		SortedRun *run =
			(SortedRun *) DatumGetPointer(binaryheap_first(self->heap));

		run->offset += sizeof(uint64) + run->size;
		Assert(run->offset <= run->end);
		if (run->offset == run->end)
			binaryheap_remove_first(self->heap);
		else
		{
			load_item(self, run);
			binaryheap_replace_first(self->heap, PointerGetDatum(run));
		}
	}
	self->started = true;
	return binaryheap_empty(self->heap)
			   ? NULL
			   : (SortedRun *) DatumGetPointer(binaryheap_first(self->heap));
}

/* The iterator's "next" function if there were several batches. */
static bool
next_in_merge(EodValueOrder *order, EodIndexedValue *next)
{
	StringSorter *self = (StringSorter *) order;
	const SortedRun *run = next_run(self);
	size_t start;

	if (run == NULL)
		return false;
	start = value_start(self, run->item);
	*next = (EodIndexedValue){.value = PointerGetDatum(run->item + start),
							  .index = ((const uint64 *) run->item)[-1],
							  .offset = run->offset + sizeof(uint64) + start};
	return true;
}

/*
 * Merge runs into longer ones until the memory has a read buffer for each.  The
 * longer runs are appended to the same file.
 */
static void
reduce_runs(StringSorter *self)
{
	int fan_in =
		(int) Max(self->memory / Max(self->largest, EOD_BLOCK_BYTES), 4);

	while (list_length(self->runs) > fan_in)
	{
		EodJob *subjob = eod_subjob_begin(self->job, 0);
		uint64 start = eod_spool_size(self->file);
		const SortedRun *run;

		begin_merge(self, subjob, fan_in);
		while ((run = next_run(self)) != NULL)
			eod_spool_append(self->file, run->item - sizeof(uint64),
							 sizeof(uint64) + run->size);
		add_run(self, start);
		eod_subjob_end(subjob);
	}
}

EodValueOrder *
eod_sort_strings(EodJob *job, const EodValueSpool *values, bool by_sort_keys,
				 size_t memory)
{
	StringSorter *self = eod_job_alloc(job, sizeof(StringSorter));
	uint64 first_index = 0;

	*self = (StringSorter){.job = job,
						   .values = values,
						   .by_sort_keys = by_sort_keys,
						   .memory = Min(memory, MAX_BATCH_BYTES),
						   .key = eod_job_alloc(job, FIRST_KEY_BYTES),
						   .key_capacity = FIRST_KEY_BYTES};
	if (!by_sort_keys && eod_spool_in_memory(values->spool) &&
		eod_spool_size(values->spool) <= MAX_BATCH_BYTES &&
		values->count * sizeof(EodStringEntry) <= memory)
		use_values_as_batch(self);
	else
		first_index = gather_batches(self);

	/* If one batch held everything, hand the values out from there. */
	if (self->file == NULL)
	{
		eod_spool_trim(self->batch);
		eod_radix_sort_strings(job, self->batch->bytes, self->entries,
							   self->count);
		self->order = (EodValueOrder){next_in_batch, self->batch,
									  compares_bytes(values->key)};
		return &self->order;
	}

	/* Otherwise free the batch's memory for the merge. */
	write_batch(self, first_index);
	eod_spool_end(self->batch);
	eod_array_free(self->entries);
	reduce_runs(self);
	begin_merge(self, job, list_length(self->runs));
	self->order = (EodValueOrder){.next = next_in_merge, .spool = self->file};
	return &self->order;
}
