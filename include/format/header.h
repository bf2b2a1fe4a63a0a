/* What an archive says about itself. A header is one control record or tape label, and a fact is
 * one field of it. Each fact becomes an extended attribute and a member of the JSON description. */
#pragma once

#include "io/cursor.h"

typedef enum {
    XMI_FACT_NUMBER, /* in decimal */
    XMI_FACT_TEXT,   /* in UTF-8 */
    XMI_FACT_EBCDIC  /* still to be decoded, with the user's code page */
} XmiFactType;

typedef struct {
    char *name; /* an attribute's name without "user.", such as "xmi.from_node" */
    XmiFactType type;
    GBytes *value;
} XmiFact;

typedef struct {
    char *title; /* "INMR01", "HDR1" */
    GBytes *raw;
    GArray *facts;
} XmiHeader;

XmiHeader *xmi_header_new(const char *title, XmiSpan raw);
void xmi_header_add_number(XmiHeader *header, const char *name, uint64_t number);
void xmi_header_add_text(XmiHeader *header, const char *name, const char *text);
void xmi_header_add_ebcdic(XmiHeader *header, const char *name, XmiSpan text);
void xmi_header_free(XmiHeader *header);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiHeader, xmi_header_free)

/* An array that owns its headers. */
GPtrArray *xmi_headers_new(void);

/* In capitals. */
char *xmi_hex(XmiSpan bytes);
