/* The lines of one file into its code page, with a remark on whatever may not be what was meant. */
#pragma once

#include "text/import.h"

typedef struct {
    const XmiImport *import;
    XmiSource *file;
    const XmiNotSigns *not_signs; /* the file's, matched with the old ones; or NULL */

    GByteArray *encoded;
    bool has_tab, has_invalid, has_not_operator, has_kept_not_sign, has_mere_sign;
    bool is_language_known, is_program;
    uint64_t look_alike_lines;
} XmiLineEncoder;

/* The result is valid until the next call. A line that is not `is_typed` was shown so, and goes
 * back to just the bytes that it had. */
XmiSpan xmi_line_encoder_encode(XmiLineEncoder *encoder, uint64_t line, XmiSpan text,
                                bool is_typed);

/* Makes the remarks that concern the whole file. */
void xmi_line_encoder_finish(const XmiLineEncoder *encoder);
