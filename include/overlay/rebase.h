/* Carries changes over to a later edition of their archive, by path. Where both have changed a
 * file, the user's version keeps the name, and the archive's is put beside it. */
#pragma once

#include "overlay/journal_record.h"

typedef struct XmiRebase XmiRebase;

XmiRebase *xmi_rebase_new(XmiOverlay *overlay);
void xmi_rebase_free(XmiRebase *self);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiRebase, xmi_rebase_free)

/* Locates the records, which are in the order of their ids. */
bool xmi_rebase_locate(XmiRebase *self, const GPtrArray *records, GError **error);

/* For a node of the archive that has had to give its name up to a change. */
void xmi_rebase_note_conflict(XmiRebase *self, XmiNode *original);

/* Once the records are applied: brings back what only the archive has changed, and names each
 * conflict. */
void xmi_rebase_finish(XmiRebase *self, const GPtrArray *records);
