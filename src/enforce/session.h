/*
 * session.h
 *		Run a constraint's expressions on stored rows, as their table's owner.
 *
 * As in an index build, the expressions get the owner's rights and no others,
 * and cannot change the session of whoever gave the command.  After an error
 * there is nothing to restore, since the abort does that.
 */
#ifndef EOD_SESSION_H
#define EOD_SESSION_H

#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/rel.h"

#include "compat.h"

/* What eod_restore_session() returns to. */
typedef struct EodSession
{
	Oid user;
	int security;
	int settings;
} EodSession;

/* Keep the functions that run from here on from changing the session. */
static inline EodSession
eod_restrict_session(void)
{
	EodSession session = {.settings = NewGUCNestLevel()};

	GetUserIdAndSecContext(&session.user, &session.security);
	eod_restrict_search_path();
	SetUserIdAndSecContext(session.user,
						   session.security | SECURITY_RESTRICTED_OPERATION);
	return session;
}

/* Take the rights of a table's owner, in a session that is restricted. */
static inline void
eod_become_owner(Relation table)
{
	Oid user;
	int security;

	GetUserIdAndSecContext(&user, &security);
	Assert(InSecurityRestrictedOperation());
	SetUserIdAndSecContext(table->rd_rel->relowner, security);
}

static inline void
eod_restore_session(EodSession session)
{
	AtEOXact_GUC(false, session.settings);
	SetUserIdAndSecContext(session.user, session.security);
}

#endif
