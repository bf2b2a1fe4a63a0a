/* How a record refers to a node of the archive.
 * A key leads there by positions, for names depend on the options. Only in a folder on disk, whose
 * files come and go, does it use names; there a key that leads into an archive goes with that
 * file's fingerprint. A path and a sum find the node in a later edition of the archive, and tell
 * whether it is still the same. */
#pragma once

#include "overlay/change.h"

typedef struct {
    char *key, *fingerprint, *path, *sum; /* each may be NULL */
    char *stated; /* the options recfm and lrecl, if the node is what it is only by them */
} XmiReference;

XmiReference xmi_key_reference(const XmiOverlay *overlay, const XmiNode *node);
void xmi_key_clear_reference(XmiReference *reference);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiReference, xmi_key_clear_reference)

/* The last step of a node's path: its name under no options. */
char *xmi_key_path_step(const XmiNode *node);

/* A digest of the file's records, or NULL if it has none that can be read. It is computed once. */
const char *xmi_key_sum(const XmiOverlay *overlay, const XmiNode *node);

/* Reads the file that the node lies in, once, so that its fingerprint is known. */
bool xmi_key_note_file(XmiOverlay *overlay, const XmiNode *node, GError **error);

bool xmi_key_is_in_graft(const XmiReference *reference);

/* The tree must still be as the archive has it. Leaves *found alone if there is no key, or if it is
 * that of a graft, or of a plain file or folder on disk, which is gone. */
bool xmi_key_follow(XmiOverlay *overlay, const XmiReference *reference, XmiNode **found,
                    GError **error);
