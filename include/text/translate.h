/* Translation of single records in both directions, with the shifts of mixed pages. */
#pragma once

#include "text/codepage.h"

enum {
    XMI_UNMAPPED_SINGLE = 0xF0000,
    XMI_UNMAPPED_DOUBLE = 0x100000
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
