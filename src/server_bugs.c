/*
 * server_bugs.c
 *		Guards around functions that some minor releases of PostgreSQL get
 *		wrong.
 *
 * A library is not built again when the server gets a minor update, so these
 * guards ask the running server for its version, and ignore PG_VERSION_NUM.
 * They refuse only the calls that would go wrong.  To refuse to load the
 * library would stop every ALTER TABLE, and every write to a constrained table.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/guc.h"

#include "server_bugs.h"

/* A numeric is stored in base 10,000, so each digit is four decimal ones. */
#define DECIMALS_PER_NUMERIC_DIGIT 4

/* The version of the running server, in the form of PG_VERSION_NUM. */
static int
server_version(void)
{
	static int version;

	if (version == 0)
		version =
			pg_strtoint32(GetConfigOption("server_version_num", false, false));
	return version;
}

/*
 * Before PostgreSQL 15.2, int64_div_fast_to_numeric() gives its result four
 * decimal places too few if their number is a multiple of four.  So 0.1234
 * prints as 0, and the arithmetic that follows is wrong as well.
 */
Numeric
eod_decimal_to_numeric(int64 digits, int places)
{
	Assert(places > 0);
	if (places % DECIMALS_PER_NUMERIC_DIGIT == 0 && server_version() < 150002)
		ereport(
			ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
			errmsg("eod needs PostgreSQL 15.2 or later for a number with %d "
				   "decimal places",
				   places),
			errdetail(
				"Earlier releases drop the last digits of such a number."),
			errhint("Update the server to the latest minor release."));
	return int64_div_fast_to_numeric(digits, places);
}
