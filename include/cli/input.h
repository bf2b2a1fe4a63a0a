/* Opens ARCHIVE, with its changes if they are asked for. */
#pragma once

#include "cli/options.h"

typedef struct {
    XmiTree *tree;
    XmiOverlay *overlay; /* or NULL */
    char *changes_path;
} XmiInput;

/* These report their own failure. The first is both of the others. */
bool xmi_input_open(XmiInput *input, const XmiOptions *options, XmiAccess access);
bool xmi_input_open_archive(XmiInput *input, const XmiOptions *options);
bool xmi_input_open_changes(XmiInput *input, const XmiOptions *options, XmiAccess access);

/* Says so if the archive has changes, for a mode that does not show them. */
void xmi_input_mention_changes(const XmiInput *input, const XmiOptions *options);

void xmi_input_close(XmiInput *input);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiInput, xmi_input_close)

/* "ARCHIVE: PATH", for messages; only ARCHIVE for the root. */
char *xmi_input_subject(const XmiOptions *options, const XmiNode *node);

/* Whether a file that cannot be read is only warned of: it is in a nested archive, on another
 * volume, or in a damaged archive that the user has chosen to open. */
bool xmi_input_expects_loss(const XmiTree *tree, const XmiNode *file);

/* The nodes that a folder has now. */
GPtrArray *xmi_input_children(XmiTree *tree, XmiNode *folder, GError **error);
