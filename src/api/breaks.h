/*
 * breaks.h
 *		The columns by which a break is shown.
 */
#ifndef EOD_API_BREAKS_H
#define EOD_API_BREAKS_H

#include "api/listing.h"

/* The parts of a break, as eod_breaks() and eod_check() show them. */
typedef struct EodShownBreak
{
	const char *violation;
	Datum group_values; /* these three are jsonb */
	Datum previous_row; /* 0 if it was not compared with another row */
	Datum this_row;
	Numeric step; /* NULL if there is none */
	EodFetched fetched;
} EodShownBreak;

/* Show the break at position "at", which is one of the rows of "mark". */
extern EodShownBreak eod_show_break(EodListing *listing, const EodMark *mark,
									int64 at);

#endif
