/*
 * mend.c
 *		A value for each stray, between the good rows around it.
 *
 * We draw a line between the two good rows, and round to what the column can
 * hold.  Where that gives no value, or one that a domain refuses, the stray
 * gets the value of the row before it.  So the mended rows never fall.
 */
#include "postgres.h"

#include "executor/executor.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/typcache.h"

#include "compat.h"
#include "series/mend.h"

/*
 * A division by a longer numeric could take seconds, and cannot be cancelled.
 * This many bytes hold 1,000 digits, wherever their point is.
 */
#define MAX_DISTANCE_BYTES 512

/* A good row, or the last mended one. */
typedef struct Point
{
	Datum value;
	bool null;
	EodNumber y; /* as if ascending */
	EodNumber x;
} Point;

struct EodMender
{
	const EodSeries *series;
	EodStepColumn x;
	EodStepColumn y;
	EodValueModel model; /* its ends are those of the current stretch */
	int16 length;
	bool by_value;
	EodReadBuffer buffer;
	DomainConstraintRef domain;
	ExprContext *checks;

	/* These are for the current stretch. */
	MemoryContext memory;
	Point ends[2];
	Point latest;
	MemoryContext latest_memory; /* for that point, if it is not an end */
	bool along_x;
	EodNumber grain; /* values are multiples of this */
};

EodMender *
eod_mender(const EodSeries *series, Oid type, int32 typmod)
{
	EodJob *job = series->rows.job;
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodMender *mender = palloc0(sizeof(EodMender));

	mender->series = series;
	mender->x = eod_x_step_column(series);
	mender->y = eod_y_step_column(series);
	mender->model = (EodValueModel){.type = mender->y.type, .typmod = typmod};
	get_typlenbyval(getBaseTypeAndTypmod(type, &mender->model.typmod),
					&mender->length, &mender->by_value);
	mender->buffer =
		eod_read_buffer(job, series->rows.spool, EOD_BLOCK_BYTES / 16);
	InitDomainConstraintRef(type, &mender->domain, job->context, true);
	mender->checks = CreateStandaloneExprContext();
	mender->memory = AllocSetContextCreate(job->context, "eod stretch",
										   ALLOCSET_DEFAULT_SIZES);
	mender->latest_memory = AllocSetContextCreate(
		job->context, "eod mended value", ALLOCSET_SMALL_SIZES);
	MemoryContextSwitchTo(old);
	return mender;
}

static const EodWord *
row_at(EodMender *mender, int64 at)
{
	return eod_row_at(&mender->buffer, &mender->series->rows.layout, at);
}

/* The stored value has the scale or the zone that a key has lost. */
static Point
good_point(EodMender *mender, int64 at)
{
	const EodStepColumn *y = &mender->y;
	const EodWord *row = row_at(mender, at);
	bool null = eod_key_is_null(&y->key, row);
	Datum value =
		null ? 0 : y->source.value(y->source.arg, row[y->id], y->key.column);

	return (Point){value, null,
				   null ? eod_number_of_null(y->key.nulls)
						: eod_number_of_value(value, y->type),
				   eod_has_steps(&mender->x)
					   ? eod_number_in_row(&mender->x, row)
					   : eod_whole(0)};
}

/* Can the line between two good rows be drawn along X? */
static bool
has_usable_distance(const Point *ends)
{
	EodNumber distance = eod_subtract(ends[1].x, ends[0].x);

	return eod_is_finite(distance) && eod_order(distance, eod_whole(0)) != 0 &&
		   (distance.form == EOD_SMALL ||
			VARSIZE(distance.large) <= MAX_DISTANCE_BYTES);
}

/* Before a reset or a shift, the line is level. */
static void
begin_stretch(EodMender *mender, const EodMark *stretch)
{
	MemoryContext old = MemoryContextSwitchTo(mender->memory);
	Point *ends = mender->ends;

	MemoryContextReset(mender->memory);
	mender->latest = ends[0] = good_point(mender, stretch->before);
	ends[1] = good_point(mender, stretch->rows.end);
	if (!eod_is_finite(ends[0].y) || !eod_is_finite(ends[1].y) ||
		mender->y.sign * eod_order(ends[1].y, ends[0].y) <= 0)
		ends[1] = ends[0];
	else
	{
		mender->model.ends[0] = ends[0].value;
		mender->model.ends[1] = ends[1].value;
		mender->grain = eod_grain(&mender->model);
	}
	mender->along_x = has_usable_distance(ends);
	MemoryContextSwitchTo(old);
}

static bool
domain_accepts(EodMender *mender, Datum value)
{
	ListCell *cell;

	ResetExprContext(mender->checks);
	mender->checks->domainValue_datum = value;
	mender->checks->domainValue_isNull = false;
	foreach (cell, mender->domain.constraints)
		if (!ExecCheck(
				lfirst_node(DomainConstraintState, cell)->check_exprstate,
				mender->checks))
			return false;
	return true;
}

/* Move the latest point to where the line is at a row, if it can be there. */
static void
follow_line(EodMender *mender, const EodMark *stretch, int64 at)
{
	const Point *ends = mender->ends;
	EodNumber part =
		mender->along_x
			? eod_subtract(eod_number_in_row(&mender->x, row_at(mender, at)),
						   ends[0].x)
			: eod_whole(at - stretch->before);
	EodNumber whole = mender->along_x
						  ? eod_subtract(ends[1].x, ends[0].x)
						  : eod_whole(stretch->rows.end - stretch->before);
	EodNumber grains =
		eod_divide(eod_multiply(eod_subtract(ends[1].y, ends[0].y), part),
				   eod_multiply(whole, mender->grain));
	Datum value;
	EodNumber y;

	if (!eod_value_of_number(
			&mender->model,
			eod_add(ends[0].y, eod_multiply(grains, mender->grain)), &value))
		return;
	y = eod_number_of_value(value, mender->y.type);
	if (mender->y.sign * eod_order(y, ends[1].y) >= 0)
		mender->latest = ends[1];
	else if (mender->y.sign * eod_order(y, mender->latest.y) > 0 &&
			 domain_accepts(mender, value))
	{
		MemoryContext old = MemoryContextSwitchTo(mender->latest_memory);

		MemoryContextReset(mender->latest_memory);
		mender->latest.value =
			datumCopy(value, mender->by_value, mender->length);
		mender->latest.y =
			eod_number_of_value(mender->latest.value, mender->y.type);
		MemoryContextSwitchTo(old);
	}
}

char *
eod_mend(EodMender *mender, const EodMark *stretch, int64 at)
{
	if (at == stretch->rows.first)
		begin_stretch(mender, stretch);
	if (eod_order(mender->ends[0].y, mender->ends[1].y) != 0)
		follow_line(mender, stretch, at);
	return mender->latest.null
			   ? NULL
			   : eod_exact_text(mender->latest.value, mender->y.type);
}
