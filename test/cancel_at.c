/*
 * cancel_at.c
 *		A test module that cancels the query at a chosen progress notice.
 *
 * It dawdles over every notice, so that with eod.progress_interval at 1ms the
 * next one is always due, however fast the machine.
 */
#include "postgres.h"

#include <signal.h>

#include "fmgr.h"
#include "miscadmin.h"
#include "utils/guc.h"

PG_MODULE_MAGIC;

static char *wanted;

static void
watch(ErrorData *error)
{
	if (error->elevel != NOTICE)
		return;
	error->output_to_server = false;
	pg_usleep(1100);
	if (strstr(error->message, wanted) != NULL)
		kill(MyProcPid, SIGINT);
}

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	DefineCustomStringVariable(
		"cancel_at.notice", "Part of the notice to cancel at.", NULL, &wanted,
		"none", PGC_USERSET, 0, NULL, NULL, NULL);
	emit_log_hook = watch;
}
