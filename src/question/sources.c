/*
 * sources.c
 *		The tables behind a relation, through any views and partitions.
 *
 * A SELECT locks its tables before it takes its snapshot.  We are called with
 * the snapshot already taken, and may then wait for an ALTER TABLE or TRUNCATE
 * that leaves no row which that snapshot can see.  Any dependency would hold.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/pg_inherits.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "rewrite/rewriteHandler.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "question/sources.h"

/* A rewrite gives the table a new file. */
static bool
was_rewritten(Relation rel)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple then;
	bool rewritten;

	ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(RelationGetRelid(rel)));
	scan = systable_beginscan(catalog, ClassOidIndexId, true,
							  GetActiveSnapshot(), 1, &key);
	then = systable_getnext(scan);
	rewritten = HeapTupleIsValid(then) &&
				((Form_pg_class) GETSTRUCT(then))->relfilenode !=
					rel->rd_rel->relfilenode;
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return rewritten;
}

static List *
relations_in_view(Relation view)
{
	List *oids;
	List *other_objects;
	bool has_policies;

	extract_query_dependencies(copyObjectImpl(get_view_query(view)), &oids,
							   &other_objects, &has_policies);
	return oids;
}

EodSources
eod_lock_sources(Oid relation)
{
	EodSources sources = {0};
	List *named = list_make1_oid(relation);

	/* The list grows as views are opened. */
	for (int i = 0; i < list_length(named); i++)
	{
		Relation rel =
			try_relation_open(list_nth_oid(named, i), AccessShareLock);
		List *tables;
		ListCell *cell;

		if (rel == NULL)
			continue;
		if (rel->rd_rel->relkind == RELKIND_VIEW)
			foreach (cell, relations_in_view(rel))
			{
				named = list_append_unique_oid(named, lfirst_oid(cell));
				sources.row_security |=
					RelationHasSecurityInvoker(rel) &&
					check_enable_rls(lfirst_oid(cell), InvalidOid, true) ==
						RLS_ENABLED;
			}

		tables = rel->rd_rel->relhassubclass
					 ? find_all_inheritors(RelationGetRelid(rel),
										   AccessShareLock, NULL)
					 : list_make1_oid(RelationGetRelid(rel));
		relation_close(rel, NoLock);
		foreach (cell, tables)
		{
			rel = relation_open(lfirst_oid(cell), NoLock);
			sources.rewritten |=
				rel->rd_rel->relkind == RELKIND_RELATION && was_rewritten(rel);
			relation_close(rel, NoLock);
		}
	}
	return sources;
}
