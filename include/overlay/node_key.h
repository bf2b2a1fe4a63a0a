/* A key leads to a node of the archive by positions, for names depend on the options. Only in a
 * folder on disk, whose files come and go, does it use names; there a key that leads into an
 * archive goes with that file's fingerprint. */
#pragma once

#include "overlay/transaction.h"

char *xmi_key_of(const XmiNode *node);

/* Reads the file that the node lies in, once, so that its fingerprint is known. */
bool xmi_key_note_file(XmiOverlay *overlay, const XmiNode *node, GError **error);
/* NULL if the key needs none. */
const char *xmi_key_fingerprint(const XmiOverlay *overlay, const XmiNode *node);

/* The tree must still be as the archive has it. Leaves *found alone if the key is that of a plain
 * file or folder on disk which is gone. */
bool xmi_key_follow(XmiOverlay *overlay, const char *key, const char *fingerprint, XmiNode **found,
                    GError **error);
