/*
 * blocks.c
 *		Have a query read only a range of a table's blocks.
 *
 * A condition on ctid could say the same, but a TID range scan reads through
 * the whole buffer cache and evicts everyone else's pages.  A TABLESAMPLE
 * method pins the page anew for each row.  So we do as an index build does, and
 * set the limits of a sequential scan.  The executor begins such a scan at its
 * first row, unless it finds one begun.
 */
#include "postgres.h"

#include "access/heapam.h"
#include "nodes/nodeFuncs.h"

#include "question/leaves.h"
#include "scan/blocks.h"

typedef struct Limits
{
	const EodRelation *relation;
	EodBlocks blocks;
} Limits;

/*
 * Begin a node's scan of a leaf, limited to the leaf's part of a range.  The
 * range that has the leaf's last block also gets all blocks after it, as the
 * leaf may have grown since it was measured.
 */
static void
limit_scan(ScanState *node, const EodLeaf *leaf, EodBlocks blocks)
{
	TableScanDesc scan = table_beginscan_strat(node->ss_currentRelation,
											   node->ps.state->es_snapshot, 0,
											   NULL, true, false);
	uint64 size = ((HeapScanDesc) scan)->rs_nblocks;
	uint64 leaf_end = leaf->start + Max(leaf->blocks, 1);
	uint64 first = Max(blocks.first, leaf->start) - leaf->start;
	uint64 end = blocks.end >= leaf_end
					 ? size
					 : Min(Max(blocks.end, leaf->start) - leaf->start, size);

	if (blocks.first >= leaf_end || first >= end)
		first = end = 0;
	heap_setscanlimits(scan, (BlockNumber) first, (BlockNumber) (end - first));
	node->ss_currentScanDesc = scan;
}

/*
 * Limit all scans at or beneath a node.  As usual for a tree walker, true ends
 * the search; here it means that some scan cannot be limited.
 */
static bool
limit_scans(PlanState *node, void *context)
{
	const Limits *limits = context;
	ScanState *scan = (ScanState *) node;
	int leaf;

	if (IsA(node, CustomScanState) &&
		((CustomScanState *) node)->custom_ps == NIL)
		return true;
	if (!IsA(node, SeqScanState))
		return planstate_tree_walker(node, limit_scans, context);

	leaf = eod_leaf_number(limits->relation,
						   RelationGetRelid(scan->ss_currentRelation));
	if (leaf < 0 || scan->ss_currentScanDesc != NULL ||
		scan->ss_currentRelation->rd_tableam != GetHeapamTableAmRoutine())
		return true;
	limit_scan(scan, &limits->relation->leaves[leaf], limits->blocks);
	return false;
}

bool
eod_limit_to_blocks(PlanState *plan, const EodRelation *relation,
					const EodBlocks *blocks)
{
	return !limit_scans(plan, &(Limits){relation, *blocks});
}
