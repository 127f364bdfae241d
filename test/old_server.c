/*
 * old_server.c
 *		A test module that makes the server claim another version.
 *
 * Loading it copies the setting old_server.version into server_version_num.
 * The server allows that one no other value, so we write to its variable.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/guc_tables.h"

PG_MODULE_MAGIC;

/* The variable behind a setting that exists and is an integer. */
static int *
variable_of(const char *name)
{
#if PG_VERSION_NUM >= 190000
	return find_option(name, false, false, ERROR)->_int.variable;
#elif PG_VERSION_NUM >= 160000
	return ((struct config_int *) find_option(name, false, false, ERROR))
		->variable;
#else
	struct config_generic **setting = get_guc_variables();

	while (strcmp((*setting)->name, name) != 0)
		setting++;
	return ((struct config_int *) *setting)->variable;
#endif
}

PGDLLEXPORT void _PG_init(void);

void
_PG_init(void)
{
	*variable_of("server_version_num") =
		pg_strtoint32(GetConfigOption("old_server.version", false, false));
}
