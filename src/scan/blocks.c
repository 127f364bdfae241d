/*
 * blocks.c
 *		Have a query read only a range of a table's blocks.
 *
 * A condition on ctid could say the same, but a TID range scan reads through
 * the whole buffer cache and evicts everyone else's pages.  A sample scan can
 * keep to a small ring of buffers, as a sequential scan does.  So this is a
 * TABLESAMPLE method, whose sample is all rows of the blocks in a range.
 *
 * The clause is added after rewriting, since SQL cannot put it on the table
 * beneath a view.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tsmapi.h"
#include "catalog/pg_extension.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type.h"
#include "nodes/makefuncs.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/syscache.h"

#include "question/leaves.h"
#include "scan/blocks.h"

PG_FUNCTION_INFO_V1(eod_blocks);

typedef struct Position
{
	EodBlocks left;		 /* in the table's own numbers */
	OffsetNumber offset; /* the last one returned in the current block */
} Position;

static void
estimate_size(PlannerInfo *root pg_attribute_unused(), RelOptInfo *rel,
			  List *arguments pg_attribute_unused(), BlockNumber *pages,
			  double *tuples)
{
	*pages = rel->pages;
	*tuples = rel->tuples;
}

static void
init_scan(SampleScanState *scan, int flags pg_attribute_unused())
{
	scan->tsm_state = palloc(sizeof(Position));
}

static void
begin_scan(SampleScanState *scan, Datum *arguments,
		   int count pg_attribute_unused(), uint32 seed pg_attribute_unused())
{
	int64 first = Max(DatumGetInt64(arguments[0]), 0);
	int64 end = Max(DatumGetInt64(arguments[1]), 0);

	*(Position *) scan->tsm_state = (Position){
		{Min(first, InvalidBlockNumber), Min(end, InvalidBlockNumber)}, 0};
	scan->use_bulkread = true;
	scan->use_pagemode = true;
}

static BlockNumber
next_block(SampleScanState *scan, BlockNumber nblocks)
{
	Position *position = scan->tsm_state;

	position->offset = InvalidOffsetNumber;
	if (position->left.first >= Min(position->left.end, nblocks))
		return InvalidBlockNumber;
	return (BlockNumber) position->left.first++;
}

static OffsetNumber
next_tuple(SampleScanState *scan, BlockNumber block pg_attribute_unused(),
		   OffsetNumber last)
{
	Position *position = scan->tsm_state;

	return position->offset < last ? ++position->offset : InvalidOffsetNumber;
}

Datum
eod_blocks(PG_FUNCTION_ARGS)
{
	TsmRoutine *method = makeNode(TsmRoutine);

	(void) fcinfo;
	method->parameterTypes = list_make2_oid(INT8OID, INT8OID);
	method->repeatable_across_scans = true;
	method->SampleScanGetSampleSize = estimate_size;
	method->InitSampleScan = init_scan;
	method->BeginSampleScan = begin_scan;
	method->NextSampleBlock = next_block;
	method->NextSampleTuple = next_tuple;
	PG_RETURN_POINTER(method);
}

static Oid
extension_schema(void)
{
	Relation catalog = table_open(ExtensionRelationId, AccessShareLock);
	Oid schema = InvalidOid;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_extension_extname, BTEqualStrategyNumber,
				F_NAMEEQ, CStringGetDatum("eod"));
	scan =
		systable_beginscan(catalog, ExtensionNameIndexId, true, NULL, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
		schema = ((Form_pg_extension) GETSTRUCT(tuple))->extnamespace;
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return schema;
}

static Oid
sample_method(void)
{
	Oid argument = INTERNALOID;
	Oid method = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid,
								 CStringGetDatum("eod_blocks"),
								 PointerGetDatum(buildoidvector(&argument, 1)),
								 ObjectIdGetDatum(extension_schema()));

	if (!OidIsValid(method))
		elog(ERROR, "function eod_blocks() of extension \"eod\" is missing");
	return method;
}

static Const *
block_number(uint64 block)
{
	return makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
					 Int64GetDatum((int64) block), false, FLOAT8PASSBYVAL);
}

static TableSampleClause *
make_clause(Oid method, uint64 first, uint64 end)
{
	TableSampleClause *clause = makeNode(TableSampleClause);

	clause->tsmhandler = method;
	clause->args = list_make2(block_number(first), block_number(end));
	return clause;
}

void
eod_read_by_blocks(RangeTblEntry *table)
{
	table->tablesample = make_clause(sample_method(), 0, InvalidBlockNumber);
}

/* A simple view has no TABLESAMPLE of its own, so any is ours. */
bool
eod_reads_by_blocks(const Plan *scan)
{
	return IsA(scan, SampleScan);
}

/*
 * The range that has a leaf's last block has no end, since the leaf may have
 * grown.
 */
void
eod_limit_to_blocks(PlannedStmt *plan, const EodRelation *relation,
					const EodBlocks *blocks)
{
	ListCell *cell;

	foreach (cell, eod_scans_in(plan->planTree))
	{
		SampleScan *scan = lfirst(cell);
		int number =
			eod_leaf_number(relation, eod_scanned_table(plan, lfirst(cell)));
		uint64 start;
		uint64 end;

		if (IsA(scan, CustomScan))
			continue;
		if (number < 0 || !IsA(scan, SampleScan))
			elog(ERROR, "a scan cannot be kept to a range of blocks");
		start = relation->leaves[number].start;
		end = start + Max(relation->leaves[number].blocks, 1);
		scan->tablesample =
			blocks->end <= start || blocks->first >= end
				? make_clause(scan->tablesample->tsmhandler, 0, 0)
				: make_clause(scan->tablesample->tsmhandler,
							  Max(blocks->first, start) - start,
							  blocks->end >= end ? InvalidBlockNumber
												 : blocks->end - start);
	}
}
