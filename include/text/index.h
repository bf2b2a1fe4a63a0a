/* One pass over a body settles all about its text view: whether it is text at all, its code page,
 * whether it is numbered, and the exact offset of each part. The result is kept with the body. */
#pragma once

#include "text/view.h"

typedef struct {
    const XmiCodepage *page; /* NULL: 037 or 1047, by where the brackets are */
    bool unnum;
} XmiTextOptions;

/* The page where there is no content to choose by: for new text, and for names, which
 * tree/names.h keeps in EBCDIC. */
static inline const XmiCodepage *xmi_text_default_page(const XmiTextOptions *options)
{
    return options->page ? options->page : xmi_codepage_1047();
}

typedef struct {
    const XmiCodepage *page;
    bool is_text, is_numbered;
    bool is_ascii;      /* each byte is one character, and one byte of the text */
    bool has_false_not; /* it may have a ¬ that is not the not operator */
    uint64_t ends[];    /* the text offset at which each part ends */
} XmiTextIndex;

/* A body must always be asked with the same options. Any thread may ask. */
const XmiTextIndex *xmi_text_index(const XmiBody *body, const XmiTextOptions *options,
                                   GError **error);

/* A shortcut for a first read: makes the index, and in the same pass writes the whole text, whose
 * size it returns. That works for plain ASCII in fixed records, if there is room. Otherwise, or if
 * there is an index already, it returns -1, and the buffer holds nothing of use. */
ssize_t xmi_text_index_and_read(const XmiBody *body, const XmiTextOptions *options, void *buffer,
                                size_t size);

uint64_t xmi_text_index_size(const XmiTextIndex *index, const XmiBody *body);

/* Reads exactly `size` bytes of the text view, which must lie within it. */
bool xmi_text_index_read(const XmiTextIndex *index, const XmiBody *body, uint64_t offset,
                         void *buffer, size_t size, GError **error);
