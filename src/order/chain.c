/*
 * chain.c
 *		The most rows on which a dependency holds; the rest are the outliers.
 *
 * Points without a swap form a chain in which Y never falls, so we want the
 * heaviest chain.  Each point in turn extends the heaviest one that ends at or
 * below its Y, which a Fenwick tree finds.  To forbid merges, that chain must
 * end strictly below.  To forbid splits, points enter the tree only once their
 * X has been passed.  Removing the outliers of each kind of violation in turn
 * would remove more than is necessary.
 */
#include "postgres.h"

#include "order/chain.h"

/* Points are numbered from 1 here, and 0 is the empty chain. */
typedef struct Chains
{
	uint32 *weight; /* of the heaviest chain that ends at each point */
	uint32 *before; /* the point before it in that chain */
	uint32 *tree;	/* the end of the heaviest chain in each range of Y */
	uint32 max_y;
} Chains;

/* Of equal weights, the one with the lower Y. */
static inline uint32
heaviest_up_to(const Chains *chains, uint32 y)
{
	uint32 end = 0;

	for (uint32 node = y; node > 0; node &= node - 1)
		if (chains->weight[chains->tree[node]] >= chains->weight[end])
			end = chains->tree[node];
	return end;
}

/* A node covers the ranges of those before it, so it is at least as heavy. */
static inline void
enter(Chains *chains, uint32 end, uint32 y)
{
	for (uint32 node = y;
		 node <= chains->max_y &&
		 chains->weight[chains->tree[node]] < chains->weight[end];
		 node += node & -node)
		chains->tree[node] = end;
}

static int64
keep_heaviest_chain(EodPoints *points, EodOp op)
{
	EodJob *job = eod_job_begin_part(points->job, 0);
	size_t size = ((size_t) points->count + 1) * sizeof(uint32);
	Chains chains = {eod_job_alloc(job, size), eod_job_alloc(job, size),
					 eod_job_alloc0(job, size), points->max_y};
	uint32 step = (op & EOD_MERGE) ? 1 : 0;
	uint32 entered = 0;
	uint32 last = 0;
	int64 kept;

	chains.weight[0] = 0;
	for (uint32 i = 0; i < points->count; i++)
	{
		EodPoint point = points->at[i];

		if (!(op & EOD_SPLIT) || (points->flags[i] & EOD_POINT_NEW_X))
			for (; entered < i; entered++)
			{
				enter(&chains, entered + 1, points->at[entered].y);
				eod_job_tick_at(job, entered);
			}
		chains.before[i + 1] = heaviest_up_to(&chains, point.y - step);
		chains.weight[i + 1] = chains.weight[chains.before[i + 1]] + point.rows;
		if (chains.weight[i + 1] > chains.weight[last])
			last = i + 1;
		eod_job_advance_at(job, EOD_COUNTING, i);
	}

	kept = chains.weight[last];
	for (uint64 turn = 0; last > 0; last = chains.before[last])
	{
		points->flags[last - 1] |= EOD_POINT_KEPT;
		eod_job_tick_at(job, turn++);
	}
	eod_job_end_part(job);
	return kept;
}

/* Where swaps are allowed, each X is a question of its own. */
static int64
keep_heaviest_of_each_x(EodPoints *points)
{
	uint32 heaviest = 0;
	int64 kept = 0;

	for (uint32 i = 0; i < points->count; i++)
	{
		if ((points->flags[i] & EOD_POINT_NEW_X) ||
			points->at[i].rows > points->at[heaviest].rows)
			heaviest = i;
		if (i + 1 == points->count || (points->flags[i + 1] & EOD_POINT_NEW_X))
		{
			points->flags[heaviest] |= EOD_POINT_KEPT;
			kept += points->at[heaviest].rows;
		}
		eod_job_advance_at(points->job, EOD_COUNTING, i);
	}
	return kept;
}

int64
eod_mark_outliers(EodPoints *points, EodOp op)
{
	eod_job_phase(points->job, EOD_COUNTING, points->count);
	return points->rows - ((op & EOD_SWAP) ? keep_heaviest_chain(points, op)
										   : keep_heaviest_of_each_x(points));
}
