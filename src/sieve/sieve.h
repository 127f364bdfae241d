/*
 * sieve.h
 *		Spare the sort the rows that arrive in order and have no fault.
 *
 * This is the only header of its folder that other folders include.  A scan
 * uses the sieve in four steps:
 *
 * 1. It asks whether a sieve is possible and would pay, and makes a plan.
 * 2. Each process of the pass puts its rows into a sieve of its own, which lets
 *    few of them pass and omits the rest (sieve.c).
 * 3. The leader sorts all rows that passed (passed_rows.c).
 * 4. The leader verifies that the omitted rows cannot change the answer
 *    (verify.c).  If they could, the relation is read again, or through an
 *    index only the groups concerned.
 *
 * The result is ordinary sorted rows, which cover what the caller asked for
 * (order/rows.h) and say how many rows were omitted (order/omitted.h).  So no
 * code after the scan needs to know about the sieve.
 *
 * Fast path: without the sieve, eod_breaks() on Meters takes four times as
 * long.
 */
#ifndef EOD_SIEVE_H
#define EOD_SIEVE_H

#include "lib/stringinfo.h"

#include "keys/collector.h"
#include "keys/value_copy.h"
#include "series/rule.h"
#include "stop.h"

/* The rows that earlier passes omitted and should not have; opaque. */
typedef struct EodKeepList EodKeepList;

/* What all processes of one pass agree on. */
typedef struct EodSievePlan
{
	const EodRowFormat *format; /* from eod_sieve_format() */
	const EodRule *rule;		/* by which a row is a break */
	EodCoverage coverage;		/* the rows that the caller needs */
	bool stop_early;			/* the first violation ends the pass */
	bool ids_are_addresses;		/* input rows come with their final ids */
	bool copies_rows;			/* rows that pass go in an EodRowStore */
	bool is_for_listed;			/* only the groups of the keep list are read */
	bool has_new_rows;			/* no streak may have both new and old rows */
	const EodKeepList *keep;	/* NULL in the first pass */
	uint64 keeps_lots;			/* rows pass if their id's lot is below this */
} EodSievePlan;

/*
 * Where a sieve keeps the values of the rows that pass, if they have no address
 * to be fetched from later.  Whether a row passes is often known only after the
 * next has arrived, so a row is first copied, and later perhaps kept.
 */
typedef struct EodRowStore
{
	void *arg;
	void (*copy)(void *arg, const EodInputRow *input, EodJob *job,
				 EodValueCopy *copy);
	EodWord (*keep)(void *arg, const EodValueCopy *copy); /* returns the id */
} EodRowStore;

typedef struct EodSieve EodSieve;

/* Can rows of this format be sieved, for a caller who needs this coverage? */
extern bool eod_sieve_is_possible(const EodRowFormat *format,
								  EodCoverage coverage);

/* Would that pay for so many rows, from a query of this total cost? */
extern bool eod_sieve_pays(EodCoverage coverage, double rows, Cost cost);

/* Make a copy of a format, with the further words that a sieve's rows have. */
extern EodRowFormat *eod_sieve_format(const EodRowFormat *format,
									  const EodRule *rule);

/*
 * Write a plan as bytes for a worker, and read it back.  "format" is the one
 * that was given to eod_sieve_format().
 */
extern StringInfoData eod_pack_sieve_plan(const EodSievePlan *plan);
extern EodSievePlan *eod_unpack_sieve_plan(char *bytes,
										   const EodRowFormat *format);

/*
 * Begin the sieve of one process.  "store" is used only if the plan copies
 * rows.  "expected_rows" is about how many this process will put, or 0.
 */
extern EodSieve *eod_sieve_begin(EodJob *job, const EodSievePlan *plan,
								 EodRowStore store, size_t memory,
								 int64 expected_rows);

/* Take the next row.  Returns why the pass should stop, if it should. */
extern EodStop eod_sieve_put(EodSieve *sieve, const EodInputRow *input);

/* Tell the sieve that the next rows come from a block further on. */
extern void eod_sieve_jump(EodSieve *sieve, uint64 block);

/* Return what the sieve let pass, as a stream of single words. */
extern EodStream *eod_sieve_finish(EodSieve *sieve);
extern void eod_sieve_end(EodSieve *sieve);

/*
 * Put the rows of a spool of such streams, from any processes, into a collector
 * of the plan's format.  "again" is NULL, or the spool of a later sieve that
 * has taken all rows of the groups in the plan's keep list, and replaces those.
 * The counts of the omitted rows are added to "omitted", in the form that
 * EodRows has them.
 */
extern void eod_collect_passed_rows(EodSpool *passed, EodSpool *again,
									const EodSievePlan *plan,
									EodCollector *collector, EodSpool *omitted);

/* Has a keep list an entry for the group of a row that passed? */
extern bool eod_is_listed(const EodKeepList *keep, const EodLayout *layout,
						  const EodWord *row);

/*
 * Do the sorted rows that passed give the same answer as all rows would?  If
 * so, return EOD_NO_STOP.  Otherwise return how to read again, and for
 * EOD_RETRY_WITH_MORE_ROWS set *keep to the list for the next pass's plan,
 * which lasts as long as "job".
 */
extern EodStop eod_sieve_verify(EodJob *job, const EodSievePlan *plan,
								const EodRows *rows, const EodKeepList **keep);

#endif
