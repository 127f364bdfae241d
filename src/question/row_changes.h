/*
 * row_changes.h
 *		What has happened to a table's rows since the active snapshot.
 *
 * "Since" always means since that snapshot was taken.  The caller holds a lock
 * on any relation that it passes open.
 */
#ifndef EOD_ROW_CHANGES_H
#define EOD_ROW_CHANGES_H

#include "catalog/pg_class.h"
#include "utils/relcache.h"

/*
 * Does the snapshot still see the rows that the relation had at its time?
 * "then" is from eod_class_then().  "alone" says that this is the relation that
 * the caller asks about, so that no other is read with it.
 */
extern bool eod_kept_its_rows(Relation rel, const FormData_pg_class *then,
							  bool alone);

/*
 * Does the snapshot see no row in the table, except those of our own
 * transaction?  The answer is "no" if we cannot read the table's storage.
 */
extern bool eod_looks_empty(Relation rel);

/*
 * The IDs of the transactions that have dropped a table since, other than a
 * temporary one.  They are kept in a list of OIDs, which have the same width.
 */
extern List *eod_table_droppers(void);

/* Has any of the transactions in such a list written a row to this table? */
extern bool eod_has_rows_of(Relation rel, const List *writers);

/*
 * Has a row of this table been deleted or updated since, by a transaction that
 * has committed or by our own?  The table is locked only while we look.
 */
extern bool eod_has_lost_rows(Oid table);

/*
 * Has a table in which some extension keeps its own catalog lost rows in that
 * sense?  We take those to be the tables that it has marked for pg_dump.
 */
extern bool eod_extension_catalogs_changed(void);

#endif
