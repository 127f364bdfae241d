/*
 * alter_table.c
 *		The event trigger that checks the rows which ALTER TABLE brings under a
 *		constraint: those of ATTACH PARTITION and of SET EXPRESSION.
 *
 * For any other form it returns after one look at the statement.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/namespace.h"
#include "commands/event_trigger.h"
#include "commands/trigger.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"

#include "api/trigger.h"
#include "compat.h"
#include "enforce/definition.h"

PG_FUNCTION_INFO_V1(eod_check_altered_table);

/* We are given only the statement, so we look its names up again. */
static Relation
open_altered(const RangeVar *name)
{
	Relation rel = relation_openrv(name, AccessShareLock);

	if (!CheckRelationLockedByMe(rel, AccessExclusiveLock, true))
		ereport(ERROR, errcode(ERRCODE_T_R_SERIALIZATION_FAILURE),
				errmsg("the name \"%s\" went to another relation meanwhile",
					   name->relname));
	return rel;
}

/* Did the attached table get this constraint from its new parent? */
static bool
is_inherited(Relation leaf pg_attribute_unused(), const Trigger *trigger,
			 const void *attached)
{
	const TriggerDesc *all = ((const RelationData *) attached)->trigdesc;

	for (int i = 0; all != NULL && i < all->numtriggers; i++)
		if (strcmp(all->triggers[i].tgname, trigger->tgname) == 0)
			return all->triggers[i].tgisclone;
	return false;
}

static bool
uses_column(Relation leaf, const Trigger *trigger, const void *column)
{
	const EodConstraint *constraint = eod_trigger_constraint(leaf, trigger);

	return constraint != NULL &&
		   bms_is_member(get_attnum(RelationGetRelid(leaf), column),
						 eod_constraint_columns(constraint, false));
}

static void
check_command(const AlterTableStmt *statement, const AlterTableCmd *command,
			  Oid schema)
{
	bool attaches = command->subtype == AT_AttachPartition;
	Relation rel;

	if (!attaches && !eod_is_set_expression(command))
		return;
	if (statement->missing_ok &&
		!OidIsValid(RangeVarGetRelid(statement->relation, NoLock, true)))
		return;

	rel = open_altered(attaches ? castNode(PartitionCmd, command->def)->name
								: statement->relation);
	if (attaches)
		eod_require_of_stored_rows(RelationGetRelid(rel), schema, is_inherited,
								   rel);
	else
		eod_require_of_stored_rows(RelationGetRelid(rel), schema, uses_column,
								   command->name);
	relation_close(rel, NoLock);
}

Datum
eod_check_altered_table(PG_FUNCTION_ARGS)
{
	const AlterTableStmt *statement;
	ListCell *cell;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
			errmsg("eod_check_altered_table() is only for its event trigger"));

	statement =
		(AlterTableStmt *) ((EventTriggerData *) fcinfo->context)->parsetree;
	if (IsA(statement, AlterTableStmt))
		foreach (cell, statement->cmds)
			check_command(statement, lfirst(cell),
						  get_func_namespace(fcinfo->flinfo->fn_oid));
	PG_RETURN_VOID();
}
