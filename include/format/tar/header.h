/* A tar header by sight. libarchive reads its fields. */
#pragma once

#include "io/cursor.h"

enum {
    XMI_TAR_BLOCK = 512
};

/* Whether the bytes start with a block that has its own checksum. */
bool xmi_tar_starts_header(XmiSpan bytes);
