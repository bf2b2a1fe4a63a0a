/* Puts nodes into folders and takes them out, within a transaction that has touched both. */
#pragma once

#include "overlay/transaction.h"

/* `replaced` is what is at the place, or NULL; it is removed. */
void xmi_placement_put(XmiOverlay *overlay, XmiNode *node, XmiPlace place, XmiNode *replaced);
void xmi_placement_take(XmiNode *node);

/* Deletes a node with all that is in it. The commit may free it. */
void xmi_placement_remove(XmiOverlay *overlay, XmiNode *node);

/* A node that has been touched, and is in no folder yet. */
XmiNode *xmi_placement_new(XmiOverlay *overlay, mode_t mode);

/* The same, as an untouched likeness of one of the archive's. */
XmiNode *xmi_placement_new_likeness(XmiOverlay *overlay, XmiNode *original);

/* Fills the likeness of a folder, at any depth. The size is the growth to prepare for. */
void xmi_placement_fill_likeness(XmiOverlay *overlay, XmiNode *likeness);
size_t xmi_placement_likeness_size(XmiOverlay *overlay, XmiNode *original);
