/* What one header that libarchive has read becomes in the archive. */
#pragma once

#include "format/libarchive.h"
#include "format/paths.h"

typedef struct {
    XmiPaths paths;
    GHashTable *files; /* entries by path, for hard links */
    GHashTable *links; /* the same for the targets of symbolic links */
} XmiTarEntries;

/* Its data lies in [start, end) of the source. *added is NULL for what has no place in a tree, such
 * as a device. */
bool xmi_tar_add(XmiTarEntries *entries, struct archive_entry *header, uint64_t start, uint64_t end,
                 XmiEntry **added, GError **error);

/* The `list` of a tar file: tells what each file is, and finds the lines of EBCDIC text. */
bool xmi_tar_list(XmiArchive *archive, XmiEntry *folder, GError **error);
