/* The streams of gzip files and zip entries as sources; see decoded.h. Both borrow `packed`. */
#pragma once

#include "io/source.h"

/* What a gzip file holds. Only inflating gives its size, so that is done at once. */
XmiSource *xmi_deflate_gzip(XmiSource *packed, GError **error);

/* What a zip file's index says of an entry. */
typedef struct {
    uint64_t start; /* of its data in `packed` */
    bool is_stored; /* or else deflated */
    uint64_t size;
    uint32_t crc;
} XmiZipData;

/* Nothing is inflated before the first read. */
XmiSource *xmi_deflate_zip(XmiSource *packed, XmiZipData data);
