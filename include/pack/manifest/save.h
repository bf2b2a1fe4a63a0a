/* Writes an extracted folder's manifest, and what goes beside it. */
#pragma once

#include "tree/tree.h"

typedef struct {
    XmiNode *node;
    int fd;
    const char *path;
    const GPtrArray *nodes;  /* those that were to be extracted into it */
    GHashTable *other_names; /* for some of those, a name on disk that is not their own */
} XmiExtractedFolder;

/* Its subfolders must have had their turn. The lines of an earlier manifest stay for the files that
 * are still there and were not extracted again. */
bool xmi_manifest_save(XmiTree *tree, const XmiExtractedFolder *folder, GError **error);
