/* Tells what a file is from its first bytes: a format that is read, or one known only by sight. */
#pragma once

#include "format/table.h"
#include "io/source.h"

enum {
    XMI_HEAD_SIZE = 1024 /* how much of a file its format is told from */
};

typedef struct XmiFormat {
    const char *name;   /* in --info; NULL for a format that is not read */
    const char *title;  /* "a zip file", in messages */
    const char *suffix; /* with its dot, or NULL */
    XmiSpan signature;  /* its first bytes, if `matches` is NULL */
    bool (*matches)(XmiSpan head);
    const char *advice; /* what to do with such a file, where it is not read */
    bool is_unread;     /* it holds data sets, which xmifs does not open */
    bool is_text;       /* on Linux it is a text file */
    bool is_ispf_packed;
    bool is_last_resort; /* it may start anywhere, so that other formats can seem to be it */
} XmiFormat;

#define XMI_DECLARE_FORMAT(name, ...) extern const XmiFormat xmi_format_##name;
#define XMI_DECLARE_MATCHER(name, ...) bool xmi_##name##_matches(XmiSpan head);
XMI_FORMAT_TABLE(XMI_DECLARE_FORMAT)
XMI_FORMAT_TABLE(XMI_DECLARE_MATCHER)
XMI_CHOSEN_FORMAT_TABLE(XMI_DECLARE_FORMAT)
extern const XmiFormat xmi_format_translated;

/* NULL if the bytes are nothing that xmifs knows. */
const XmiFormat *xmi_format_detect(XmiSpan head);

static inline bool xmi_format_is_archive(const XmiFormat *format)
{
    return format && format->name;
}
