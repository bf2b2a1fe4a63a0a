/* What the other files of the overlay need to know of files that are open for writing. */
#pragma once

#include "overlay/identity.h"

GHashTable *xmi_edits_new(void);
/* Ends the edits that are over: the kernel may unmount without saying so. */
void xmi_edits_end(XmiOverlay *overlay);

/* Opens a file that has just been made, in its first edit. `before` is what it has inherited. */
XmiWriter *xmi_edits_start_new(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *before);

/* The statistics from before the edit that is under way; NULL if there is none, or were none. */
const XmiIspfStats *xmi_edits_earlier_stats(const XmiOverlay *overlay, const XmiNode *file);
