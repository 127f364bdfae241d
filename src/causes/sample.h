/*
 * sample.h
 *		A sample of a dependency's outliers and of its other rows, with a key
 *		for each of their values.
 */
#ifndef EOD_SAMPLE_H
#define EOD_SAMPLE_H

#include "scan/scan.h"
#include "search/chance.h"

/* A number of sampled outliers, and one of sampled rows that are not. */
typedef struct EodMix
{
	int outliers;
	int others;
} EodMix;

/* What a sample has of one column. */
typedef struct EodSampledColumn
{
	int column;		   /* in the relation */
	EodMix nulls;	   /* the rows in which it is NULL */
	const EodKey *key; /* NULL if its type has no ordering */
} EodSampledColumn;

typedef struct EodSample
{
	EodFetcher *fetcher;
	EodMix size;
	int ncolumns;
	EodSampledColumn *columns;
	EodRows rows; /* the outliers first */
} EodSample;

/* Choose how many rows to sample, if so many columns are to be tried. */
extern EodMix eod_sample_size(EodTally tally, int ncolumns);

/*
 * Sample the rows of a scan that covers all rows, and take the values of some
 * "columns" that it shows.  The same size always gives the same rows.  The
 * sample lasts as long as the job.
 */
extern EodSample eod_take_sample(EodJob *job, const EodRelation *relation,
								 const EodScan *scan, const EodMarks *outliers,
								 EodMix size, const EodSet *columns);

/* One distinct value of a sampled column. */
typedef struct EodSampledValue
{
	EodMix rows;  /* those that have it */
	int position; /* of one of them in the sample */
} EodSampledValue;

/*
 * List the values of a column that has a key, in rising order, and return their
 * number.  Values too long for a condition are left out.  "values" must have
 * room for one from each row of the sample.
 */
extern int eod_sampled_values(const EodSample *sample,
							  const EodSampledColumn *column,
							  EodSampledValue *values);

#endif
