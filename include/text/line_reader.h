/* Text files as people save them, turned into UTF-8 lines that each end in LF. Byte order marks,
 * UTF-16 and UTF-32, CR and CR LF, a missing last newline and a closing Ctrl-Z all end here. */
#pragma once

#include "format/records/iterator.h"

typedef struct XmiLineReader XmiLineReader;

/* `encoding`, which may be NULL, is used if the file is neither UTF-8 nor marked. */
XmiLineReader *xmi_line_reader_new(XmiSource *file, const char *encoding, GError **error);

/* Gives some whole lines. A file taken to be UTF-8 is not validated here.
 * XMI_ERROR_INVALID means that the line after those given so far cannot be read. */
XmiStep xmi_line_reader_next(XmiLineReader *reader, XmiSpan *lines, GError **error);

void xmi_line_reader_free(XmiLineReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiLineReader, xmi_line_reader_free)

/* Whether iconv can read this encoding. */
bool xmi_line_reader_knows(const char *encoding);
