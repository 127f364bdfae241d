/*
 * accident.h
 *		Does an embedding explain the outliers, or only hide them?
 */
#ifndef EOD_ACCIDENT_H
#define EOD_ACCIDENT_H

#include "search/chance.h"
#include "search/search.h"

/* Some columns of an embedding that do no better than chance. */
typedef struct EodAccident
{
	EodSet columns;
	EodTally without; /* of the rows that the embedding's other columns keep */
	bool is_flat;	  /* they beat chance, but Y never rises in the rows left */
} EodAccident;

/*
 * Test an embedding under which the dependency holds.  If it looks like an
 * accident, return true and fill in *accident.  The rows must cover the failing
 * groups.
 */
extern bool eod_is_accident(const EodRows *rows, const EodEmbedding *embedding,
							EodAccident *accident);

#endif
