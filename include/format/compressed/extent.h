/* Where a compressed stream ends, in a file that may have been padded to a whole fixed record.
 * libarchive would take the padding for damage. Where that cannot be told, it is the file's end. */
#pragma once

#include "io/source.h"

uint64_t xmi_compress_end(XmiSource *source);
uint64_t xmi_xz_end(XmiSource *source);
uint64_t xmi_zstd_end(XmiSource *source);
