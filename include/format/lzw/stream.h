/* The streams of 12-bit codes that TERSE and VMARC share, as sources; see io/decoded.h. */
#pragma once

#include "format/lzw/decoder.h"
#include "io/source.h"

/* The bytes of the codes from `start` on. With `has_marks` they are records of XMI_FRAMED_MARKED.
 * `packed` is borrowed. The size is unknown until the source is finished. */
XmiSource *xmi_lzw_source(XmiSource *packed, uint64_t start, XmiLzwMethod method, bool has_marks);

/* The offset in `packed` after the last code, once the source has been read to its end. */
uint64_t xmi_lzw_end(const XmiSource *source);

/* The offset in `packed` of the code that gives the byte at `offset`, or at which decoding stops
 * before that. It decodes from the top, so it is for naming damage. */
uint64_t xmi_lzw_locate(const XmiSource *source, uint64_t offset);
