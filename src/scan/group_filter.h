/*
 * group_filter.h
 *		Ask an index for the groups that a sieve must read again.
 */
#ifndef EOD_GROUP_FILTER_H
#define EOD_GROUP_FILTER_H

#include "scan/fetch.h"
#include "scan/spec.h"
#include "sieve/sieve.h"

/*
 * Return the specification of a scan that reads at least the groups of a keep
 * list, and few other rows, through an index.  Returns NULL if that cannot be
 * done, or would not pay.  "rows" are those of "total" that passed the sieve of
 * a scan with the specification "spec", and "fetcher" is that scan's.  The
 * current context should be a new one, since its size is limited.
 */
extern EodScanSpec *eod_spec_for_groups(const EodDependency *dependency,
										const EodScanSpec *spec,
										const EodRows *rows,
										EodFetcher *fetcher,
										const EodKeepList *keep, int64 total);

#endif
