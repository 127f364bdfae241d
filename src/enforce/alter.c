/*
 * alter.c
 *		Keep constraints true through the commands that fire no trigger.
 *
 * Event triggers bring us here before and after ALTER TABLE and its relatives.
 * We act in three cases:
 *
 * - ATTACH PARTITION and SET EXPRESSION bring rows under a constraint.  Those
 *   rows are checked afterwards (stored_rows.c).
 * - DETACH PARTITION could lose checks that are still pending.  It is then
 *   refused.
 * - A constraint and its trigger can be renamed apart.  When either is renamed,
 *   we give the other the same name.
 */
#include "postgres.h"

#include "access/relation.h"
#include "access/xact.h"
#include "catalog/namespace.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_inherits.h"
#include "commands/trigger.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "tcop/pquery.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "compat.h"
#include "enforce/alter.h"
#include "enforce/definition.h"
#include "enforce/enforceable.h"

/*
 * Open a relation that the finished command has altered.
 *
 * We are given only the statement, so we look its names up again, and a
 * concurrent rename could lead us to another relation.  The command holds at
 * least ShareUpdateExclusiveLock on the right one, so we look for that lock.
 */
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

/*
 * An EodTriggerTest for ATTACH PARTITION: did the attached table get this
 * constraint from its new parent, and is it enabled on the leaf?  A clone has
 * the name of its original, so we look for that name on the attached table.
 */
static bool
is_inherited(Relation leaf pg_attribute_unused(), const Trigger *trigger,
			 const void *attached)
{
	const TriggerDesc *all = ((const RelationData *) attached)->trigdesc;

	for (int i = 0; all != NULL && i < all->numtriggers; i++)
		if (strcmp(all->triggers[i].tgname, trigger->tgname) == 0)
			return all->triggers[i].tgisclone &&
				   trigger->tgenabled != TRIGGER_DISABLED;
	return false;
}

/*
 * An EodTriggerTest for SET EXPRESSION: is the constraint enabled, and does it
 * use the column with this name?
 */
static bool
uses_column(Relation leaf, const Trigger *trigger, const void *column)
{
	const EodConstraint *constraint = eod_trigger_constraint(leaf, trigger);

	return constraint != NULL && trigger->tgenabled != TRIGGER_DISABLED &&
		   bms_is_member(get_attnum(RelationGetRelid(leaf), column),
						 eod_constraint_columns(constraint, false));
}

/*
 * Raise an error if a detached table, or a partition of it, has trigger events
 * pending.  PostgreSQL would forget those checks, and the checks of rows that
 * stay may rely on them (see guard.c).
 */
static void
refuse_lost_checks(Relation detached)
{
	ListCell *cell;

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

/* Is this the name of a plain table without any block, or of nothing at all? */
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
 * Before ATTACH PARTITION, lock out the writers of all leaves that can share a
 * group with the attached rows.
 *
 * The check of those rows would take the same locks.  But by then ATTACH has
 * locked the default partition, for which the writers may be waiting, and we
 * would deadlock with them.  So we let them finish first.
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

	/* The command has not checked privileges yet, so lock only for an owner. */
	triggers = parent->rd_rel->relkind == RELKIND_PARTITIONED_TABLE &&
					   eod_owns_relation(RelationGetRelid(parent))
				   ? eod_triggers_of(parent, schema)
				   : NIL;
	foreach (cell, triggers)
	{
		const Trigger *trigger = lfirst(cell);
		const EodConstraint *constraint =
			eod_trigger_constraint(parent, trigger);
		EodAncestry ancestry;

		if (constraint == NULL || trigger->tgenabled == TRIGGER_DISABLED ||
			is_empty_table(castNode(PartitionCmd, command->def)->name))
			continue;
		ancestry = eod_ancestry(constraint, trigger);
		if (eod_groups_span(constraint, ancestry))
			eod_lock_leaves(ancestry.top, ShareRowExclusiveLock);
	}
	relation_close(parent, AccessShareLock);
}

void
eod_before_command(const Node *statement, Oid schema)
{
	ListCell *cell;

	if (IsA(statement, AlterTableStmt))
		foreach (cell, ((const AlterTableStmt *) statement)->cmds)
			prepare_for_command((const AlterTableStmt *) statement,
								lfirst(cell), schema);
}

/*
 * Raise an error if a running statement of this session has the attached table
 * open, or a partition of it.  That statement would not fire the triggers that
 * the table has gained.
 */
static void
refuse_tables_in_use(Relation attached)
{
	ListCell *cell;

	foreach (cell,
			 find_all_inheritors(RelationGetRelid(attached), NoLock, NULL))
	{
		Relation rel = relation_open(lfirst_oid(cell), AccessShareLock);

		/*
		 * One reference is this loop's, and our caller has one to "attached".
		 */
		if (rel->rd_refcnt > (rel == attached ? 2 : 1))
			ereport(
				ERROR, errcode(ERRCODE_OBJECT_IN_USE),
				errmsg(
					"cannot attach \"%s\" because it is being used by active queries in this session",
					RelationGetRelationName(rel)),
				errdetail(
					"The rows that they write would escape its new parent's constraints."));
		relation_close(rel, NoLock);
	}
}

/* Follow an ATTACH or a DETACH on "parent", if that has any constraint. */
static EodStoredRows
check_partition_command(Relation parent, const AlterTableCmd *command,
						Oid schema)
{
	const PartitionCmd *details = castNode(PartitionCmd, command->def);
	EodStoredRows rows = {0};
	Relation partition;

	if (eod_triggers_of(parent, schema) == NIL)
		return rows;
	partition = open_altered(details->name);
	if (command->subtype == AT_AttachPartition)
	{
		refuse_tables_in_use(partition);
		rows = eod_check_stored_rows(RelationGetRelid(partition), schema,
									 is_inherited, partition);
	}
	else
		refuse_lost_checks(partition);
	relation_close(partition, NoLock);
	return rows;
}

/* Did IF EXISTS make the command do nothing, for lack of this relation? */
static bool
is_missing(const RangeVar *name, bool missing_ok)
{
	return missing_ok && !OidIsValid(RangeVarGetRelid(name, NoLock, true));
}

/*
 * Follow one subcommand of ALTER TABLE, if it attaches or detaches a partition
 * or sets an expression.  DETACH CONCURRENTLY is alone in its transaction, and
 * so has no checks to lose.
 */
static EodStoredRows
check_command(const AlterTableStmt *statement, const AlterTableCmd *command,
			  Oid schema)
{
	bool moves = command->subtype == AT_AttachPartition ||
				 command->subtype == AT_DetachPartitionFinalize ||
				 (command->subtype == AT_DetachPartition &&
				  !castNode(PartitionCmd, command->def)->concurrent);
	EodStoredRows rows = {0};
	Relation rel;

	if ((!moves && !eod_is_set_expression(command)) ||
		is_missing(statement->relation, statement->missing_ok))
		return rows;
	rel = open_altered(statement->relation);
	rows = moves ? check_partition_command(rel, command, schema)
				 : eod_check_stored_rows(RelationGetRelid(rel), schema,
										 uses_column, command->name);
	relation_close(rel, NoLock);
	return rows;
}

/*
 * Give "name" to the constraint of the table's trigger with that name, and to
 * the constraints of its clones on the partitions.
 */
static void
rename_constraints(Oid table, const char *name, Oid schema)
{
	ListCell *cell;

	CommandCounterIncrement();
	foreach (cell, find_all_inheritors(table, AccessShareLock, NULL))
	{
		Relation rel = relation_open(lfirst_oid(cell), NoLock);
		const Trigger *trigger = eod_find_trigger(rel, schema, name);

		if (trigger != NULL && OidIsValid(trigger->tgconstraint) &&
			(lfirst_oid(cell) == table || trigger->tgisclone) &&
			strcmp(get_constraint_name(trigger->tgconstraint), name) != 0)
			RenameConstraintById(trigger->tgconstraint, name);
		relation_close(rel, NoLock);
	}
}

/*
 * Is the statement that the client sent itself a RENAME?  If not, the rename at
 * hand comes from a function or from another extension.
 */
static bool
client_sent_rename(void)
{
	const PlannedStmt *sent =
		ActivePortal != NULL ? PortalGetPrimaryStmt(ActivePortal) : NULL;

	return sent != NULL && sent->utilityStmt != NULL &&
		   IsA(sent->utilityStmt, RenameStmt);
}

/* Has our transaction changed the table's row of pg_class, as a rename does? */
static bool
was_altered_by_us(Relation rel)
{
	HeapTuple row =
		SearchSysCacheCopy1(RELOID, ObjectIdGetDatum(RelationGetRelid(rel)));

	return row != NULL && TransactionIdIsCurrentTransactionId(
							  HeapTupleHeaderGetXmin(row->t_data));
}

/*
 * Is another extension turning this table into a numbered piece of a new one?
 *
 * Citus does so with a local table.  It renames table "t" to "t_12", then each
 * constraint "c" to "c_12", and then appends "_12" to whatever name each
 * trigger has by then.  If we renamed the trigger along with its constraint, it
 * would end up as "c_12_12", and Citus could never find it again to drop it.
 */
static bool
is_becoming_piece(Relation rel, const RenameStmt *statement)
{
	return statement->renameType == OBJECT_TABCONSTRAINT &&
		   eod_is_numbered_for(rel, statement->subname, statement->newname) &&
		   was_altered_by_us(rel) && !client_sent_rename();
}

/*
 * After a constraint or its trigger was renamed, rename the other to match.
 * Dumps go by the name of the trigger, and SET CONSTRAINTS by the constraint's.
 */
static void
keep_one_name(const RenameStmt *statement, Oid schema)
{
	RenameStmt rename = *statement;
	const Trigger *trigger;
	Relation rel;
	Oid table;

	if ((statement->renameType != OBJECT_TABCONSTRAINT &&
		 statement->renameType != OBJECT_TRIGGER) ||
		is_missing(statement->relation, statement->missing_ok))
		return;
	rel = open_altered(statement->relation);
	table = RelationGetRelid(rel);
	trigger = is_becoming_piece(rel, statement)
				  ? NULL
				  : eod_find_trigger(rel, schema, statement->newname);
	relation_close(rel, NoLock);
	if (trigger == NULL)
		return;

	/* Renaming a trigger also renames its clones, but not its constraint. */
	rename.renameType = OBJECT_TRIGGER;
	rename.subname = trigger->tgname;
	if (strcmp(trigger->tgname, statement->newname) != 0)
		renametrig(&rename);
	rename_constraints(table, statement->newname, schema);
}

EodStoredRows
eod_after_command(const Node *statement, Oid schema)
{
	const AlterTableStmt *alter = (const AlterTableStmt *) statement;
	EodStoredRows rows = {0};

	if (IsA(statement, RenameStmt))
		keep_one_name((const RenameStmt *) statement, schema);
	for (int i = 0; IsA(statement, AlterTableStmt) &&
					i < list_length(alter->cmds) && rows.guard == NULL;
		 i++)
		rows = check_command(alter, list_nth(alter->cmds, i), schema);
	return rows;
}
