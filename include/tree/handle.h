/* A handle names a node for as long as the tree lasts, even across the eviction of its archive.
 * It is the node's address, or an odd number above 1. */
#pragma once

#include "tree/eviction.h"

uint64_t xmi_handle_of(const XmiTree *tree, const XmiNode *node);

static inline bool xmi_handle_is_address(uint64_t handle)
{
    return handle % 2 == 0;
}

/* Pins the node's archive, which is opened again if it was evicted. That fails if its file is no
 * longer the same. The caller gives up *pin either way. */
XmiNode *xmi_handle_resolve(XmiTree *tree, uint64_t handle, XmiPin **pin, GError **error);
