/* Bounds the memory of a folder on disk, which may hold thousands of archives. The nodes in each
 * one's NAME.d are freed when it has not been used for a while, and made again when it is.
 *
 * So a pointer to such a node lasts only while its archive is pinned. An archive that is entered
 * without a pin is never evicted. In a tree that is no folder on disk, every pin is NULL. */
#pragma once

#include "tree/tree.h"

typedef struct XmiPin XmiPin;

/* Pins the archive that `node` is the root of, or lies in. Unless that one is pinned already, this
 * may evict others, so no other thread may be changing the tree. */
XmiPin *xmi_pin(XmiTree *tree, const XmiNode *node);
void xmi_unpin(XmiPin *pin);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiPin, xmi_unpin)

/* A NAME.d of the archive, for messages; NULL if it has not been entered, or for NULL. */
const XmiNode *xmi_pin_root(XmiPin *pin);

/* For a node that the user changes, or that becomes an origin: its archive stays as long as the
 * tree. */
void xmi_pin_for_good(XmiTree *tree, const XmiNode *node);

/* The rest is for tree.c. */

XmiEviction *xmi_eviction_new(void);
void xmi_eviction_free(XmiEviction *eviction);
/* Comes before an evictable root is filled. */
void xmi_eviction_admit(XmiTree *tree, XmiNode *root);
