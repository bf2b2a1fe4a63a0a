/* Translation of single records in both directions. Every record has a text that gives it back. */
#pragma once

#include "text/codepage.h"

/* What has no character of its own shows as one for private use. */
enum {
    XMI_UNMAPPED_SINGLE = 0xF0000,  /* plus a byte */
    XMI_HALF_DOUBLE = 0xF0100,      /* plus the odd byte that ends a double-byte string */
    XMI_SHIFTED_AGAIN = 0xF0200,    /* between two double-byte strings that touch */
    XMI_NOT_SHIFTED_BACK = 0xF0201, /* after one that the record ends in */
    XMI_UNMAPPED_DOUBLE = 0x100000  /* plus a double-byte code */
};

/* Writes a record as UTF-8, and returns the size. `target` has XMI_MAX_EXPANSION bytes for each. */
size_t xmi_translate_decode(const XmiCodepage *page, XmiSpan record, uint8_t *target);

/* Appends valid UTF-8 to a record. Returns false, with the first character that the page lacks. */
bool xmi_translate_encode(const XmiCodepage *page, XmiSpan utf8, GByteArray *record,
                          gunichar *lacking);

/* A page's table from characters to codes. `second` is 0 unless one code stands for two. */
GHashTable *xmi_translate_new(void);
void xmi_translate_set(XmiCodepage *page, gunichar first, gunichar second, unsigned code);
bool xmi_translate_find(const XmiCodepage *page, gunichar first, gunichar second, unsigned *code);
