/*
 * alter.h
 *		Keep constraints true through the commands that fire no trigger.
 *
 * The extension's event triggers call these functions with the parse tree of a
 * command.  Any command that does not concern a constraint is left alone.
 * "schema" is the extension's.
 */
#ifndef EOD_ALTER_H
#define EOD_ALTER_H

#include "enforce/stored_rows.h"

/* Before a command runs, take the locks that checking it will need. */
extern void eod_before_command(const Node *statement, Oid schema);

/*
 * After a command has run, check the rows that it has brought under a
 * constraint, and complete a rename.  The caller reports any conflict in the
 * result.  Raises an error if the command would let rows escape their checks.
 */
extern EodStoredRows eod_after_command(const Node *statement, Oid schema);

#endif
