/* What an edit does to a file's statistics, and what a new file carries on from the one before it:
 * editors save by renaming a new file over the old, or by renaming the old one away first. */
#pragma once

#include "overlay/transaction.h"

typedef struct {
    XmiNode *origin;
    XmiForm form;
    bool has_stats;
    XmiIspfStats stats;
} XmiIdentity;

XmiIdentity xmi_identity_of(XmiOverlay *overlay, const XmiNode *file);

/* A file that is about to be renamed to a free name leaves its identity at the one that it has. */
void xmi_identity_leave(XmiOverlay *overlay, const XmiNode *file, XmiPlace to);

/* For a new file that has come to its place: takes on `replaced`, or if that is NULL what was left
 * there, or what the archive has there. That counts as an edit. Returns what it has taken on. */
XmiIdentity xmi_identity_inherit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *replaced);

/* Brings the statistics of a file whose content is about to change up to date. */
void xmi_identity_note_edit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *before);

/* Has the statistics follow a time that was set, unless the file is untouched otherwise. */
void xmi_identity_note_time(XmiNode *node);
