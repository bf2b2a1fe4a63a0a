/* The grafts of a tree; see tree/graft.h. Each has a copy of its archive in a content file. */
#pragma once

#include "overlay/change.h"

GHashTable *xmi_grafts_new(void);

/* A NAME.d for the archive that this file is now. It is in no folder yet. */
XmiNode *xmi_grafts_add(XmiOverlay *overlay, const XmiNode *file, GError **error);

/* For replay: the holder of the graft with this content file, or NULL if that is gone. */
XmiNode *xmi_grafts_claim(XmiOverlay *overlay, uint64_t number);

/* That of its content file if the node is a graft's holder, else 0. */
uint64_t xmi_grafts_number(const XmiOverlay *overlay, const XmiNode *holder);

/* Whether a node of an archive lies in a graft. */
bool xmi_grafts_contain(const XmiOverlay *overlay, const XmiNode *node);

/* If this deleted node is a graft's NAME.d, and nothing was moved out of it, its copy goes too. */
void xmi_grafts_release(XmiOverlay *overlay, const XmiNode *node);
