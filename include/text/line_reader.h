/* Text files as people save them, turned into UTF-8 lines that each end in LF. Byte order marks,
 * UTF-16 and UTF-32, CR and CR LF, a missing last newline and a closing Ctrl-Z all end here. */
#pragma once

#include "format/records/iterator.h"

typedef struct XmiLineReader XmiLineReader;

/* `encoding`, which may be NULL, is used if the file is neither UTF-8 nor marked. ASCII is
 * taken for UTF-8, unless the encoding has only seven bits, as ISO-2022-JP does. */
XmiLineReader *xmi_line_reader_new(XmiSource *file, const char *encoding, GError **error);

/* Has UTF-8's byte order mark taken as text. Only before the first lines are read. */
void xmi_line_reader_keep_mark(XmiLineReader *reader);

/* Gives some whole lines. A file taken to be UTF-8 is not validated here.
 * XMI_ERROR_INVALID means that the line after those given so far cannot be read. */
XmiStep xmi_line_reader_next(XmiLineReader *reader, XmiSpan *lines, GError **error);

/* The next line without its `end`. The last one may lack that. */
static inline XmiSpan xmi_line_take(XmiCursor *lines, uint8_t end)
{
    XmiSpan line = xmi_span_slice(lines->span, lines->at, xmi_cursor_left(lines));
    const uint8_t *found = memchr(line.data, end, line.size);
    line.size = found ? (size_t)(found - line.data) : line.size;
    lines->at += line.size + (found != NULL);
    return line;
}

void xmi_line_reader_free(XmiLineReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiLineReader, xmi_line_reader_free)

/* Whether iconv can read this encoding. */
bool xmi_line_reader_knows(const char *encoding);
