/*
 * window_node.h
 *		Find the executor's node that calls a window function.
 */
#ifndef EOD_WINDOW_NODE_H
#define EOD_WINDOW_NODE_H

#include "fmgr.h"
#include "nodes/execnodes.h"

/* Begin to note which query is running.  Call this when the library loads. */
extern void eod_install_executor_hooks(void);

/*
 * Find the node that is calling a window function right now.  Returns NULL if
 * it is not in the running query's tree, as when another extension runs a plan
 * without the executor's hooks.  So no answer may depend on finding it.
 */
extern WindowAggState *eod_window_node(FunctionCallInfo fcinfo);

/*
 * Does the row on which an argument was just computed start a new set of peers?
 * Call this for each row of a partition in turn.  "first" is the caller's slot,
 * in which we keep the first row of the current set; clear it for a partition.
 */
extern bool eod_starts_peers(WindowAggState *node, TupleTableSlot *first);

#endif
