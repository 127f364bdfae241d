/*
 * tablesample.c
 *		eod_blocks, a TABLESAMPLE method for all rows in a range of blocks.
 *
 * We have no use for it ourselves, but it is in the released SQL.  Its
 * arguments are the first block and the block after the last.  The functions
 * here are the callbacks of access/tsmapi.h, and return each offset of each
 * such block in turn; PostgreSQL skips those without a visible row.
 */
#include "postgres.h"

#include "access/tsmapi.h"
#include "catalog/pg_type.h"

PG_FUNCTION_INFO_V1(eod_blocks);

/* How far a scan has come. */
typedef struct Progress
{
	BlockNumber next;	 /* the block to return next */
	BlockNumber end;	 /* the first block not to return */
	OffsetNumber offset; /* the last one returned in the current block */
} Progress;

/* Tell the planner to expect the whole table, whatever the arguments. */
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
	scan->tsm_state = palloc(sizeof(Progress));
}

/* Start or restart a scan, with its arguments clamped to block numbers. */
static void
begin_scan(SampleScanState *scan, Datum *arguments,
		   int count pg_attribute_unused(), uint32 seed pg_attribute_unused())
{
	int64 first = Max(DatumGetInt64(arguments[0]), 0);
	int64 end = Max(DatumGetInt64(arguments[1]), 0);

	*(Progress *) scan->tsm_state = (Progress){Min(first, InvalidBlockNumber),
											   Min(end, InvalidBlockNumber), 0};
	scan->use_bulkread = true;
	scan->use_pagemode = true;
}

/* Return the next block to read, or InvalidBlockNumber at the end. */
static BlockNumber
next_block(SampleScanState *scan, BlockNumber nblocks)
{
	Progress *progress = scan->tsm_state;

	progress->offset = InvalidOffsetNumber;
	if (progress->next >= Min(progress->end, nblocks))
		return InvalidBlockNumber;
	return progress->next++;
}

/* Return the next offset up to "last", or InvalidOffsetNumber after that. */
static OffsetNumber
next_tuple(SampleScanState *scan, BlockNumber block pg_attribute_unused(),
		   OffsetNumber last)
{
	Progress *progress = scan->tsm_state;

	return progress->offset < last ? ++progress->offset : InvalidOffsetNumber;
}

/* Return the method's callbacks. */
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
