/*
 * window_plan.h
 *		Find the plan node that calls a window function.
 */
#ifndef EOD_WINDOW_PLAN_H
#define EOD_WINDOW_PLAN_H

#include "fmgr.h"
#include "nodes/plannodes.h"

/* Begin to note which query is running.  Call this when the library loads. */
extern void eod_install_executor_hooks(void);

/*
 * Find the node that is calling a window function right now.  Returns NULL if
 * another extension has run the plan without the executor's hooks, or hides the
 * node from planstate_tree_walker().  So no answer may depend on the result.
 */
extern const WindowAgg *eod_window_plan(FunctionCallInfo fcinfo);

#endif
