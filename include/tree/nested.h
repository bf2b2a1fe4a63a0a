/* Opens the archives inside a tree, each once however many nodes show it, and judges damage. */
#pragma once

#include "tree/tree.h"

/* The archive whose root is `folder`, a node of XMI_ROLE_ARCHIVE. */
XmiArchive *xmi_nested_open(XmiTree *tree, const XmiNode *folder, GError **error);

/* For XmiTree's `nested`. Freeing it closes the archives. */
GHashTable *xmi_nested_table_new(void);

/* Closes the archive in one of the tree's own entries, and those in it. Their nodes must be gone.
 */
void xmi_nested_close(XmiTree *tree, const XmiEntry *file);

/* Refuses a damaged archive, or under `salvage` warns of it by this name. */
bool xmi_nested_judge(const XmiTree *tree, const XmiArchive *archive, const char *name,
                      GError **error);

/* What the archive says that this file is, or NULL. */
const XmiFormat *xmi_nested_format(const XmiNode *file);
