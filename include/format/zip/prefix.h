/* A zip file behind something else, such as the program that extracts it. */
#pragma once

#include "io/source.h"

enum {
    XMI_ZIP_MAX_TAIL = 65 * 1024 /* a comment may follow the index */
};

/* Whether the bytes start as a program or a script does. */
bool xmi_zip_starts_stub(XmiSpan head);

/* Looks for the end of a zip file's index in the last `tail_size` bytes. *prefix is what the
 * offsets in that index leave out: 0 if they count from the start of the source. */
bool xmi_zip_find_prefix(XmiSource *source, size_t tail_size, uint64_t *prefix);
