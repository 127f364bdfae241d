/*
 * sample.h
 *		A sample of a dependency's outliers and of its other rows, with a key
 *		for each of their values.
 */
#ifndef EOD_SAMPLE_H
#define EOD_SAMPLE_H

#include "order/marks.h"
#include "scan/scan.h"

/*
 * About the most rows in a sample.  A cause has a twentieth of the outliers,
 * and so shows in hundreds of these, while to fetch them takes a tenth of a
 * second.
 */
#define EOD_SAMPLE_ROWS 16384

/*
 * A number of sampled outliers, and one of sampled rows that are not.  In a
 * sample, a row that could go in place of an outlier counts as one.
 */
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

/* The rows that a sample takes from a scan. */
typedef struct EodDraw
{
	const EodScan *scan;
	int64 marked; /* the scan's rows that count as outliers */
	EodMix size;
	EodSpool *ids; /* those of the outliers first */
} EodDraw;

/*
 * Choose the rows of a sample for trying so many columns, in the memory of the
 * scan's job.  Returns false if the scan may have omitted some that are wanted.
 */
extern bool eod_draw_rows(const EodScan *scan, const EodMarks *outliers,
						  int ncolumns, EodDraw *draw);

/*
 * Fetch the rows that were drawn, and take their values in some "columns" that
 * the scan shows.  The sample lasts as long as the job.
 */
extern EodSample eod_take_sample(EodJob *job, const EodRelation *relation,
								 const EodDraw *draw, const EodSet *columns);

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
