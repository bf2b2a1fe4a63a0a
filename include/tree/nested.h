/* Opens the archives inside a tree, each once however many nodes show it, and judges damage. */
#pragma once

#include "tree/tree.h"

/* The archive whose root is `folder`, a node of XMI_ROLE_ARCHIVE. */
XmiArchive *xmi_nested_open(XmiTree *tree, const XmiNode *folder, GError **error);

void xmi_nested_close_all(XmiTree *tree);

/* Refuses a damaged archive, or under `salvage` warns of it by this name. */
bool xmi_nested_judge(const XmiTree *tree, const XmiArchive *archive, const char *name,
                      GError **error);

/* What the archive says that this file is, or NULL. */
const XmiFormat *xmi_nested_format(const XmiNode *file);
