/*
 * tablesample.c
 *		eod_blocks, a TABLESAMPLE method for all rows in a range of blocks.
 *
 * We have no use for it ourselves, but it is in the released SQL.
 */
#include "postgres.h"

#include "access/tsmapi.h"
#include "catalog/pg_type.h"

PG_FUNCTION_INFO_V1(eod_blocks);

typedef struct Position
{
	BlockNumber next;
	BlockNumber end;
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

	*(Position *) scan->tsm_state = (Position){Min(first, InvalidBlockNumber),
											   Min(end, InvalidBlockNumber), 0};
	scan->use_bulkread = true;
	scan->use_pagemode = true;
}

static BlockNumber
next_block(SampleScanState *scan, BlockNumber nblocks)
{
	Position *position = scan->tsm_state;

	position->offset = InvalidOffsetNumber;
	if (position->next >= Min(position->end, nblocks))
		return InvalidBlockNumber;
	return position->next++;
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
