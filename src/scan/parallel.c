/*
 * parallel.c
 *		Share a reading with parallel workers.
 *
 * Sending each row through a Gather costs more than a second core gains.  So,
 * as in a parallel index build, each process reads ranges of blocks and sorts
 * its own rows, and the leader merges the results.  Workers send theirs through
 * a queue, a block at a time.  With a sieve they send what that lets through,
 * and the leader sorts it all.
 *
 * A worker loads the library from its file, which may have been replaced since
 * the leader loaded it.  Another build may lay out what they share in another
 * way, so a worker that finds one leaves at once.  Ranges go to whoever asks,
 * and the leader then reads them all.
 */
#include "postgres.h"

#include "access/parallel.h"
#include "access/relation.h"
#include "access/xact.h"
#include "miscadmin.h"
#include "storage/proc.h"
#include "storage/shm_mq.h"

#include "order/merge.h"
#include "question/leaves.h"
#include "scan/parallel.h"

/* The Makefile makes this from the checksum of the source. */
static const char build[] = "eod build " EOD_BUILD;

/* All releases from 1.2 on must keep this key, and eod_worker_main's name. */
#define KEY_BUILD 0

#define KEY_SHARED 1
#define KEY_PLAN 2
#define KEY_LEAVES 3
#define KEY_QUEUES 4
#define KEY_FORMAT 5
#define KEY_SOURCES 6
#define KEY_RULE 7
#define KEY_HINTS 8

/*
 * Each range is planned afresh for each leaf, so they must not be too small.  A
 * sieve lets the ends of each group through for each range, and gets only one.
 */
#define RANGES_EACH 16
#define MIN_RANGE_BLOCKS 64

typedef struct Shared
{
	EodTally tally;
	pg_atomic_uint64 next_block;
	uint64 range_blocks;
	uint64 end_block;
	Oid relation;
	Oid view_table; /* see EodSimpleView */
	int view_depth;
	EodStorage storage;
	EodRoute route;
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

PGDLLEXPORT void eod_worker_main(dsm_segment *segment, shm_toc *toc);
PGDLLEXPORT void eod_parallel_main(dsm_segment *segment, shm_toc *toc);

static uint64
claim_range(Shared *shared)
{
	return pg_atomic_fetch_add_u64(&shared->next_block,
								   (int64) shared->range_blocks);
}

static void
read_ranges(EodReading *reading, Shared *shared, uint64 first)
{
	while (first < shared->end_block &&
		   eod_reading_read(reading,
							&(EodBlocks){first, first + shared->range_blocks}))
		first = claim_range(shared);
}

static shm_mq *
queue_at(shm_toc *toc, int worker)
{
	char *queues = shm_toc_lookup(toc, KEY_QUEUES, false);

	return (shm_mq *) (queues + worker * EOD_QUEUE_BYTES);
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
	relation->route = shared->route;
	relation->view.table = shared->view_table;
	relation->view.depth = shared->view_depth;
	return relation;
}

static void
work(dsm_segment *segment, shm_toc *toc)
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
	if (plan.way.sieves)
	{
		plan.rule = eod_unpack_rule(shm_toc_lookup(toc, KEY_RULE, false));
		plan.hints.words = shm_toc_lookup(toc, KEY_HINTS, false);
	}
	reading =
		eod_reading_begin(job, relation, &plan, NULL, shared->memory, true);
	reading->tally = &shared->tally;
	read_ranges(reading, shared, claim_range(shared));

	stream = plan.way.sieves ? eod_reading_sifted(reading)
							 : eod_sorter_stream(eod_reading_finish(reading));
	while ((count = stream->next(stream, &rows)) > 0)
		if (shm_mq_send(handle, count * eod_row_bytes(stream->width), rows,
						false, true) != SHM_MQ_SUCCESS)
			break;
	shm_mq_detach(handle);
	eod_job_end(job);
}

static void
decline_work(void)
{
	if (ParallelWorkerNumber == 0)
		ereport(
			NOTICE,
			errmsg(
				"eod reads without workers, because its library was replaced during this session"),
			errhint("Connect again to use the new one."));
}

void
eod_worker_main(dsm_segment *segment, shm_toc *toc)
{
	if (strcmp(shm_toc_lookup(toc, KEY_BUILD, false), build) == 0)
		work(segment, toc);
	else
		decline_work();
}

/* The libraries of 1.0 and 1.1 start their workers here. */
void
eod_parallel_main(dsm_segment *segment pg_attribute_unused(),
				  shm_toc *toc pg_attribute_unused())
{
	decline_work();
}

typedef struct Piece
{
	const void *data; /* or NULL to leave it as it is */
	size_t size;
} Piece;

/* Create the shared memory, with each piece under its place as the key. */
static void
share(ParallelContext *context, const Piece *pieces, int count)
{
	for (int key = 0; key < count; key++)
		shm_toc_estimate_chunk(&context->estimator, pieces[key].size);
	shm_toc_estimate_keys(&context->estimator, count);
	InitializeParallelDSM(context);
	for (int key = 0; key < count; key++)
	{
		void *place = shm_toc_allocate(context->toc, pieces[key].size);

		shm_toc_insert(context->toc, key, place);
		if (pieces[key].data != NULL)
			memcpy(place, pieces[key].data, pieces[key].size);
	}
}

static Shared *
set_up(ParallelContext *context, EodReading *reading, size_t memory,
	   uint64 end_block)
{
	const EodRelation *relation = reading->relation;
	const EodPlan *plan = reading->plan;
	StringInfoData rule =
		plan->way.sieves ? eod_pack_rule(plan->rule) : (StringInfoData){0};
	uint64 nranges =
		(uint64) (plan->way.sieves ? 1 : RANGES_EACH) * (context->nworkers + 1);
	Piece pieces[] = {
		[KEY_BUILD] = {build, sizeof(build)},
		[KEY_SHARED] = {NULL, sizeof(Shared)},
		[KEY_PLAN] = {plan, sizeof(EodPlan)},
		[KEY_LEAVES] = {relation->leaves, relation->nleaves * sizeof(EodLeaf)},
		[KEY_QUEUES] = {NULL, context->nworkers * EOD_QUEUE_BYTES},
		[KEY_FORMAT] = {plan->format, eod_format_size(plan->format->nkeys)},
		[KEY_SOURCES] = {relation->sources, relation->nsources * sizeof(Oid)},
		[KEY_RULE] = {rule.data, rule.len},
		[KEY_HINTS] = {plan->hints.words,
					   plan->hints.count * eod_row_bytes(plan->hints.width)}};
	Shared *shared;

	share(context, pieces, lengthof(pieces));
	shared = shm_toc_lookup(context->toc, KEY_SHARED, false);
	eod_tally_init(&shared->tally, reading->tally);
	pg_atomic_init_u64(&shared->next_block, EOD_HEAD_BLOCKS);
	shared->range_blocks =
		Max((end_block + nranges - 1) / nranges, MIN_RANGE_BLOCKS);
	shared->end_block = end_block;
	shared->relation = relation->oid;
	shared->view_table = relation->view.table;
	shared->view_depth = relation->view.depth;
	shared->nleaves = relation->nleaves;
	shared->nsources = relation->nsources;
	shared->storage = relation->storage;
	shared->route = relation->route;
	shared->memory = memory - EOD_QUEUE_BYTES;
	return shared;
}

static void
launch(EodParallel *parallel)
{
	ParallelContext *context = parallel->context;

	for (int i = 0; i < context->nworkers; i++)
		shm_mq_set_receiver(
			shm_mq_create(queue_at(context->toc, i), EOD_QUEUE_BYTES), MyProc);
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
	EodBlocks head = {0, EOD_HEAD_BLOCKS};
	uint64 end_block =
		eod_line_up_leaves(reading->relation, reading->plan->way.tables);
	EodParallel *parallel;
	Shared *shared;
	uint64 first;

	if (!eod_reading_read(reading, &head))
		return NULL;

	EnterParallelMode();
	parallel = palloc(sizeof(EodParallel));
	parallel->reading = reading;
	parallel->context =
		CreateParallelContext("$libdir/eod", "eod_worker_main", nworkers);
	shared = set_up(parallel->context, reading, memory, end_block);
	reading->tally = &shared->tally;
	first = claim_range(shared);
	launch(parallel);
	ereport(DEBUG1, errmsg_internal("eod reads with %d parallel workers",
									parallel->context->nworkers_launched));

	read_ranges(reading, shared, first);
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
eod_worker_stream(EodParallel *parallel, int worker, int width)
{
	QueueStream *self;

	if (worker >= parallel->context->nworkers_launched)
		return NULL;
	self = palloc(sizeof(QueueStream));
	*self = (QueueStream){{next_from_queue, width},
						  parallel->reading->job,
						  parallel->queues[worker]};
	return &self->stream;
}

EodStream *
eod_parallel_merge(EodParallel *parallel, EodStream *own)
{
	int nworkers = parallel->context->nworkers_launched;
	EodStream **inputs = palloc((nworkers + 1) * sizeof(EodStream *));

	for (int i = 0; i < nworkers; i++)
		inputs[i] = eod_worker_stream(parallel, i, own->width);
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
