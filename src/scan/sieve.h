/*
 * sieve.h
 *		Keep rows that arrive in order, and are no breaks, from being sorted.
 */
#ifndef EOD_SIEVE_H
#define EOD_SIEVE_H

#include "scan/fetch.h"
#include "scan/sifted.h"

/* Why a sieve wants no more rows. */
typedef enum EodSieveEnd
{
	EOD_SIEVE_GOES_ON,
	EOD_SIEVE_VIOLATION, /* only if the plan allows an early stop */
	EOD_SIEVE_GIVES_WAY	 /* the rows must be read again, without it */
} EodSieveEnd;

typedef struct EodSieve EodSieve;

/* "rows" is about how many this process will read, or 0. */
extern EodSieve *eod_sieve_begin(EodJob *job, const EodPlan *plan,
								 EodFetcher *fetcher, size_t memory,
								 int64 rows);

/*
 * If the plan stores rows, the record has their values, and is not yet stored.
 */
extern EodSieveEnd eod_sieve_put(EodSieve *sieve, const EodRecord *record);

/*
 * The rows that follow are those from some block on, and do not go on from
 * those so far.
 */
extern void eod_sieve_jump(EodSieve *sieve, uint64 block);

/* What it lets through, for eod_collect_sifted(). */
extern EodStream *eod_sieve_finish(EodSieve *sieve);
extern void eod_sieve_end(EodSieve *sieve);

#endif
