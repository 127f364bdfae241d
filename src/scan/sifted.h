/*
 * sifted.h
 *		What a sieve lets through, in a form that any process can collect.
 */
#ifndef EOD_SIFTED_H
#define EOD_SIFTED_H

#include "keys/name.h"
#include "keys/name_table.h"
#include "scan/plan.h"

typedef struct EodSifted
{
	EodLayout layout;
	EodSpool *spool;
	EodWord *tallies; /* each a pattern and a count */
} EodSifted;

extern EodSifted eod_sifted_begin(EodJob *job, const EodLayout *layout,
								  size_t memory);

/* Add the words of a row from X on, under the name of its group. */
extern void eod_sifted_add(EodSifted *sifted, EodGroupName name,
						   const EodWord *row);

/* Count the pattern of a row that is skipped. */
extern void eod_sifted_skip(EodSifted *sifted, const EodWord *pattern);

/* All of it, as a stream of single words. */
extern EodStream *eod_sifted_stream(EodSifted *sifted);

/*
 * Put the rows of such a stream in a collector, which must rank what the plan
 * would code.  The patterns of those that were skipped are added to "skipped";
 * see EodRows.
 */
extern void eod_collect_sifted(EodStream *sifted, const EodPlan *plan,
							   EodCollector *collector, EodSpool *skipped);

#endif
