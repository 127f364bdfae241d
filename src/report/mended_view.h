/*
 * mended_view.h
 *		Write the view that shows a counter or a total with its mended values.
 */
#ifndef EOD_MENDED_VIEW_H
#define EOD_MENDED_VIEW_H

#include "report/remedy.h"

/*
 * Offer that view for a dependency under the rule "counter" or "total".  With
 * "along_x", X is one column whose distances count.  "schema" is the
 * extension's, and must have eod_judge().
 */
extern EodRemedy eod_offer_view(const EodDependency *dependency, bool along_x,
								Oid schema);

#endif
