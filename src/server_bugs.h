/*
 * server_bugs.h
 *		Guards around functions that some minor releases of PostgreSQL get
 *		wrong.
 */
#ifndef EOD_SERVER_BUGS_H
#define EOD_SERVER_BUGS_H

#include "utils/numeric.h"

/*
 * The numeric that has these digits, with the last "places" of them after the
 * decimal point.  Raises an error if the running server would get it wrong.
 */
extern Numeric eod_decimal_to_numeric(int64 digits, int places);

#endif
