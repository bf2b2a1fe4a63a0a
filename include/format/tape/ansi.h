/* The blocks of an ANSI tape, without their prefix, or the padding after fixed records. */
#pragma once

#include "format/records/body.h"

XmiIterator *xmi_ansi_iterator(XmiIterator *blocks, const XmiLayout *layout);

/* The same on a carrier of its own: the `open` of such a layout. */
XmiIterator *xmi_ansi_open(const XmiLayout *layout, uint64_t offset, uint64_t hint);
