/*
 * trigger.h
 *		Raise check_violation unless stored rows meet a constraint.
 */
#ifndef EOD_TRIGGER_H
#define EOD_TRIGGER_H

#include "enforce/stored_rows.h"

/* Raise 23514 if eod_check_stored_rows() has found a conflict. */
extern void eod_require_no_conflict(const EodStoredRows *rows);

#endif
