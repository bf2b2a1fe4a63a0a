/* Tells text from binary data: in the mainframe's records, and in the user's files. */
#pragma once

#include "io/cursor.h"

#define XMI_CTRL_Z 0x1A

typedef struct {
    const char *bytes;
    size_t size;
    const char *encoding; /* NULL for UTF-8 */
} XmiByteOrderMark;

/* By the count of their control bytes; `shown` is their size without padding. */
bool xmi_records_are_text(uint64_t bytes, uint64_t shown, uint64_t controls);
const XmiByteOrderMark *xmi_byte_order_mark(XmiSpan head);
/* The size of the valid UTF-8 that `bytes` starts with. NUL does not count as valid. */
size_t xmi_utf8_valid_size(XmiSpan bytes);
/* Whether a file that starts so is evidently no text: it has a binary format's signature, or more
 * than a stray NUL that UTF-16 does not explain. If it is `expected_text`, it must be invalid as
 * UTF-8 too. */
bool xmi_head_is_binary(XmiSpan head, bool expected_text);

/* Whether it is evidently text as Linux has it: marked, UTF-8 or mostly ASCII, without control
 * characters other than a stray NUL, and perhaps padded to a record. */
bool xmi_head_is_text(XmiSpan head);
