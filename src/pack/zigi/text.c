#include "pack/zigi/text.h"

#include "format/ebcdic.h"
#include "text/text_or_binary.h"

enum {
    NEXT_LINE = 0x85,
    /* z/OS UNIX ends its lines with X'15', so this is what it makes NEXT_LINE of. */
    EBCDIC_LINE_FEED = 0x25,
    EBCDIC_RETURN = 0x0D
};

/* Some repositories have members that were never translated, and do not mark them. */
static bool is_ebcdic(XmiSpan head)
{
    static const uint8_t blanks[] = {XMI_EBCDIC_BLANK, XMI_EBCDIC_BLANK, XMI_EBCDIC_BLANK};
    return head.size > 0 && memmem(head.data, head.size, blanks, sizeof blanks) &&
           !memchr(head.data, '\n', head.size) && !xmi_head_is_text(head);
}

static bool is_utf8(XmiSpan bytes)
{
    for (size_t at = 0; at < bytes.size; at++) {
        at += xmi_utf8_valid_size(xmi_span_slice(bytes, at, bytes.size));
        if (at < bytes.size && bytes.data[at] != 0)
            return false;
    }
    return true;
}

typedef enum {
    ENDS_CR, /* or none */
    ENDS_CR_LF,
    ENDS_LF
} LineEnds;

/* A record may end with X'0D', so CR LF is a line end only if every LF has a CR. */
static LineEnds line_ends_of(XmiSpan bytes)
{
    LineEnds ends = ENDS_CR;
    for (size_t at = 0; at < bytes.size && ends != ENDS_LF; at++)
        if (bytes.data[at] == '\n')
            ends = at > 0 && bytes.data[at - 1] == '\r' ? ENDS_CR_LF : ENDS_LF;
    return ends;
}

/* The text view has pictures for the bytes that would break a line. `bytes` are UTF-8. */
static GBytes *show_controls(const XmiCodepage *page, XmiSpan bytes)
{
    GString *text = g_string_sized_new(bytes.size);
    LineEnds ends = line_ends_of(bytes);
    for (size_t at = 0; at < bytes.size; at++) {
        uint64_t pair = xmi_span_number(bytes, at, 2);
        if (bytes.data[at] == 0) {
            g_string_append_unichar(text, page->characters[0]);
        } else if (bytes.data[at] == '\r' && ends != ENDS_CR &&
                   (ends == ENDS_LF || pair != ('\r' << 8 | '\n'))) {
            g_string_append_unichar(text, page->characters[EBCDIC_RETURN]);
        } else if (pair == (0xC2 << 8 | NEXT_LINE)) {
            g_string_append_unichar(text, page->characters[EBCDIC_LINE_FEED]);
            at++;
        } else {
            g_string_append_c(text, (char)bytes.data[at]);
        }
    }
    return g_string_free_to_bytes(text);
}

static bool import_text(XmiImport *import, XmiSource *file, GError **error)
{
    gsize size = (gsize)file->size;
    g_autofree char *bytes = g_malloc(size);
    if (!xmi_source_read(file, 0, bytes, size, error))
        return false;
    g_autofree char *converted = NULL;
    if (!is_utf8(xmi_span(bytes, size)) &&
        !(import->encoding && (converted = g_convert(bytes, (gssize)size, "UTF-8", import->encoding,
                                                     NULL, &size, NULL))))
        return xmi_import(import, file, error);
    g_autoptr(GBytes) shown =
        show_controls(import->form.page, xmi_span(converted ? converted : bytes, size));
    g_autoptr(XmiSource) text = xmi_source_new_bytes(shown);
    return xmi_import(import, text, error);
}

bool xmi_zigi_import(XmiImport *import, XmiSource *file, GError **error)
{
    uint8_t bytes[XMI_HEAD_SIZE];
    XmiSpan head = xmi_span(bytes, MIN(file->size, sizeof bytes));
    if (!xmi_source_read(file, 0, bytes, head.size, error) ||
        !xmi_import_choose_view(import, file, error))
        return false;
    if (import->form.view == XMI_VIEW_TEXT && !import->form.is_stated && is_ebcdic(head)) {
        import->form.view = XMI_VIEW_BINARY;
        xmi_import_remark(import, XMI_REMARK_NOTE, 0, "packed as binary, because it is EBCDIC");
    }
    bool is_plain =
        import->form.view == XMI_VIEW_TEXT && head.size > 0 && !xmi_byte_order_mark(head);
    return (is_plain ? import_text : xmi_import)(import, file, error);
}
