/* The steps of a transaction.
 * An operation touches the nodes that it will change, prepares, changes them, and commits.
 * Only the first two can fail for want of space, and they change nothing that shows. */
#pragma once

#include "overlay/change.h"

/* Fails with EROFS in .xmifs. */
bool xmi_transaction_touch(XmiOverlay *overlay, XmiNode *node, GError **error);

/* `growth` is how much longer the names, targets and values in the touched nodes may become. */
bool xmi_transaction_prepare(XmiOverlay *overlay, size_t growth, bool frees_space, GError **error);
/* Both, for one node. */
bool xmi_transaction_begin(XmiOverlay *overlay, XmiNode *node, bool frees_space, GError **error);
bool xmi_transaction_commit(XmiOverlay *overlay, GError **error);

/* Commits by writing the whole journal anew. */
bool xmi_transaction_compact(XmiOverlay *overlay, GError **error);

/* Frees a deleted node that nothing refers to any more. */
void xmi_transaction_collect(XmiOverlay *overlay, XmiNode *node);
