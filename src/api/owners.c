/*
 * owners.c
 *		The functions by which an upgrade script gives objects to the bootstrap
 *		superuser, which is the only role that can never be dropped.
 *
 * That role's name is known only when the script runs, and a database need not
 * have PL/pgSQL, so the commands are put together here.  A script declares
 * these functions, calls them, and drops them again.  Every later library must
 * keep them, since it runs the same scripts.
 *
 * The extension is trusted: these functions run with a superuser's rights even
 * if an ordinary user gave the command.  So every name in their SQL is quoted
 * and has its schema, and the script names each object.  It would not be safe
 * to take all members of the extension, because its owner can add to those.
 */
#include "postgres.h"

#include "catalog/pg_authid.h"
#include "commands/event_trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/regproc.h"

#include "question/relation.h"

PG_FUNCTION_INFO_V1(eod_hand_over_event_triggers);
PG_FUNCTION_INFO_V1(eod_hand_over_view);

/* Run one statement.  Any rows that it returns are left in SPI_tuptable. */
static void
run(const char *statement)
{
	int status = SPI_execute(statement, false, 0);

	if (status < 0)
		elog(ERROR, "could not run \"%s\": %s", statement,
			 SPI_result_code_string(status));
}

/* A column of type oid, which is not NULL, in the last statement's result. */
static Oid
oid_in_result(uint64 row, int column)
{
	bool null;

	return DatumGetObjectId(SPI_getbinval(
		SPI_tuptable->vals[row], SPI_tuptable->tupdesc, column, &null));
}

/* The bootstrap superuser's name, quoted for SQL. */
static const char *
bootstrap_name(void)
{
	return quote_identifier(GetUserNameFromId(BOOTSTRAP_SUPERUSERID, false));
}

/*
 * Should a view or a function be taken from this owner?  An owner can redefine
 * it to act with the rights of whoever owns it next.  So an ordinary user who
 * updates the extension must not have an ordinary user's object handed over.
 */
static bool
should_take_from(Oid owner)
{
	return owner != BOOTSTRAP_SUPERUSERID &&
		   (superuser_arg(owner) || superuser_arg(GetOuterUserId()));
}

/*
 * Hand over a function, and the event triggers that call it.
 *
 * Whoever owns the function could run code as anyone who fires the triggers.
 * And only a superuser may own an event trigger, so REASSIGN OWNED and
 * pg_upgrade fail unless it belongs to a role that stays one.
 *
 * PostgreSQL 15 lets the bootstrap superuser lose that attribute.  The triggers
 * then stay with the superuser that has them, or else go to the one that runs
 * the script.  The function is handed over even so: a role that owns all
 * built-in functions gains nothing by one more.
 */
Datum
eod_hand_over_event_triggers(PG_FUNCTION_ARGS)
{
	Oid function = PG_GETARG_OID(0);

	SPI_connect();
	run(psprintf("SELECT proowner FROM pg_catalog.pg_proc "
				 "WHERE oid OPERATOR(pg_catalog.=) '%u'::pg_catalog.oid",
				 function));
	if (SPI_processed == 1 && should_take_from(oid_in_result(0, 1)))
		run(psprintf("ALTER FUNCTION %s OWNER TO %s",
					 format_procedure_qualified(function), bootstrap_name()));

	run(psprintf("SELECT oid, evtowner FROM pg_catalog.pg_event_trigger "
				 "WHERE evtfoid OPERATOR(pg_catalog.=) '%u'::pg_catalog.oid",
				 function));
	for (uint64 row = 0; row < SPI_processed; row++)
	{
		Oid trigger = oid_in_result(row, 1);

		if (superuser_arg(BOOTSTRAP_SUPERUSERID))
			AlterEventTriggerOwner_oid(trigger, BOOTSTRAP_SUPERUSERID);
		else if (!superuser_arg(oid_in_result(row, 2)))
			AlterEventTriggerOwner_oid(trigger, GetUserId());
	}
	SPI_finish();
	PG_RETURN_VOID();
}

/*
 * Hand over a view that everyone may read, unless users have changed its
 * grants.
 *
 * Before PostgreSQL 17, the record of a view's first grants in pg_init_privs
 * keeps naming the role that made them, and breaks dumps once that role is
 * dropped.  A GRANT in an extension's script writes the record again.  It would
 * also record any grants of users as the extension's own, and dumps would lose
 * them.
 */
Datum
eod_hand_over_view(PG_FUNCTION_ARGS)
{
	Oid view = PG_GETARG_OID(0);

	SPI_connect();
	run(psprintf("SELECT c.relowner "
				 "FROM pg_catalog.pg_class c, pg_catalog.pg_init_privs p "
				 "WHERE c.oid OPERATOR(pg_catalog.=) '%u'::pg_catalog.oid "
				 "AND p.classoid OPERATOR(pg_catalog.=) c.tableoid "
				 "AND p.objoid OPERATOR(pg_catalog.=) c.oid "
				 "AND p.initprivs OPERATOR(pg_catalog.=) c.relacl",
				 view));
	if (SPI_processed > 0 && should_take_from(oid_in_result(0, 1)))
	{
		const char *name;

		/* Wait for the view's readers now, while no name can go stale. */
		LockRelationOid(view, AccessExclusiveLock);
		name = eod_qualified_name(view);

		run(psprintf("ALTER VIEW %s OWNER TO %s", name, bootstrap_name()));
		run(psprintf("GRANT SELECT ON %s TO PUBLIC", name));
	}
	SPI_finish();
	PG_RETURN_VOID();
}
