/* A file in a tar file, read where it lies. */
#pragma once

#include "io/source.h"

/* A stretch of the file that is stored. A sparse file has zeros between them. */
typedef struct {
    uint64_t offset, size; /* in the file */
    uint64_t at;           /* in the tar file */
} XmiPiece;

/* `pieces` are in order, and do not overlap. It keeps a reference to them. */
XmiSource *xmi_tar_content(XmiSource *tar, uint64_t size, GArray *pieces);
/* Another source of the same bytes, for a hard link. */
XmiSource *xmi_tar_content_again(const XmiSource *content);
