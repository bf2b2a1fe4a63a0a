/* A folder on disk as an archive. */
#pragma once

#include "format/archive.h"

extern const XmiFormat xmi_format_folder;

/* Takes over `fd`. Nothing is read until it is listed. */
XmiArchive *xmi_folder_open(int fd, GError **error);
/* Leaves a folder on disk out of such an archive, wherever it lies. Call it before any listing. */
void xmi_folder_exclude(XmiArchive *archive, const char *path);
