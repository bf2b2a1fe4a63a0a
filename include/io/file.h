/* A file on disk as a source. It gives the bytes that the file had when it was opened, or
 * XMI_ERROR_CHANGED: it is never mapped, and every read is checked against a later rewrite. */
#pragma once

#include <sys/stat.h>

#include "io/source.h"

/* Takes over `fd`, so the file may be renamed or deleted afterwards.
 * What is not a regular file (a pipe, a terminal) is first copied to a temporary one. */
XmiSource *xmi_file_adopt(int fd, GError **error);

/* One of many files below `folder`, which must stay open. These share a small pool of descriptors
 * and are opened again by `path` as needed; `status` tells which file that must be. */
XmiSource *xmi_file_pooled(int folder, const char *path, const struct stat *status);
