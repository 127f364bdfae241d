/*
 * parallel.c
 *		Share a pass over a relation with parallel workers.
 *
 * Sending each row through a Gather costs more than a second core gains.  So,
 * as in a parallel index build, each process reads ranges of blocks and sorts
 * its own rows, and the leader merges the results.  Workers send theirs through
 * a queue, many rows at a time.  With a sieve they send what that lets pass,
 * and the leader sorts it all.
 *
 * A worker loads the library from its file, which may have been replaced since
 * the leader loaded it.  Another build may lay out the shared memory in another
 * way, so a worker that finds one leaves at once.  Such a worker claims no
 * range of blocks, so the leader reads them all.
 *
 * Fast path: without its worker, Meters or Orders takes 1.6 times as long on
 * two cores.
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
#define KEY_LEAVES 2
#define KEY_SOURCES 3
#define KEY_FORMAT 4
#define KEY_SIEVE 5
#define KEY_QUEUES 6
#define KEY_FILTERS 7

/*
 * The ranges of blocks for each process.  Several even out the work, but each
 * is planned afresh, so none may be too small.  A sieve gets only one, since
 * the ends of every group pass it once for each range.
 */
#define RANGES_EACH 16
#define MIN_RANGE_BLOCKS 64

/* The shared memory of a fixed size.  Workers must not follow its pointers. */
typedef struct Shared
{
	EodPassCounts counts;
	pg_atomic_uint64 next_block; /* where the next range starts */
	uint64 range_blocks;
	uint64 end_block;

	EodScanSpec spec;
	EodStrategy strategy;
	size_t memory; /* for each worker */

	/* What the leader has found out about the relation; see EodRelation. */
	Oid relation;
	Oid view_table;
	int view_depth;
	EodStorage storage;
	EodPlanShape shape;
	int nleaves;
	int nsources;
} Shared;

struct EodParallel
{
	EodReader *reader;
	ParallelContext *context;
	shm_mq_handle **queues;
};

/* The rows that one worker sends. */
typedef struct QueueStream
{
	EodStream stream;
	EodJob *job;
	shm_mq_handle *queue;
} QueueStream;

PGDLLEXPORT void eod_worker_main(dsm_segment *segment, shm_toc *toc);
PGDLLEXPORT void eod_parallel_main(dsm_segment *segment, shm_toc *toc);

/* Take the next range of blocks, and return its first block. */
static uint64
claim_range(Shared *shared)
{
	return pg_atomic_fetch_add_u64(&shared->next_block,
								   (int64) shared->range_blocks);
}

/* Read a range that has been claimed, and then more, until none is left. */
static void
read_ranges(EodReader *reader, Shared *shared, uint64 first)
{
	while (first < shared->end_block &&
		   eod_reader_read(reader,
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
 * Describe the relation in a worker.  We take over the leader's lists of the
 * tables behind it (question/sources.c), since those agree with its snapshot.
 * A row id also names a leaf by its number in the leader's list.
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
	relation->shape = shared->shape;
	relation->view.table = shared->view_table;
	relation->view.depth = shared->view_depth;
	return relation;
}

/* Describe the leader's pass in a worker. */
static EodPass *
leaders_pass(const Shared *shared, shm_toc *toc)
{
	EodPass *pass = palloc0(sizeof(EodPass));
	EodScanSpec *spec = palloc(sizeof(EodScanSpec));
	List *filters = stringToNode(shm_toc_lookup(toc, KEY_FILTERS, false));

	*spec = shared->spec;
	spec->format = shm_toc_lookup(toc, KEY_FORMAT, false);
	spec->filter = linitial(filters);
	spec->is_new = lsecond(filters);
	pass->relation = leaders_relation(shared, toc);
	pass->relation->has_conditions = spec->filter != NIL;
	pass->spec = spec;
	pass->strategy = shared->strategy;
	pass->strategy.tables = NIL;
	if (pass->strategy.sieves)
		pass->sieve = eod_unpack_sieve_plan(
			shm_toc_lookup(toc, KEY_SIEVE, false), spec->format);
	return pass;
}

/* Do a worker's share: read ranges of blocks, and send the leader the rows. */
static void
work(dsm_segment *segment, shm_toc *toc)
{
	Shared *shared = shm_toc_lookup(toc, KEY_SHARED, false);
	shm_mq *queue = queue_at(toc, ParallelWorkerNumber);
	EodJob *job = eod_job_begin();
	const EodPass *pass = leaders_pass(shared, toc);
	const EodRowFormat *format;
	shm_mq_handle *handle;
	EodReader *reader;
	EodStream *stream;
	const EodWord *rows;
	size_t count;

	shm_mq_set_sender(queue, MyProc);
	handle = shm_mq_attach(queue, segment, NULL);

	reader = eod_reader_begin(job, pass, NULL, shared->memory);
	reader->counts = &shared->counts;
	read_ranges(reader, shared, claim_range(shared));

	/* The leader detaches from the queue if it has seen enough. */
	stream = pass->sieve != NULL
				 ? eod_reader_passed_rows(reader)
				 : eod_sorter_stream(eod_reader_finish(reader, &format));
	while ((count = stream->next(stream, &rows)) > 0)
		if (shm_mq_send(handle, count * eod_row_bytes(stream->width), rows,
						false, true) != SHM_MQ_SUCCESS)
			break;
	shm_mq_detach(handle);
	eod_job_end(job);
}

/* Leave all work to a leader that runs another build, and say so once. */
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

/* The entry point of a worker. */
void
eod_worker_main(dsm_segment *segment, shm_toc *toc)
{
	if (strcmp(shm_toc_lookup(toc, KEY_BUILD, false), build) == 0)
		work(segment, toc);
	else
		decline_work();
}

/* A leader of 1.0 or 1.1 starts its workers here.  They always decline. */
void
eod_parallel_main(dsm_segment *segment pg_attribute_unused(),
				  shm_toc *toc pg_attribute_unused())
{
	decline_work();
}

/* One entry of the shared memory. */
typedef struct Piece
{
	const void *data; /* to copy there, or NULL if it is filled in later */
	size_t size;
} Piece;

/* Create the shared memory, with each piece's array index as its key. */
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

/* Put all that the workers need to know in shared memory. */
static Shared *
set_up(ParallelContext *context, EodReader *reader, size_t memory,
	   uint64 end_block)
{
	const EodPass *pass = reader->pass;
	const EodRelation *relation = pass->relation;
	const EodRowFormat *format = pass->spec->format;
	StringInfoData sieve = pass->sieve != NULL
							   ? eod_pack_sieve_plan(pass->sieve)
							   : (StringInfoData){0};
	uint64 nranges = (uint64) (pass->sieve != NULL ? 1 : RANGES_EACH) *
					 (context->nworkers + 1);
	const char *filters =
		nodeToString(list_make2(pass->spec->filter, pass->spec->is_new));
	Piece pieces[] = {
		[KEY_BUILD] = {build, sizeof(build)},
		[KEY_SHARED] = {NULL, sizeof(Shared)},
		[KEY_LEAVES] = {relation->leaves, relation->nleaves * sizeof(EodLeaf)},
		[KEY_SOURCES] = {relation->sources, relation->nsources * sizeof(Oid)},
		[KEY_FORMAT] = {format, eod_format_size(format->nkeys)},
		[KEY_SIEVE] = {sieve.data, sieve.len},
		[KEY_QUEUES] = {NULL, context->nworkers * EOD_QUEUE_BYTES},
		[KEY_FILTERS] = {filters, strlen(filters) + 1}};
	Shared *shared;

	share(context, pieces, lengthof(pieces));
	if (sieve.data != NULL)
		pfree(sieve.data);

	shared = shm_toc_lookup(context->toc, KEY_SHARED, false);
	*shared = (Shared){.range_blocks = Max((end_block + nranges - 1) / nranges,
										   MIN_RANGE_BLOCKS),
					   .end_block = end_block,
					   .spec = *pass->spec,
					   .strategy = pass->strategy,
					   .memory = memory - EOD_QUEUE_BYTES,
					   .relation = relation->oid,
					   .view_table = relation->view.table,
					   .view_depth = relation->view.depth,
					   .storage = relation->storage,
					   .shape = relation->shape,
					   .nleaves = relation->nleaves,
					   .nsources = relation->nsources};
	eod_init_pass_counts(&shared->counts, reader->counts);
	pg_atomic_init_u64(&shared->next_block, EOD_HEAD_BLOCKS);
	return shared;
}

/* Start as many of the workers as the server allows, each with a queue. */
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
eod_parallel_read(EodReader *reader, size_t memory)
{
	const EodPass *pass = reader->pass;
	EodBlocks head = {0, EOD_HEAD_BLOCKS};
	uint64 end_block =
		eod_line_up_leaves(pass->relation, pass->strategy.tables);
	EodParallel *parallel;
	Shared *shared;
	uint64 first;

	/* An early violation makes it needless to start any worker. */
	if (!eod_reader_read(reader, &head))
		return NULL;

	EnterParallelMode();
	parallel = palloc(sizeof(EodParallel));
	parallel->reader = reader;
	parallel->context = CreateParallelContext("$libdir/eod", "eod_worker_main",
											  pass->strategy.workers);
	shared = set_up(parallel->context, reader, memory, end_block);
	reader->counts = &shared->counts;

	/* The leader goes on where it stopped, so that its streaks need not end. */
	first = claim_range(shared);
	launch(parallel);
	ereport(DEBUG1, errmsg_internal("eod reads with %d parallel workers",
									parallel->context->nworkers_launched));

	read_ranges(reader, shared, first);
	return parallel;
}

/* An EodStream's function.  The stream ends when its worker detaches. */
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
						  parallel->reader->job,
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
	return eod_merge(parallel->reader->job, inputs, nworkers + 1,
					 parallel->reader->pass->spec->format->nsorted, NULL);
}

void
eod_parallel_end(EodParallel *parallel)
{
	EodReader *reader = parallel->reader;

	for (int i = 0; i < parallel->context->nworkers_launched; i++)
		shm_mq_detach(parallel->queues[i]);
	WaitForParallelWorkersToFinish(parallel->context);

	/* The shared memory is about to go, and the counts are still needed. */
	eod_init_pass_counts(&reader->own_counts, reader->counts);
	reader->counts = &reader->own_counts;
	DestroyParallelContext(parallel->context);
	ExitParallelMode();
}
