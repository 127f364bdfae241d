/*
 * mend.c
 *		A value for each stray, between the good rows around it.
 *
 * We draw a line between the two good rows, along X if its values can be
 * subtracted, and otherwise along the rows.  The point on the line is rounded
 * to the column's "grain", the least step that its values should differ by
 * (step_types.h).  Where that gives no value, or one that a domain refuses, the
 * stray gets the value of the row before it.  So the mended rows never fall.
 *
 * "Fall" and "higher" are meant in Y's sort order, which DESC reverses.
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
 * The longest numeric distance in X that we divide by.  A longer division could
 * take seconds, and cannot be cancelled.  This many bytes hold 1,000 digits,
 * wherever their point is.
 */
#define MAX_DISTANCE_BYTES 512

/* A point on the line: a good row, or a mended stray. */
typedef struct Point
{
	Datum value; /* of Y */
	bool null;
	EodNumber y; /* the number of that value, not negated under DESC */
	EodNumber x; /* the number of X, or 0; only set for a good row */
} Point;

struct EodMender
{
	const EodSeries *series;
	EodStepColumn x;
	EodStepColumn y;
	EodValueModel model; /* its ends are those of the current stretch */
	int16 length;		 /* typlen and typbyval of Y */
	bool by_value;
	EodReadBuffer buffer;
	DomainConstraintRef domain; /* empty unless Y is of a domain */
	ExprContext *checks;		/* for the domain's constraints */

	/* These are for the current stretch. */
	MemoryContext memory;
	Point ends[2]; /* the good rows before and after it */
	Point latest;  /* the last mended value, or at first ends[0] */
	MemoryContext latest_memory; /* for that point, if it is not an end */
	bool along_x;	 /* the line is along X, and not along the rows */
	EodNumber grain; /* values are whole grains away from ends[0] */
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

/*
 * Make the point for a good row.  We fetch its stored value, since a key has
 * lost such things as a numeric's scale and a time's zone.
 */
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

/*
 * Can the line between two good rows be drawn along X?  Not if their distance
 * is 0, as it is for an X without steps, or is infinite or has too many digits.
 */
static bool
has_usable_distance(const Point *ends)
{
	EodNumber distance = eod_subtract(ends[1].x, ends[0].x);

	return eod_is_finite(distance) && eod_order(distance, eod_whole(0)) != 0 &&
		   (distance.form == EOD_SMALL ||
			VARSIZE(distance.large) <= MAX_DISTANCE_BYTES);
}

/*
 * Set up the line for a stretch of strays.  If the good row after it is no
 * higher than the one before, as at a reset or a shift, or if either is not
 * finite, the line is level: all strays get the value before them.
 */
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

/* Does a value pass the constraints of Y's domain, if it has one? */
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

/*
 * Move the latest point to where the line is at a stray.  The point stays where
 * it is if the column cannot have that value, or if it would move backward.
 * It never passes the good row after the stretch.
 */
static void
follow_line(EodMender *mender, const EodMark *stretch, int64 at)
{
	const Point *ends = mender->ends;

	/* The stray is "part" of the "whole" way from one end to the other. */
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

	/* Rounding may have taken the value past the far end, or back too far. */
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
	Assert(stretch->before >= 0);
	Assert(at >= stretch->rows.first && at < stretch->rows.end);
	if (at == stretch->rows.first)
		begin_stretch(mender, stretch);
	if (eod_order(mender->ends[0].y, mender->ends[1].y) != 0)
		follow_line(mender, stretch, at);
	return mender->latest.null
			   ? NULL
			   : eod_exact_text(mender->latest.value, mender->y.type);
}
