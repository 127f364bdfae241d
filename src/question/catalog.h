/*
 * catalog.h
 *		Read the rows that a system catalog has for an OID.
 */
#ifndef EOD_CATALOG_H
#define EOD_CATALOG_H

#include "access/htup_details.h"
#include "nodes/pg_list.h"
#include "utils/snapshot.h"

typedef struct EodCatalog
{
	Oid table;
	Oid index;
	AttrNumber column;
} EodCatalog;

extern const EodCatalog eod_children_by_parent; /* pg_inherits */
extern const EodCatalog eod_triggers_by_table;	/* pg_trigger */

extern List *eod_catalog_rows(EodCatalog catalog, Oid oid, Snapshot snapshot);

static inline void *
eod_form_at(const ListCell *cell)
{
	return GETSTRUCT((HeapTuple) lfirst(cell));
}

#endif
