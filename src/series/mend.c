/*
 * mend.c
 *		A value for each stray or NULL, between the good rows around it.
 *
 * We draw a line between the two good rows, along X if its values can be
 * subtracted, and otherwise along the rows.  The point on the line is rounded
 * to the column's "grain", the least step that its values should differ by
 * (step_types.h).  Where that gives no value, or one that a domain refuses, the
 * stray gets the value of the row before it.  So the mended rows never fall.
 *
 * "Fall" is meant in the direction in which the run counts, and once any wrap
 * is unrolled.  The line never leads into another run.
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
	EodNumber y; /* its number, not negated under DESC, but past any wrap */
	EodNumber x; /* the number of X, or 0; only set for a good row */
} Point;

struct EodMender
{
	const EodSeries *series;
	EodStepColumn x;
	EodStepColumn y;
	EodNumber modulus;
	EodMarkCursor kinds;
	EodValueModel model; /* its ends are those of the current stretch */
	int16 length;		 /* typlen and typbyval of Y */
	bool by_value;
	EodReadBuffer buffer;
	DomainConstraintRef domain; /* empty unless Y is of a domain */
	ExprContext *checks;		/* for the domain's constraints */

	/* These are for the current stretch. */
	MemoryContext memory;
	EodRange between; /* the positions of the good rows before and after it */
	Point ends[2];	  /* their values */
	EodKind kind;	  /* of the second */
	int direction;	  /* of the line; 0 if it is level */
	Point latest;	  /* the last mended value, or at first ends[0] */
	MemoryContext latest_memory; /* for that point, if it is not an end */
	bool along_x;	 /* the line is along X, and not along the rows */
	EodNumber grain; /* values are whole grains away from ends[0] */
};

EodMender *
eod_mender(const EodSeries *series, const EodBreakFinder *finder,
		   const EodMarks *kinds, Oid type, int32 typmod)
{
	EodJob *job = series->rows.job;
	MemoryContext old = MemoryContextSwitchTo(job->context);
	EodMender *mender = palloc0(sizeof(EodMender));

	mender->series = series;
	mender->x = eod_x_step_column(series);
	mender->y = finder->y;
	mender->modulus = finder->given.modulus;
	mender->kinds = eod_mark_cursor(job, kinds);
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
		null ? 0
		: y->source.only_ranked && y->key.kind < EOD_KEY_NUMERIC
			? eod_key_decode(&y->key, row)
			: y->source.value(y->source.arg, row[y->id], y->key.column);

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
 * Set up the line between two good rows, unless that is done.  If the second
 * starts a run, or if either is not finite, the line is level: all strays get
 * the value before them.
 */
static void
begin_line(EodMender *mender, int64 before, int64 after)
{
	Point *ends = mender->ends;
	MemoryContext old;

	if (after == mender->between.end)
		return;
	MemoryContextReset(mender->memory);
	old = MemoryContextSwitchTo(mender->memory);
	mender->between = (EodRange){before, after};
	mender->kind = eod_mark_at(&mender->kinds, after);
	mender->latest = ends[0] = good_point(mender, before);
	ends[1] = good_point(mender, after);
	mender->direction = eod_is_finite(ends[0].y) && eod_is_finite(ends[1].y) &&
								eod_kinds[mender->kind].role == EOD_GOES_ON
							? eod_order(ends[1].y, ends[0].y)
							: 0;
	if (mender->direction != 0)
	{
		mender->model.ends[0] = ends[0].value;
		mender->model.ends[1] = ends[1].value;
		mender->grain = eod_grain(&mender->model);
		mender->along_x = has_usable_distance(ends);
	}
	if (mender->kind == EOD_WRAP)
	{
		mender->direction = -mender->direction;
		ends[1].y =
			eod_add(ends[1].y, eod_multiply(mender->modulus,
											eod_whole(mender->direction)));
	}
	MemoryContextSwitchTo(old);
}

/*
 * Return by how much a number on the line is past its wrap, if it is.  A
 * counter wraps to zero, or if it has negative values to minus half of its
 * modulus.
 */
static EodNumber
unrolled_by(const EodMender *mender, EodNumber number)
{
	EodNumber turn =
		eod_multiply(mender->modulus, eod_whole(mender->direction));
	EodNumber lower =
		mender->direction > 0 ? eod_subtract(number, turn) : number;
	bool is_signed =
		eod_order(mender->ends[0].y, eod_whole(0)) < 0 ||
		eod_order(eod_subtract(mender->ends[1].y, turn), eod_whole(0)) < 0;
	bool is_in_range =
		eod_order(eod_add(lower, lower),
				  is_signed ? eod_negate(mender->modulus) : eod_whole(0)) >= 0;

	return is_in_range == (mender->direction > 0) ? turn : eod_whole(0);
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
 * Move the latest point to where the line is after "part" of the "whole" way.
 * The point stays where it is if the column cannot have that value, or if it
 * would move backward.  It never passes the good row at the line's end.
 */
static void
follow_line(EodMender *mender, EodNumber part, EodNumber whole)
{
	const Point *ends = mender->ends;
	EodNumber grains =
		eod_divide(eod_multiply(eod_subtract(ends[1].y, ends[0].y), part),
				   eod_multiply(whole, mender->grain));
	EodNumber y = eod_add(ends[0].y, eod_multiply(grains, mender->grain));
	EodNumber turn =
		mender->kind == EOD_WRAP ? unrolled_by(mender, y) : eod_whole(0);
	Datum value;

	if (!eod_value_of_number(&mender->model, eod_subtract(y, turn), &value))
		return;

	/* Rounding may have taken the value past the far end, or back too far. */
	y = eod_add(eod_number_of_value(value, mender->y.type), turn);
	if (mender->direction * eod_order(y, ends[1].y) >= 0)
		mender->latest = ends[1];
	else if (mender->direction * eod_order(y, mender->latest.y) > 0 &&
			 domain_accepts(mender, value))
	{
		MemoryContext old = MemoryContextSwitchTo(mender->latest_memory);

		MemoryContextReset(mender->latest_memory);
		mender->latest.value =
			datumCopy(value, mender->by_value, mender->length);
		mender->latest.y = eod_add(
			eod_number_of_value(mender->latest.value, mender->y.type),
			mender->kind == EOD_WRAP ? unrolled_by(mender, y) : eod_whole(0));
		MemoryContextSwitchTo(old);
	}
}

/*
 * Move the latest point to an X.  In a window, the given X need not follow the
 * order of the rows, and so may be beyond either end of the line.
 */
static void
follow_x(EodMender *mender, EodNumber x)
{
	const Point *ends = mender->ends;
	int sign = eod_order(ends[1].x, ends[0].x);

	if (sign * eod_order(x, ends[1].x) >= 0)
		mender->latest = ends[1];
	else if (sign * eod_order(x, ends[0].x) > 0)
		follow_line(mender, eod_subtract(x, ends[0].x),
					eod_subtract(ends[1].x, ends[0].x));
}

static char *
latest_text(const EodMender *mender)
{
	return mender->latest.null
			   ? NULL
			   : eod_exact_text(mender->latest.value, mender->y.type);
}

char *
eod_mend(EodMender *mender, const EodMark *stretch, int64 at)
{
	Assert(stretch->before >= 0);
	Assert(at >= stretch->rows.first && at < stretch->rows.end);
	begin_line(mender, stretch->before, stretch->rows.end);
	if (mender->direction != 0 && mender->along_x)
		follow_x(mender, eod_number_in_row(&mender->x, row_at(mender, at)));
	else if (mender->direction != 0)
		follow_line(mender, eod_whole(at - stretch->before),
					eod_whole(stretch->rows.end - stretch->before));
	return latest_text(mender);
}

char *
eod_mend_null(EodMender *mender, int64 before, int64 after, EodNumber x)
{
	begin_line(mender, before, after);
	if (eod_kinds[mender->kind].role != EOD_GOES_ON)
		return NULL;
	if (mender->direction != 0 && mender->along_x)
		follow_x(mender, x);
	return latest_text(mender);
}
