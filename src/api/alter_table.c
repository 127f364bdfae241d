/*
 * alter_table.c
 *		The event trigger that checks the rows which ALTER TABLE brings under a
 *		constraint: those of ATTACH PARTITION and of SET EXPRESSION.
 *
 * It also keeps DETACH PARTITION from losing checks.  For any other form it
 * returns after one look at the statement.
 */
#include "postgres.h"

#include "access/relation.h"
#include "catalog/namespace.h"
#include "catalog/pg_inherits.h"
#include "commands/event_trigger.h"
#include "commands/trigger.h"
#include "storage/bufmgr.h"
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

	if (!CheckRelationLockedByMe(rel, ShareUpdateExclusiveLock, true))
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

/*
 * PostgreSQL forgets the pending checks of a detached partition, and checks of
 * rows that stay may rely on those (see enforce/guard.c).
 */
static void
refuse_lost_checks(Relation parent, Relation detached, Oid schema)
{
	ListCell *cell;

	if (eod_triggers_of(parent, schema) == NIL)
		return;
	foreach (cell,
			 find_all_inheritors(RelationGetRelid(detached), NoLock, NULL))
		if (AfterTriggerPendingOnRel(lfirst_oid(cell)))
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_IN_USE),
				errmsg(
					"cannot detach \"%s\" because it has pending trigger events",
					RelationGetRelationName(detached)),
				errhint("Run SET CONSTRAINTS ALL IMMEDIATE first."));
}

static bool
is_empty_table(const RangeVar *name)
{
	Relation rel = relation_openrv_extended(name, AccessShareLock, true);
	bool empty = rel == NULL || (rel->rd_rel->relkind == RELKIND_RELATION &&
								 !RELATION_IS_OTHER_TEMP(rel) &&
								 RelationGetNumberOfBlocks(rel) == 0);

	if (rel != NULL)
		relation_close(rel, AccessShareLock);
	return empty;
}

/*
 * The check of attached rows will lock out the writers of other partitions.  By
 * then ATTACH has locked the default partition, for which those may be waiting.
 * So that they do not deadlock, we let them finish first.
 */
static void
prepare_for_command(const AlterTableStmt *statement,
					const AlterTableCmd *command, Oid schema)
{
	Relation parent;
	List *triggers;
	ListCell *cell;

	if (command->subtype != AT_AttachPartition)
		return;
	parent = try_relation_open(
		RangeVarGetRelid(statement->relation, NoLock, true), AccessShareLock);
	if (parent == NULL)
		return;
	triggers = parent->rd_rel->relkind == RELKIND_PARTITIONED_TABLE &&
					   eod_owns_relation(RelationGetRelid(parent))
				   ? eod_triggers_of(parent, schema)
				   : NIL;
	foreach (cell, triggers)
	{
		const Trigger *trigger = lfirst(cell);
		const EodConstraint *constraint =
			eod_trigger_constraint(parent, trigger);
		EodScope scope;

		if (constraint == NULL || trigger->tgenabled == TRIGGER_DISABLED ||
			is_empty_table(castNode(PartitionCmd, command->def)->name))
			continue;
		scope = eod_scope(constraint, trigger);
		if (eod_groups_span(constraint, scope))
			eod_lock_leaves(scope.top, ShareRowExclusiveLock);
	}
	relation_close(parent, AccessShareLock);
}

static void
check_command(const AlterTableStmt *statement, const AlterTableCmd *command,
			  Oid schema)
{
	bool attaches = command->subtype == AT_AttachPartition;
	bool detaches = command->subtype == AT_DetachPartition ||
					command->subtype == AT_DetachPartitionFinalize;
	Relation rel;
	Relation partition;

	if (!attaches && !detaches && !eod_is_set_expression(command))
		return;
	if (statement->missing_ok &&
		!OidIsValid(RangeVarGetRelid(statement->relation, NoLock, true)))
		return;

	rel = open_altered(statement->relation);
	if (attaches || detaches)
	{
		partition = open_altered(castNode(PartitionCmd, command->def)->name);
		if (attaches)
			eod_require_of_stored_rows(RelationGetRelid(partition), schema,
									   is_inherited, partition);
		else
			refuse_lost_checks(rel, partition, schema);
		relation_close(partition, NoLock);
	}
	else
		eod_require_of_stored_rows(RelationGetRelid(rel), schema, uses_column,
								   command->name);
	relation_close(rel, NoLock);
}

Datum
eod_check_altered_table(PG_FUNCTION_ARGS)
{
	const EventTriggerData *data = (EventTriggerData *) fcinfo->context;
	const AlterTableStmt *statement;
	Oid schema = get_func_namespace(fcinfo->flinfo->fn_oid);
	ListCell *cell;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(
			ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
			errmsg("eod_check_altered_table() is only for its event triggers"));

	statement = (AlterTableStmt *) data->parsetree;
	if (!IsA(statement, AlterTableStmt))
		PG_RETURN_VOID();
	foreach (cell, statement->cmds)
		if (strcmp(data->event, "ddl_command_start") == 0)
			prepare_for_command(statement, lfirst(cell), schema);
		else
			check_command(statement, lfirst(cell), schema);
	PG_RETURN_VOID();
}
