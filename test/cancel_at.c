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
static int to_pass;
static int passed;

static void
watch(ErrorData *error)
{
	if (error->elevel != NOTICE)
		return;
	error->output_to_server = false;
	pg_usleep(1100);
	if (strstr(error->message, wanted) != NULL && passed++ >= to_pass)
		kill(MyProcPid, SIGINT);
}

static void
count_afresh(const char *value pg_attribute_unused(),
			 void *extra pg_attribute_unused())
{
	passed = 0;
}

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	DefineCustomStringVariable(
		"cancel_at.notice", "Part of the notice to cancel at.", NULL, &wanted,
		"none", PGC_USERSET, 0, NULL, count_afresh, NULL);
	DefineCustomIntVariable(
		"cancel_at.after", "How many such notices to let pass first.", NULL,
		&to_pass, 0, 0, PG_INT32_MAX, PGC_USERSET, 0, NULL, NULL, NULL);
	emit_log_hook = watch;
}
