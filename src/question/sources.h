/*
 * sources.h
 *		The tables behind a relation, through any views and partitions.
 */
#ifndef EOD_SOURCES_H
#define EOD_SOURCES_H

typedef struct EodSources
{
	bool row_security; /* beneath a view, policies apply to the caller */
	bool rewritten; /* after the active snapshot, to which it may look empty */
} EodSources;

/* Lock them all to the end of the transaction. */
extern EodSources eod_lock_sources(Oid relation);

#endif
