/*
 * row_changes.h
 *		What has happened to a table's rows since the active snapshot.
 */
#ifndef EOD_ROW_CHANGES_H
#define EOD_ROW_CHANGES_H

#include "catalog/pg_class.h"
#include "utils/relcache.h"

/* Does the snapshot still see the rows that the relation had at its time? */
extern bool eod_kept_its_rows(Relation rel, const FormData_pg_class *then,
							  bool alone);

/*
 * Does the snapshot see no row in the table, except those of our own
 * transaction?
 */
extern bool eod_looks_empty(Relation rel);

/* The transactions that have dropped a table since, as a list of OIDs. */
extern List *eod_table_droppers(void);

/* Has one of some such transactions written a row to this table? */
extern bool eod_has_rows_of(Relation rel, const List *writers);

/* Has a row of this table been deleted or updated since? */
extern bool eod_has_lost_rows(Oid table);

/* Is that so for a table in which some extension keeps its own catalog? */
extern bool eod_extension_catalogs_changed(void);

#endif
