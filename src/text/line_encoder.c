#include "text/line_encoder.h"

#include <inttypes.h>

#include "text/language.h"
#include "text/look_alike.h"
#include "text/translate.h"

enum {
    MAX_LOOK_ALIKE_NOTES = 10
};

/* True the first time that it is asked. */
static bool is_first(bool *has_happened)
{
    bool was_first = !*has_happened;
    *has_happened = true;
    return was_first;
}

static bool is_program(XmiLineEncoder *self)
{
    if (is_first(&self->is_language_known)) {
        g_autoptr(XmiLineReader) reader = xmi_import_open_lines(self->import, self->file, NULL);
        XmiSpan start = {0};
        if (reader)
            xmi_line_reader_next(reader, &start, NULL);
        self->is_program = xmi_language_has_not_operator(self->import->name) ||
                           xmi_language_has_not_operator(
                               xmi_language_of_text(xmi_span_slice(start, 0, XMI_LANGUAGE_SAMPLE)));
    }
    return self->is_program;
}

static void note_no_operator(const XmiLineEncoder *self, uint64_t line, const char *what)
{
    const XmiCodepage *page = self->import->form.page;
    xmi_import_remark(self->import, XMI_REMARK_NOTE, line,
                      XMI_NOT_SIGN " %s which is not the not operator; for that, X'5F', type %.*s",
                      what, page->utf8_size[XMI_NOT_OPERATOR], page->utf8[XMI_NOT_OPERATOR]);
}

static bool means_not_operator(XmiLineEncoder *self, uint64_t line, XmiSpan text, size_t offset)
{
    const XmiCodepage *page = self->import->form.page;
    bool is_old = self->not_signs && xmi_not_signs_is_old(self->not_signs, line, offset);
    if (!xmi_not_sign_is_operator(text, offset) && !is_program(self)) {
        if (!is_old && is_first(&self->has_mere_sign))
            note_no_operator(self, line, "is taken for prose, and gets a byte");
        return false;
    }
    if (is_old && xmi_not_sign_is_operator(text, offset) && is_first(&self->has_kept_not_sign))
        note_no_operator(self, line, "keeps the byte that it had,");
    if (!is_old && is_first(&self->has_not_operator))
        xmi_import_remark(self->import, XMI_REMARK_NOTE, line,
                          XMI_NOT_SIGN " is written as the not operator, X'5F', which code page %s "
                                       "shows as %.*s",
                          page->name, page->utf8_size[XMI_NOT_OPERATOR],
                          page->utf8[XMI_NOT_OPERATOR]);
    return !is_old;
}

/* The line with the character of X'5F' for each ¬ that means it. */
static GByteArray *with_not_operators(XmiLineEncoder *self, uint64_t line, XmiSpan text)
{
    const XmiCodepage *page = self->import->form.page;
    XmiSpan sign = XMI_LITERAL(XMI_NOT_SIGN);
    XmiSpan meant = xmi_span(page->utf8[XMI_NOT_OPERATOR], page->utf8_size[XMI_NOT_OPERATOR]);
    GByteArray *result = g_byte_array_new();
    for (size_t start = 0, at; start < text.size; start = at + sign.size) {
        at = xmi_not_sign_find(text, start);
        xmi_append(result, xmi_span_slice(text, start, at - start));
        if (at < text.size)
            xmi_append(result, means_not_operator(self, line, text, at) ? meant : sign);
    }
    return result;
}

static void refuse_invalid(XmiLineEncoder *self, uint64_t line, bool is_nul)
{
    if (is_first(&self->has_invalid))
        xmi_import_remark(
            self->import, XMI_REMARK_PROBLEM, line,
            "%s its encoding with -o encoding=, or if it is binary, set its attribute "
            "user.xmi.view to binary",
            is_nul ? "has a NUL byte; remove it, or write U+2400 for X'00'. If the "
                     "file is UTF-16, name"
                   : "is not UTF-8 text; name");
}

static void refuse_lacking(const XmiLineEncoder *self, uint64_t line, gunichar lacking)
{
    const char *description = xmi_look_alike_describe(lacking);
    char shown[XMI_MAX_EXPANSION + 3] = {0};
    g_unichar_to_utf8(g_unichar_isgraph(lacking) ? lacking : '?', shown);
    xmi_import_remark(self->import, XMI_REMARK_PROBLEM, line,
                      "code page %s has no character U+%04X (%s)%s%s",
                      self->import->form.page->name, lacking, shown, description ? "; it is " : "",
                      description ? description : "");
}

static void note_surprises(XmiLineEncoder *self, uint64_t line, XmiSpan text)
{
    gunichar found = xmi_look_alike_find(text, self->import->form.page->doubles != NULL);
    if (memchr(text.data, '\t', text.size) && is_first(&self->has_tab))
        xmi_import_remark(self->import, XMI_REMARK_NOTE, line,
                          "tabs are kept as they are, but few mainframe programs expand them");
    if (found && self->look_alike_lines++ < MAX_LOOK_ALIKE_NOTES)
        xmi_import_remark(self->import, XMI_REMARK_NOTE, line,
                          "U+%04X is %s; it is written as it is", found,
                          xmi_look_alike_describe(found));
}

static bool try_encoding(XmiLineEncoder *self, XmiSpan text, gunichar *lacking)
{
    g_byte_array_set_size(self->encoded, 0);
    return xmi_translate_encode(self->import->form.page, text, self->encoded, lacking);
}

/* An accent may be a character of its own. Composing is only a second try, because it also
 * replaces some characters that code pages do have. */
static bool encode_valid(XmiLineEncoder *self, uint64_t line, XmiSpan text)
{
    gunichar lacking;
    if (try_encoding(self, text, &lacking))
        return true;
    g_autofree char *composed =
        g_utf8_normalize((const char *)text.data, (gssize)text.size, G_NORMALIZE_NFC);
    if (try_encoding(self, xmi_span_of_text(composed), &lacking))
        return true;
    refuse_lacking(self, line, lacking);
    return false;
}

XmiSpan xmi_line_encoder_encode(XmiLineEncoder *self, uint64_t line, XmiSpan text, bool is_typed)
{
    const XmiCodepage *page = self->import->form.page;
    const char *end;
    if (xmi_kernels()->find_outside(&page->encodable, text) == text.size) {
        g_byte_array_set_size(self->encoded, (guint)text.size);
        xmi_kernels()->translate(page->from_ascii, text, self->encoded->data);
    } else if (!g_utf8_validate_len((const char *)text.data, text.size, &end)) {
        g_byte_array_set_size(self->encoded, 0);
        refuse_invalid(self, line, *end == '\0');
    } else {
        g_autoptr(GByteArray) meant =
            is_typed && page->has_false_not ? with_not_operators(self, line, text) : NULL;
        if (encode_valid(self, line, meant ? xmi_span_of(meant) : text) && is_typed)
            note_surprises(self, line, text);
    }
    return xmi_span_of(self->encoded);
}

void xmi_line_encoder_finish(const XmiLineEncoder *self)
{
    if (self->look_alike_lines > MAX_LOOK_ALIKE_NOTES)
        xmi_import_remark(self->import, XMI_REMARK_NOTE, 0,
                          "%" PRIu64 " more lines have characters that only look like plain ones",
                          self->look_alike_lines - MAX_LOOK_ALIKE_NOTES);
}
