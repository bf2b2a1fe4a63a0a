/* EBCDIC text as z/OS UNIX keeps it: a stream of bytes in which a newline ends each record. */
#pragma once

#include "format/records/body.h"

/* If these are the first bytes of such text, the byte that ends a line; else 0. */
uint8_t xmi_newline_of(XmiSpan head);

/* The `open` of a layout with a `newline`. It fails at a line of 64 KiB, and cannot recover. */
XmiIterator *xmi_newlines_iterator(const XmiLayout *layout, uint64_t offset, uint64_t hint);
