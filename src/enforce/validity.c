/*
 * validity.c
 *		Is a constraint known to hold on all stored rows?
 *
 * That a constraint was added NOT VALID is in its trigger's definition, for
 * good: to make the trigger again would block writers.  That it has since been
 * validated is a line in the comment on the root's trigger.  A comment can be
 * written beside any reader or writer, a dump keeps it, and it goes with the
 * trigger.  If the user replaces the comment, the constraint is only NOT VALID
 * again, and is enforced as before.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_trigger.h"
#include "commands/comment.h"
#include "storage/lmgr.h"

#include "enforce/validity.h"

/* Users' dumps contain this line, so every later version must know it. */
#define MARK "eod: validated"

/* The comment on the root's trigger, or NULL. */
static const char *
comment_of(EodAncestry ancestry)
{
	return GetComment(ancestry.root_trigger, TriggerRelationId, 0);
}

bool
eod_is_valid(const EodConstraint *constraint, EodAncestry ancestry)
{
	const char *comment;

	if (!constraint->added_not_valid)
		return true;
	comment = comment_of(ancestry);
	return comment != NULL &&
		   strstr(psprintf("\n%s\n", comment), "\n" MARK "\n") != NULL;
}

void
eod_mark_valid(const EodConstraint *constraint, EodAncestry ancestry)
{
	const char *comment;

	if (eod_is_valid(constraint, ancestry))
		return;

	/* COMMENT takes this lock too, so we cannot lose what it writes. */
	LockDatabaseObject(TriggerRelationId, ancestry.root_trigger, 0,
					   ShareUpdateExclusiveLock);
	comment = comment_of(ancestry);
	CreateComments(ancestry.root_trigger, TriggerRelationId, 0,
				   comment != NULL ? psprintf("%s\n" MARK, comment) : MARK);
	CommandCounterIncrement();
}
