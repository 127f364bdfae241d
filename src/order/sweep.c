/*
 * sweep.c
 *		Find the neighbours among sorted rows that violate a dependency.
 *
 * Sorted rows contain a violation exactly when two neighbours form one.  If Y
 * never falls from one row of a group to the next, there is no swap.  The rows
 * of one X are together, so if they have a split, two neighbours among them do.
 * And without swaps the rows of one Y are together too, so the same goes for
 * merges; a dependency that forbids merges always forbids swaps as well.
 *
 * So a sweep, which compares each row with the one before, decides whether the
 * dependency holds.  It does not find all violating pairs (pair_list.c does):
 * once a row is left out its neighbours meet, and may violate in turn.
 */
#include "postgres.h"

#include "order/sweep.h"

/* A stream of the rows in an array. */
typedef struct ArrayStream
{
	EodStream stream;
	const EodWord *rows;
	size_t left;
} ArrayStream;

/* The argument of take_witness(). */
typedef struct WitnessSearch
{
	int id; /* the word of a row that has its row id */
	EodWitness *witness;
} WitnessSearch;

/*
 * Sweep one block, and return whether to go on.  *last is the last row that was
 * not left out, or NULL if there is none yet; it is kept up to date.
 */
static bool
sweep_block(EodSweep *sweep, EodLayout layout, const EodWord *row, size_t count,
			const EodWord **last)
{
	const EodWord *added = sweep->added;
	const EodWord *previous = *last;
	EodOp op = sweep->op;
	int64 kept = 0;
	bool go_on = true;

	for (; count > 0 && go_on; count--, row += layout.width)
	{
		EodViolation violation = EOD_NO_VIOLATION;

		if (added != NULL && eod_row_removed(&layout, row, added))
			continue;
		kept++;
		if (previous != NULL && eod_same_group(&layout, previous, row))
		{
			sweep->compared = true;
			violation = eod_classify_rows(&layout, previous, row);
		}
		if (unlikely(violation & op))
		{
			sweep->violations++;
			go_on = sweep->visitor != NULL &&
					sweep->visitor(sweep->arg, violation, previous, row);
		}
		previous = row;
	}
	sweep->kept += kept;
	*last = previous;
	return go_on;
}

bool
eod_sweep_stream(EodJob *job, const EodLayout *layout, EodStream *stream,
				 EodSweep *sweep)
{
	EodWord *saved = eod_job_alloc(job, eod_row_bytes(layout->width));
	const EodWord *last = NULL;
	const EodWord *rows;
	size_t count;
	bool go_on = true;

	if (eod_op_is_rule(sweep->op))
		elog(ERROR, "a sweep cannot judge a rule");
	sweep->kept = 0;
	sweep->violations = 0;
	sweep->compared = false;
	while (go_on && (count = stream->next(stream, &rows)) > 0)
	{
		go_on = sweep_block(sweep, *layout, rows, count, &last);

		/* The next block may overwrite this one. */
		if (last != NULL)
		{
			eod_copy_words(saved, last, layout->width);
			last = saved;
		}
		eod_job_advance(job, EOD_CHECKING, (int64) count);
	}
	pfree(saved);
	return sweep->violations == 0;
}

bool
eod_sweep(const EodRows *rows, EodSweep *sweep)
{
	EodStream *stream = eod_rows_stream(rows);
	bool holds;

	/* Once rows are left out, any two of a failing group may be neighbours. */
	if (sweep->added != NULL)
		eod_require_coverage(rows, EOD_COVERS_FAILING_GROUPS);
	holds = eod_sweep_stream(rows->job, &rows->layout, stream, sweep);
	pfree(stream);
	return holds;
}

bool
eod_has_pair(const EodRows *rows, const EodWord *added)
{
	const EodLayout *layout = &rows->layout;
	EodCursor cursor = {.stream = eod_rows_stream(rows)};
	EodWord *group = eod_job_alloc0(rows->job, eod_row_bytes(layout->x));
	const EodWord *row;
	bool first = true;

	if (added != NULL)
		eod_require_coverage(rows, EOD_COVERS_ALL_ROWS);
	while ((row = eod_cursor_next(&cursor)) != NULL)
	{
		if (added != NULL && eod_row_removed(layout, row, added))
			continue;
		if (!first && eod_same_group(layout, group, row))
			break;
		eod_copy_words(group, row, layout->x);
		first = false;
	}
	pfree(group);
	pfree(cursor.stream);
	return row != NULL;
}

/* The "next" function of an ArrayStream. */
static size_t
next_from_array(EodStream *stream, const EodWord **rows)
{
	ArrayStream *array = (ArrayStream *) stream;
	size_t count = Min(array->left, eod_block_rows(stream->width));

	*rows = array->rows;
	array->rows += count * stream->width;
	array->left -= count;
	return count;
}

bool
eod_array_holds(EodJob *job, const EodLayout *layout, EodOp op,
				const EodWord *added, const EodWord *rows, size_t count)
{
	ArrayStream array = {{next_from_array, layout->width}, rows, count};
	EodSweep sweep = {.op = op, .added = added};

	return eod_sweep_stream(job, layout, &array.stream, &sweep);
}

/* The visitor of eod_find_witness(): record the pair, and stop the sweep. */
static bool
take_witness(void *arg, EodViolation violation, const EodWord *first,
			 const EodWord *second)
{
	WitnessSearch *search = arg;

	search->witness->violation = violation;
	search->witness->ids[0] = first[search->id];
	search->witness->ids[1] = second[search->id];
	return false;
}

bool
eod_find_witness(const EodRows *rows, const EodWord *added, EodWitness *witness)
{
	WitnessSearch search = {rows->layout.id, witness};
	EodSweep sweep = {.op = rows->op,
					  .added = added,
					  .visitor = take_witness,
					  .arg = &search};

	Assert(rows->layout.id < rows->layout.width);
	return !eod_sweep(rows, &sweep);
}
