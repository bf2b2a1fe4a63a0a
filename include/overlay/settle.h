/* Which of the archive's nodes a node is: its origin. That is judged by the result.
 *
 * - A file or link with the path and the bytes that it had in the archive is that one, untouched,
 *   and the folders above it are those that were above that.
 * - Else a node that was moved keeps its origin.
 * - Else it is an edit of what the archive has at its path. */
#pragma once

#include "overlay/transaction.h"

/* Applies the rules to a node that has come to its place, or whose content is complete. That
 * is part of a transaction. */
void xmi_settle(XmiOverlay *overlay, XmiNode *node);

/* The same for all that is in a folder, each in a transaction of its own. */
void xmi_settle_below(XmiOverlay *overlay, XmiNode *folder);

/* For replay: the first rule as far as it does not depend on the options. Deletes no content. */
void xmi_settle_replayed(XmiOverlay *overlay, XmiNode *node);
