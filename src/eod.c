/*
 * eod.c
 *		The module's entry point and its settings.
 *
 * Loading the library defines the settings that settings.h declares, and
 * installs the two executor hooks of api/window_node.c.  The library needs no
 * shared memory, and does not have to be preloaded.
 *
 * docs/architecture.md is the map of the source.
 */
#include "postgres.h"

#include <limits.h>

#include "fmgr.h"
#include "utils/guc.h"

#include "api/window_node.h"
#include "settings.h"

PG_MODULE_MAGIC;

#define DEFAULT_PROGRESS_INTERVAL 10000
#define DEFAULT_SEARCH_BUDGET 100000

int eod_progress_interval = DEFAULT_PROGRESS_INTERVAL;
int eod_search_budget = DEFAULT_SEARCH_BUDGET;
bool eod_huge_pages = true;
int eod_sieve_setting = EOD_SIEVE_AUTO;

static const struct config_enum_entry sieve_settings[] = {
	{"auto", EOD_SIEVE_AUTO, false},
	{"on", EOD_SIEVE_ON, false},
	{"off", EOD_SIEVE_OFF, false},
	{NULL, 0, false}};

PGDLLEXPORT void _PG_init(void);

/*
 * Define the settings and install the hooks.  The server calls this when it
 * loads the library.
 */
void
_PG_init(void)
{
	DefineCustomIntVariable(
		"eod.progress_interval",
		"Sets the time between progress notices of a long call.",
		"Zero turns the notices off.", &eod_progress_interval,
		DEFAULT_PROGRESS_INTERVAL, 0, INT_MAX, PGC_USERSET, GUC_UNIT_MS, NULL,
		NULL, NULL);
	DefineCustomIntVariable(
		"eod.search_budget",
		"Sets the number of steps that a search for embeddings may take.",
		"A step is one embedding considered.", &eod_search_budget,
		DEFAULT_SEARCH_BUDGET, 0, INT_MAX, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomBoolVariable(
		"eod.huge_pages",
		"Asks the kernel for transparent huge pages for large arrays.", NULL,
		&eod_huge_pages, true, PGC_USERSET, 0, NULL, NULL, NULL);
	DefineCustomEnumVariable(
		"eod.sieve", "Checks rows that arrive in order without sorting them.",
		"With \"on\", that is tried even where it does not pay.",
		&eod_sieve_setting, EOD_SIEVE_AUTO, sieve_settings, PGC_USERSET, 0,
		NULL, NULL, NULL);
	MarkGUCPrefixReserved("eod");
	eod_install_executor_hooks();
}
