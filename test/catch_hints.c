/*
 * catch_hints.c
 *		A test module that lets SQL read the hints of notices and warnings.
 *
 * PL/pgSQL can catch only errors.  This keeps the hint of each lesser message
 * that is about to be logged, until take_hints() returns them, one a line.
 */
#include "postgres.h"

#include "fmgr.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/memutils.h"

PG_MODULE_MAGIC;

PG_FUNCTION_INFO_V1(take_hints);

static StringInfoData hints;

static void
keep_hint(ErrorData *message)
{
	if (message->elevel != NOTICE && message->elevel != WARNING)
		return;
	if (message->hint != NULL)
		appendStringInfo(&hints, "%s%s", hints.len > 0 ? "\n" : "",
						 message->hint);
	message->output_to_server = false;
}

Datum
take_hints(PG_FUNCTION_ARGS)
{
	text *all = cstring_to_text(hints.data);

	resetStringInfo(&hints);
	PG_RETURN_TEXT_P(all);
}

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	MemoryContext old = MemoryContextSwitchTo(TopMemoryContext);

	initStringInfo(&hints);
	MemoryContextSwitchTo(old);
	emit_log_hook = keep_hint;
}
