/* Editors save by putting a new file in the place of the old. The new one must still be that
 * member, so it inherits the old one's identity: at once if it is renamed over it, and through a
 * ghost left at the name if the old one was renamed or deleted first. */
#pragma once

#include "overlay/transaction.h"

typedef struct {
    XmiNode *origin;
    XmiForm form;
    bool has_stats;
    XmiIspfStats stats;
    bool was_deleted; /* only the record format carries over */
} XmiIdentity;

XmiIdentity xmi_identity_of(XmiOverlay *overlay, XmiNode *file);

/* Call it while the file is still at its place. */
void xmi_identity_leave_ghost(XmiOverlay *overlay, XmiNode *file, bool is_deleted);

/* Removes the ghost at a place. False if there was none. */
bool xmi_identity_take_ghost(XmiOverlay *overlay, XmiPlace place, XmiIdentity *identity);

/* Does nothing to a file that is a member in its own right. Counts as an edit. */
void xmi_identity_inherit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *identity);

/* A file that is again what this mount shows of its origin takes the form that this mount gives
 * that, whichever it was edited under before. */
void xmi_identity_notice_revert(XmiOverlay *overlay, XmiNode *file);

/* Brings the statistics of a file whose content is about to change up to date. */
void xmi_identity_note_edit(XmiOverlay *overlay, XmiNode *file, const XmiIdentity *before);
