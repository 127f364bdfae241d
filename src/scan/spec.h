/*
 * spec.h
 *		What a scan is to read, and what kind of sorted rows it makes of that.
 *
 * The specification depends only on the question.  How the relation is then
 * read is a matter for strategy.h.
 */
#ifndef EOD_SPEC_H
#define EOD_SPEC_H

#include "keys/key.h"
#include "order/rows.h"
#include "question/dependency.h"

/*
 * What a caller wants from a scan.  All zeros asks for every row, in full
 * order, with nothing but its keys.
 */
typedef struct EodRequest
{
	EodCoverage
		coverage;	   /* the rows that must be there; others may be omitted */
	EodSet candidates; /* the columns whose NULLs each row records */
	EodSet shown;	   /* the columns that a row's id leads back to */
	bool stop_early;   /* stop at a violation that no candidate removes */
	bool any_group_order; /* the groups need not come in their own order */
	bool groups_only;	  /* the rows within a group need not be sorted */

	/*
	 * Also count the rows that a condition leaves out, for eod_rows_total().
	 * All rows must then be read, even if an index has the others.
	 */
	bool counts_total;

	/*
	 * Also try to keep a sample of about so many rows from all groups.
	 * EodScan.kept_lots says how far that was done.
	 */
	int sample_size;
} EodRequest;

/* But for the format and the two filters, this can be copied to a worker. */
typedef struct EodScanSpec
{
	EodRequest request;
	EodSet compared;  /* the columns from which keys are made */
	EodSet embedding; /* a row with a NULL in these is only counted */
	EodSet required;  /* see EodDependency */
	EodSet tested;	  /* the columns of the conditions */
	List *filter;	  /* the conditions, as condition.h describes; or NIL */
	EodSet dated;	  /* the columns of new_rows */
	List *is_new;	  /* the filter that new rows meet, or NIL */
	EodOp op;
	const EodRowFormat *format;
} EodScanSpec;

/* Work out the specification for a question, in the current context. */
extern EodScanSpec *eod_scan_spec(const EodDependency *dependency,
								  const EodRequest *request);

/* Does each row need an id that leads back to its values? */
static inline bool
eod_spec_has_ids(const EodScanSpec *spec)
{
	return !eod_set_is_empty(spec->request.shown.words, EOD_SET_WORDS);
}

#endif
