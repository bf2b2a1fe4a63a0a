/* The formats' own words (record names, labels, dates), which are in code page 1047 whatever the
 * data is in. */
#pragma once

#include "io/cursor.h"
#include "io/error.h"

enum {
    XMI_EBCDIC_BLANK = 0x40,
    XMI_EBCDIC_DOT = 0x4B,
    XMI_EBCDIC_SLASH = 0x61,
    XMI_EBCDIC_ZERO = 0xF0,
    XMI_EBCDIC_NINE = 0xF9
};

/* Fails, naming the package to install, if iconv lacks EBCDIC. Nothing else works then. */
bool xmi_ebcdic_check(GError **error);

/* Whether `bytes` has the ASCII `word`, in EBCDIC, at `offset`. */
bool xmi_ebcdic_has(XmiSpan bytes, size_t offset, const char *word);

/* UTF-8 without trailing blanks, with "?" for each control character. */
char *xmi_ebcdic_decode(XmiSpan bytes);

/* Each byte of `latin1` becomes one byte. */
GBytes *xmi_ebcdic_encode(XmiSpan latin1);
