/*
 * parallel.c
 *		Share a reading with parallel workers.
 *
 * Sending each row through a Gather costs more than a second core gains.  So,
 * as in a parallel index build, each process reads ranges of blocks and sorts
 * its own rows, and the leader merges the results.  Workers send theirs through
 * a queue, a block at a time.
 *
 * Ranks and codes are known only to the process that saw the values, so a plan
 * with such keys is not shared.
 */
#include "postgres.h"

#include <unistd.h>

#include "access/parallel.h"
#include "access/relation.h"
#include "access/xact.h"
#include "catalog/pg_class.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "optimizer/cost.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"

#include "order/merge.h"
#include "scan/parallel.h"
#include "scan/query.h"

#define KEY_SHARED 1
#define KEY_PLAN 2
#define KEY_LEAVES 3
#define KEY_QUEUES 4
#define KEY_FORMAT 5
#define KEY_SOURCES 6

#define QUEUE_BYTES (16 * EOD_BLOCK_BYTES)
#define MIN_MEMORY_EACH (4 * QUEUE_BYTES)

/* The leader reads so many blocks alone, which is often all that it takes. */
#define HEAD_BLOCKS 32

#define LARGE_TABLE_BLOCKS (128 * 1024 * 1024 / BLCKSZ)

/* Each range is planned afresh for each leaf, so they must not be too small. */
#define RANGES_EACH 16
#define MIN_RANGE_BLOCKS 64

typedef struct Shared
{
	EodTally tally;
	pg_atomic_uint64 next_block;
	BlockNumber range_blocks;
	BlockNumber end_block;
	Oid relation;
	Oid view_table; /* see EodSimpleView */
	int view_depth;
	EodStorage storage;
	int nleaves;
	int nsources;
	size_t memory;
} Shared;

struct EodParallel
{
	EodReading *reading;
	ParallelContext *context;
	shm_mq_handle **queues;
};

typedef struct QueueStream
{
	EodStream stream;
	EodJob *job;
	shm_mq_handle *queue;
} QueueStream;

PGDLLEXPORT void eod_parallel_main(dsm_segment *segment, shm_toc *toc);

/* Asking takes longer than reading the head of a table, so we ask once. */
static int
spare_cores(void)
{
	static long cores = 0;

	if (cores == 0)
		cores = sysconf(_SC_NPROCESSORS_ONLN);
	return (int) Max(cores - 1, 0);
}

/*
 * A new process pays for each page of shared buffers that it first touches.  On
 * a table that is already there, that cancels its gain, unless the table is
 * large and either a view adds work for each row or the merged rows need not be
 * kept.  For the number we follow the planner: one more each time the table
 * triples.
 */
static int
workers_by_size(const EodRelation *relation, const EodPlan *plan)
{
	uint64 too_small = NBuffers;
	int nworkers = 0;

	if (relation->kind == RELKIND_VIEW || plan->request.stop_early)
		too_small = Min(too_small, LARGE_TABLE_BLOCKS);
	if (relation->storage.total_blocks <= too_small)
		return 0;
	for (uint64 blocks = Max(min_parallel_table_scan_size, 1);
		 blocks <= relation->storage.total_blocks; blocks *= 3)
		nworkers++;
	return Min(nworkers, spare_cores());
}

/*
 * Workers read every block.  Can the planner do better for a view's filter,
 * with an index or by leaving partitions out?
 */
static bool
has_cheaper_plan(const EodRelation *relation, const EodPlan *plan)
{
	const char *sql = eod_query(relation, plan, NULL)->sql;
	SPIPlanPtr statement;
	CachedPlan *planned;
	Cost cost;

	SPI_connect();
	statement = SPI_prepare(sql, 0, NULL);
	if (statement == NULL)
		elog(ERROR, "SPI could not prepare: %s", sql);
	planned = SPI_plan_get_cached_plan(statement);
	cost = linitial_node(PlannedStmt, planned->stmt_list)->planTree->total_cost;
	ReleaseCachedPlan(planned, NULL);
	SPI_finish();
	return cost < seq_page_cost * (double) relation->storage.total_blocks;
}

int
eod_parallel_workers(const EodRelation *relation, const EodPlan *plan,
					 size_t memory)
{
	bool is_view = relation->kind == RELKIND_VIEW;
	int nworkers = relation->storage.parallel_workers;

	if (plan->format->ranked || plan->format->coded ||
		(is_view && !relation->view.parallel_safe) ||
		!relation->storage.addressable || relation->storage.temporary ||
		relation->row_security || relation->storage.max_blocks <= HEAD_BLOCKS ||
		!IsUnderPostmaster || IsInParallelMode())
		return 0;

	if (nworkers < 0)
		nworkers = workers_by_size(relation, plan);
	nworkers = Min(nworkers, max_parallel_workers_per_gather);
	nworkers = Min(nworkers, max_parallel_maintenance_workers);
	while (nworkers > 0 && memory / (nworkers + 1) < MIN_MEMORY_EACH)
		nworkers--;
	if (nworkers > 0 && is_view && has_cheaper_plan(relation, plan))
		return 0;
	return nworkers;
}

/* The last range has no end, since the relation may have grown. */
static void
read_ranges(EodReading *reading, Shared *shared)
{
	for (;;)
	{
		uint64 first =
			pg_atomic_fetch_add_u64(&shared->next_block, shared->range_blocks);
		uint64 end = first + shared->range_blocks;
		EodBlocks blocks = {(BlockNumber) first, end < shared->end_block
													 ? (BlockNumber) end
													 : MaxBlockNumber};

		if (first >= shared->end_block || !eod_reading_read(reading, &blocks))
			return;
	}
}

static shm_mq *
queue_at(shm_toc *toc, int worker)
{
	char *queues = shm_toc_lookup(toc, KEY_QUEUES, false);

	return (shm_mq *) (queues + worker * QUEUE_BYTES);
}

/*
 * The leader has settled what is to be read, and ids count the leaves as it
 * does.
 */
static EodRelation *
leaders_relation(const Shared *shared, shm_toc *toc)
{
	Relation rel = eod_lock_relation(shared->relation, AccessShareLock);
	EodRelation *relation = eod_relation_describe(rel);

	relation_close(rel, NoLock);
	relation->leaves = shm_toc_lookup(toc, KEY_LEAVES, false);
	relation->nleaves = shared->nleaves;
	relation->sources = shm_toc_lookup(toc, KEY_SOURCES, false);
	relation->nsources = shared->nsources;
	relation->storage = shared->storage;
	relation->view.table = shared->view_table;
	relation->view.depth = shared->view_depth;
	return relation;
}

void
eod_parallel_main(dsm_segment *segment, shm_toc *toc)
{
	Shared *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	shm_mq *queue = queue_at(toc, ParallelWorkerNumber);
	EodJob *job = eod_job_begin();
	EodRelation *relation = leaders_relation(shared, toc);
	EodPlan plan = *(EodPlan *) shm_toc_lookup(toc, KEY_PLAN, false);
	shm_mq_handle *handle;
	EodReading *reading;
	EodStream *stream;
	const EodWord *rows;
	size_t count;

	shm_mq_set_sender(queue, MyProc);
	handle = shm_mq_attach(queue, segment, NULL);

	plan.format = shm_toc_lookup(toc, KEY_FORMAT, false);
	reading =
		eod_reading_begin(job, relation, &plan, NULL, shared->memory, true);
	reading->tally = &shared->tally;
	read_ranges(reading, shared);

	stream = eod_sorter_stream(eod_reading_finish(reading));
	while ((count = stream->next(stream, &rows)) > 0)
		if (shm_mq_send(handle, count * eod_row_bytes(stream->width), rows,
						false, true) != SHM_MQ_SUCCESS)
			break;
	shm_mq_detach(handle);
	eod_job_end(job);
}

static void *
share(ParallelContext *context, uint64 key, const void *data, size_t size)
{
	void *place = shm_toc_allocate(context->toc, size);

	shm_toc_insert(context->toc, key, place);
	return data != NULL ? memcpy(place, data, size) : place;
}

static Shared *
set_up(ParallelContext *context, EodReading *reading, size_t memory)
{
	const EodRelation *relation = reading->relation;
	size_t format_size = eod_format_size(reading->plan->format->nkeys);
	size_t leaves_size = relation->nleaves * sizeof(EodLeaf);
	size_t sources_size = relation->nsources * sizeof(Oid);
	size_t queues_size = context->nworkers * QUEUE_BYTES;
	BlockNumber nranges = RANGES_EACH * (context->nworkers + 1);
	Shared *shared;

	shm_toc_estimate_chunk(&context->estimator, sizeof(Shared));
	shm_toc_estimate_chunk(&context->estimator, sizeof(EodPlan));
	shm_toc_estimate_chunk(&context->estimator, format_size);
	shm_toc_estimate_chunk(&context->estimator, leaves_size);
	shm_toc_estimate_chunk(&context->estimator, sources_size);
	shm_toc_estimate_chunk(&context->estimator, queues_size);
	shm_toc_estimate_keys(&context->estimator, 6);
	InitializeParallelDSM(context);

	shared = share(context, KEY_SHARED, NULL, sizeof(Shared));
	share(context, KEY_PLAN, reading->plan, sizeof(EodPlan));
	share(context, KEY_FORMAT, reading->plan->format, format_size);
	share(context, KEY_LEAVES, relation->leaves, leaves_size);
	share(context, KEY_SOURCES, relation->sources, sources_size);
	share(context, KEY_QUEUES, NULL, queues_size);

	eod_tally_init(&shared->tally, reading->tally);
	pg_atomic_init_u64(&shared->next_block, HEAD_BLOCKS);
	shared->range_blocks =
		Max(relation->storage.max_blocks / nranges, MIN_RANGE_BLOCKS);
	shared->end_block = relation->storage.max_blocks;
	shared->relation = relation->oid;
	shared->view_table = relation->view.table;
	shared->view_depth = relation->view.depth;
	shared->nleaves = relation->nleaves;
	shared->nsources = relation->nsources;
	shared->storage = relation->storage;
	shared->memory = memory - QUEUE_BYTES;
	return shared;
}

static void
launch(EodParallel *parallel)
{
	ParallelContext *context = parallel->context;

	for (int i = 0; i < context->nworkers; i++)
		shm_mq_set_receiver(
			shm_mq_create(queue_at(context->toc, i), QUEUE_BYTES), MyProc);
	LaunchParallelWorkers(context);

	parallel->queues = palloc(context->nworkers * sizeof(shm_mq_handle *));
	for (int i = 0; i < context->nworkers_launched; i++)
		parallel->queues[i] =
			shm_mq_attach(queue_at(context->toc, i), context->seg,
						  context->worker[i].bgwhandle);
}

EodParallel *
eod_parallel_read(EodReading *reading, int nworkers, size_t memory)
{
	EodBlocks head = {0, HEAD_BLOCKS};
	EodParallel *parallel;
	Shared *shared;

	if (!eod_reading_read(reading, &head))
		return NULL;

	EnterParallelMode();
	parallel = palloc(sizeof(EodParallel));
	parallel->reading = reading;
	parallel->context =
		CreateParallelContext("$libdir/eod", "eod_parallel_main", nworkers);
	shared = set_up(parallel->context, reading, memory);
	reading->tally = &shared->tally;
	launch(parallel);
	ereport(DEBUG1, errmsg_internal("eod reads with %d parallel workers",
									parallel->context->nworkers_launched));

	read_ranges(reading, shared);
	return parallel;
}

static size_t
next_from_queue(EodStream *stream, const EodWord **rows)
{
	QueueStream *self = (QueueStream *) stream;
	Size size;
	void *data;

	eod_job_tick(self->job);
	if (shm_mq_receive(self->queue, &size, &data, false) != SHM_MQ_SUCCESS)
		return 0;
	*rows = data;
	return size / eod_row_bytes(stream->width);
}

EodStream *
eod_parallel_merge(EodParallel *parallel, EodStream *own)
{
	int nworkers = parallel->context->nworkers_launched;
	EodStream **inputs = palloc((nworkers + 1) * sizeof(EodStream *));

	for (int i = 0; i < nworkers; i++)
	{
		QueueStream *input = palloc(sizeof(QueueStream));

		*input = (QueueStream){{next_from_queue, own->width},
							   parallel->reading->job,
							   parallel->queues[i]};
		inputs[i] = &input->stream;
	}
	inputs[nworkers] = own;
	return eod_merge(parallel->reading->job, inputs, nworkers + 1,
					 parallel->reading->plan->format->nsorted, NULL);
}

void
eod_parallel_end(EodParallel *parallel)
{
	EodReading *reading = parallel->reading;

	for (int i = 0; i < parallel->context->nworkers_launched; i++)
		shm_mq_detach(parallel->queues[i]);
	WaitForParallelWorkersToFinish(parallel->context);

	eod_tally_init(&reading->own_tally, reading->tally);
	reading->tally = &reading->own_tally;
	DestroyParallelContext(parallel->context);
	ExitParallelMode();
}
