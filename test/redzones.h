/*
 * redzones.h
 *		Included before each source file of a sanitized build.
 *
 * palloc() carves small chunks out of large blocks, where AddressSanitizer sees
 * no overrun.  A context whose blocks may be no larger than this gives each
 * chunk of more than eight bytes a block of its own, straight from malloc().
 */
#include "postgres.h"

#include "utils/memutils.h"

#define TINY_BLOCK 160

#undef AllocSetContextCreate
#define AllocSetContextCreate(parent, name, ...)                               \
	AllocSetContextCreateInternal(parent, name, 0, TINY_BLOCK, TINY_BLOCK)
