/*
 * catalog.h
 *		Read the rows that a system catalog has for an OID.
 */
#ifndef EOD_CATALOG_H
#define EOD_CATALOG_H

#include "access/htup_details.h"
#include "nodes/pg_list.h"
#include "utils/snapshot.h"

/*
 * A catalog, a column of it that has OIDs, and an index that starts with that
 * column.  The index is InvalidOid if there is none.
 */
typedef struct EodCatalog
{
	Oid table;
	Oid index;
	AttrNumber column;
} EodCatalog;

extern const EodCatalog eod_children_by_parent; /* pg_inherits */
extern const EodCatalog eod_triggers_by_table;	/* pg_trigger */

/*
 * Return copies of the catalog's rows that have this OID in the column, as a
 * list of HeapTuples.  They are those that the snapshot sees, or for a NULL
 * snapshot those of the present.
 */
extern List *eod_catalog_rows(EodCatalog catalog, Oid oid, Snapshot snapshot);

/* The fixed columns, such as a Form_pg_class, of a row in such a list. */
static inline void *
eod_form_at(const ListCell *cell)
{
	return GETSTRUCT((HeapTuple) lfirst(cell));
}

#endif
