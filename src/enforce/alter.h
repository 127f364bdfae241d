/*
 * alter.h
 *		Keep constraints true through the commands that fire no trigger.
 *
 * "schema" is the extension's.  Any other command is left alone.
 */
#ifndef EOD_ALTER_H
#define EOD_ALTER_H

#include "enforce/stored_rows.h"

extern void eod_before_command(const Node *statement, Oid schema);

/* Check the rows that it has brought under a constraint. */
extern EodStoredRows eod_after_command(const Node *statement, Oid schema);

#endif
