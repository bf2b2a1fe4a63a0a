/* How every pass of an import sees the lines of its file. */
#include "text/import.h"

XmiLineReader *xmi_import_open_lines(const XmiImport *import, XmiSource *file, GError **error)
{
    XmiLineReader *reader = xmi_line_reader_new(file, import->encoding, error);
    /* A member in UTF-8 may start with a mark of its own, which its text view shows. */
    if (reader && import->form.page->is_utf8)
        xmi_line_reader_keep_mark(reader);
    return reader;
}

XmiSpan xmi_import_take_line(const XmiImport *import, XmiCursor *lines)
{
    XmiSpan text = xmi_line_take(lines, '\n');
    return xmi_dcb_is_fixed(&import->dcb) ? xmi_span_trim(text, ' ') : text;
}
