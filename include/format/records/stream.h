/* Records in a plain stream of bytes, with no descriptor words. Each of these is an `open` for a
 * layout, and cannot recover. */
#pragma once

#include "format/records/body.h"

/* Blocks of the layout's fixed records. Fails at a last record that is cut short. */
XmiIterator *xmi_fixed_iterator(const XmiLayout *layout, uint64_t offset, uint64_t hint);

/* The lines that the layout's newline ends. Fails at one of more than 64 KiB. */
XmiIterator *xmi_lines_iterator(const XmiLayout *layout, uint64_t offset, uint64_t hint);

/* If these are the first bytes of EBCDIC text in lines, the byte that ends a line; else 0. */
uint8_t xmi_lines_newline(XmiSpan head);
