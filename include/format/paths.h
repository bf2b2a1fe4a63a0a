/* Builds the entries of an archive that lists its files by their paths. */
#pragma once

#include "format/archive.h"

typedef struct {
    XmiArchive *archive;
    GHashTable *folders;
} XmiPaths;

/* Gives the archive its root. */
XmiPaths xmi_paths(XmiArchive *archive);
void xmi_paths_clear(XmiPaths *paths);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiPaths, xmi_paths_clear)

/* Adds a file, or a folder if the path ends in a slash, and the folders above it. A file's mode is
 * that of one that the user makes, and runs if `is_executable`. *depth, unless NULL, is set to the
 * count of folders above it. */
XmiEntry *xmi_paths_add(XmiPaths *paths, const char *path, bool is_executable, XmiTime time,
                        unsigned *depth, GError **error);
