/* The manifest of a folder in a tree. */
#pragma once

#include "pack/manifest/manifest.h"
#include "tree/tree.h"

/* `names` has the nodes that were extracted, each with its name on disk. If it is NULL, all are
 * described under their own names, and each subfolder's line has that folder's manifest. */
XmiManifest *xmi_manifest_describe(XmiTree *tree, XmiNode *folder, GHashTable *names,
                                   GError **error);
