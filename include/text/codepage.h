/* Code pages, built from iconv's, in which every byte has a character of its own and none ends a
 * line. Line ends and NUL show as control pictures. A byte that iconv cannot map shows as
 * U+F0000 plus its value; text/translate.h has the like for double-byte codes. */
#pragma once

#include "text/kernels.h"

enum {
    XMI_SHIFT_OUT = 0x0E,
    XMI_SHIFT_IN = 0x0F,
    XMI_NOT_OPERATOR = 0x5F,
    XMI_NOT_SIGN_CHARACTER = 0xAC,
    XMI_MAX_EXPANSION = 4 /* bytes of UTF-8 for each byte of a record */
};

typedef struct {
    char *name; /* "1047" */
    uint8_t blank, newline;
    bool is_ebcdic;
    bool is_utf8;       /* the tables then hold only for ASCII, and for bytes that are invalid */
    bool has_false_not; /* it is EBCDIC, and XMI_NOT_OPERATOR is not its ¬ */
    gunichar characters[256];
    uint8_t utf8[256][XMI_MAX_EXPANSION];
    uint8_t utf8_size[256];
    XmiByteSet controls; /* the bytes that text seldom has */

    XmiByteSet ascii;      /* the bytes that show as one ASCII character */
    uint8_t to_ascii[256]; /* for those, and `newline` */
    XmiByteSet encodable;  /* the ASCII characters that have a byte, and LF */
    uint8_t from_ascii[256];

    gunichar (*doubles)[2]; /* NULL, or for each double-byte code one character or two */
    GHashTable *codes;
} XmiCodepage;

/* Accepts "037", "37", "cp037", "IBM-037" and iconv's other names for an EBCDIC page, and the usual
 * spellings of "iso8859-1" and "utf-8". Pages are never freed. */
const XmiCodepage *xmi_codepage_find(const char *name, GError **error);

/* These need xmi_ebcdic_check() to hold. */
const XmiCodepage *xmi_codepage_1047(void);
const XmiCodepage *xmi_codepage_037(void);
/* ISO 8859-1, for tapes with ANSI labels. Unlike "iso8859-1", its text is written in EBCDIC. */
const XmiCodepage *xmi_codepage_latin1(void);
#define XMI_CODEPAGE_LATIN1_NAME "819"

/* For names and messages, which are EBCDIC whatever the data is. */
static inline const XmiCodepage *xmi_codepage_or_1047(const XmiCodepage *page)
{
    return page->is_ebcdic ? page : xmi_codepage_1047();
}
