/*
 * neighbours.c
 *		Find the rows of a group that are nearest to some values.
 *
 * Tables are read directly, as for an exclusion constraint.  So privileges and
 * row security hide nothing, and no plan that was made for an empty table can
 * slow a load down.  A table whose index was dropped is read whole.
 *
 * A B-tree cannot compare rows of mixed directions at once.  The nearest row is
 * the first to be found by asking for one that differs only in the last term,
 * then for one that first differs in the term before, and so on.
 */
#include "postgres.h"

#include "access/table.h"
#include "access/tableam.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/snapmgr.h"

#include "compat.h"
#include "enforce/index.h"
#include "enforce/neighbours.h"

typedef struct Search
{
	const EodGuard *guard;
	EodNeighbourhood *around;
	MemoryContext context; /* for what is found */
	Relation table;
	const AttrNumber *attnums;
	TupleTableSlot *slot;
	Datum *values; /* of the row in the slot */
} Search;

int
eod_compare_values(const EodGuard *guard, const Datum *a, const Datum *b,
				   int from, int to)
{
	for (int i = from; i < to; i++)
	{
		const EodTerm *term = &guard->terms.terms[i];
		int order = DatumGetInt32(FunctionCall2Coll(
			&guard->types[i]->cmp_proc_finfo, term->collation, a[i], b[i]));

		if (order != 0)
			return (order < 0) != term->descending ? -1 : 1;
	}
	return 0;
}

static void
take_row(const Search *search, EodNeighbour *neighbour)
{
	const EodGuard *guard = search->guard;
	MemoryContext old = MemoryContextSwitchTo(search->context);
	bool replacing = OidIsValid(neighbour->table);

	if (!replacing)
		neighbour->values = palloc(guard->terms.count * sizeof(Datum));
	for (int i = 0; i < guard->terms.count; i++)
	{
		const TypeCacheEntry *type = guard->types[i];

		if (replacing && !type->typbyval)
			pfree(DatumGetPointer(neighbour->values[i]));
		neighbour->values[i] =
			datumCopy(search->values[i], type->typbyval, type->typlen);
	}
	neighbour->table = RelationGetRelid(search->table);
	neighbour->ctid = search->slot->tts_tid;
	MemoryContextSwitchTo(old);
}

/* Take the row in the slot if it is the nearest yet; false if it has a NULL. */
static bool
consider_row(const Search *search)
{
	const EodGuard *guard = search->guard;
	EodNeighbourhood *around = search->around;
	int count = guard->terms.count;
	EodNeighbour *rival;
	int side;

	CHECK_FOR_INTERRUPTS();
	eod_set_foreach (column, guard->dependency->embedding.words,
					 eod_relation_words(guard->dependency->relation))
		if (slot_attisnull(search->slot, search->attnums[column]))
			return false;
	for (int i = 0; i < count; i++)
		search->values[i] =
			search->slot
				->tts_values[search->attnums[guard->terms.terms[i].column] - 1];
	if (eod_compare_values(guard, search->values, around->values, 0,
						   guard->ngroup) != 0)
		return true;

	side = eod_compare_values(guard, search->values, around->values,
							  guard->ngroup, count);
	rival = side == 0  ? &around->equal
			: side < 0 ? &around->below
					   : &around->above;
	if (!OidIsValid(rival->table) ||
		side * eod_compare_values(guard, search->values, rival->values,
								  guard->ngroup, count) <
			0)
		take_row(search, rival);
	return true;
}

static void
read_whole_table(const Search *search)
{
	TableScanDesc scan =
		table_beginscan(search->table, GetActiveSnapshot(), 0, NULL);
	MemoryContext scratch =
		AllocSetContextCreate(search->context, "eod row", ALLOCSET_SMALL_SIZES);

	while (table_scan_getnextslot(scan, ForwardScanDirection, search->slot))
	{
		MemoryContextSwitchTo(scratch);
		consider_row(search);
		MemoryContextSwitchTo(search->context);
		MemoryContextReset(scratch);
	}
	MemoryContextDelete(scratch);
	table_endscan(scan);
}

static void
make_scan_key(const Search *search, ScanKey key, int term,
			  StrategyNumber strategy)
{
	const TypeCacheEntry *type = search->guard->types[term];
	Oid comparison =
		get_opfamily_member(type->btree_opf, type->btree_opintype,
							type->btree_opintype, (int16) strategy);

	if (!OidIsValid(comparison))
		elog(ERROR, "operator family %u lacks strategy %d", type->btree_opf,
			 strategy);
	ScanKeyEntryInitialize(
		key, 0, (AttrNumber) (term + 1), strategy, InvalidOid,
		search->guard->terms.terms[term].collation, get_opcode(comparison),
		search->around->values[term]);
}

/* Consider the first row of the embedding that the keys match, if any. */
static bool
probe(const Search *search, Relation index, ScanKey keys, int nkeys,
	  bool forward)
{
	IndexScanDesc scan =
		eod_index_beginscan(search->table, index, GetActiveSnapshot(), nkeys);
	bool found = false;

	index_rescan(scan, keys, nkeys, NULL, 0);
	while (!found && index_getnext_slot(scan,
										forward ? ForwardScanDirection
												: BackwardScanDirection,
										search->slot))
		found = consider_row(search);
	index_endscan(scan);
	return found;
}

static void
probe_side(const Search *search, Relation index, const ScanKeyData *equal,
		   bool above)
{
	const EodGuard *guard = search->guard;
	bool forward = above != eod_index_is_reversed(guard->dependency, index);
	ScanKeyData keys[INDEX_MAX_KEYS];

	memcpy(keys, equal, guard->terms.count * sizeof(ScanKeyData));
	for (int term = guard->terms.count - 1; term >= guard->ngroup; term--)
	{
		make_scan_key(search, &keys[term], term,
					  above != guard->terms.terms[term].descending
						  ? BTGreaterStrategyNumber
						  : BTLessStrategyNumber);
		if (probe(search, index, keys, term + 1, forward))
			return;
	}
}

static void
read_index(const Search *search, Relation index)
{
	int count = search->guard->terms.count;
	ScanKeyData equal[INDEX_MAX_KEYS];

	for (int term = 0; term < count; term++)
		make_scan_key(search, &equal[term], term, BTEqualStrategyNumber);
	if (!OidIsValid(search->around->equal.table))
		probe(search, index, equal, count, true);
	probe_side(search, index, equal, false);
	probe_side(search, index, equal, true);
}

static void
read_table(Search *search)
{
	const EodDependency *dependency = search->guard->dependency;
	Relation index;

	search->attnums = eod_attnums_in(dependency, search->table);
	search->slot = table_slot_create(search->table, NULL);
	index = eod_open_index(dependency, search->table, search->attnums);
	if (index == NULL)
		read_whole_table(search);
	else
	{
		read_index(search, index);
		index_close(index, NoLock);
	}
	ExecDropSingleTupleTableSlot(search->slot);
}

void
eod_find_neighbours(const EodGuard *guard, List *tables,
					EodNeighbourhood *around)
{
	Search search = {.guard = guard,
					 .around = around,
					 .context = CurrentMemoryContext,
					 .values = palloc(guard->terms.count * sizeof(Datum))};
	ListCell *cell;

	foreach (cell, tables)
	{
		search.table = table_open(lfirst_oid(cell), NoLock);
		if (search.table->rd_rel->relkind == RELKIND_RELATION)
			read_table(&search);
		table_close(search.table, NoLock);
	}
}
