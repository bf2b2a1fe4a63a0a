#include "text/line_reader.h"

#include <errno.h>

#include "io/window.h"
#include "text/codepage.h"
#include "text/text_or_binary.h"

enum {
    STEP = 64 * 1024,
    MAX_CHARACTER = 4,
    MAX_LINE = 2 * XMI_MAX_EXPANSION * XMI_MAX_RECORD
};

struct XmiLineReader {
    XmiWindow window;
    uint64_t at;
    const char *encoding;
    GIConv converter; /* only with an encoding */
    bool is_after_return, is_undecodable;
    GByteArray *text;
    size_t given; /* how much of the text the last call gave */
};

bool xmi_line_reader_knows(const char *encoding)
{
    g_autofree char *converted = g_convert("", 0, "UTF-8", encoding, NULL, NULL, NULL);
    return converted && *encoding != '\0' && !strchr(encoding, '/');
}

/* Whether it spells other characters with the bytes of ASCII. */
static bool has_seven_bits(const char *encoding)
{
    static const char *const samples[] = {"A\u00E4", "A\u00E9", "A\u65E5"};
    for (size_t i = 0; i < G_N_ELEMENTS(samples); i++) {
        gsize size;
        g_autofree char *bytes = g_convert(samples[i], -1, encoding, "UTF-8", NULL, &size, NULL);
        if (bytes)
            return strlen(bytes) == size && g_str_is_ascii(bytes);
    }
    return false;
}

static bool check_utf8(XmiWindow *window, const char *encoding, bool *is_utf8, GError **error)
{
    bool is_ambiguous = has_seven_bits(encoding);
    *is_utf8 = true;
    for (uint64_t at = 0; *is_utf8 && at < window->source->size;) {
        XmiSpan bytes;
        if (!xmi_window_get(window, at, STEP, &bytes, error))
            return false;
        size_t size = xmi_utf8_valid_size(bytes);
        *is_utf8 = size > 0;
        is_ambiguous =
            is_ambiguous && g_utf8_strlen((const char *)bytes.data, (gssize)size) == (glong)size;
        at += size;
    }
    *is_utf8 &= !is_ambiguous;
    return true;
}

XmiLineReader *xmi_line_reader_new(XmiSource *file, const char *encoding, GError **error)
{
    g_autoptr(XmiLineReader) self = g_new0(XmiLineReader, 1);
    XmiSpan head;
    bool is_utf8 = true;
    self->window = xmi_window(file, XMI_NO_HINT);
    self->text = g_byte_array_new();
    if (!xmi_window_get(&self->window, 0, MAX_CHARACTER, &head, error))
        return NULL;
    const XmiByteOrderMark *mark = xmi_byte_order_mark(head);
    if (!mark && encoding && !check_utf8(&self->window, encoding, &is_utf8, error))
        return NULL;
    self->at = mark ? mark->size : 0;
    encoding = mark ? mark->encoding : is_utf8 ? NULL : encoding;
    if (encoding && (intptr_t)(self->converter = g_iconv_open("UTF-8", encoding)) == -1) {
        xmi_fail_errno(error, errno, "cannot convert from %s", encoding);
        return NULL;
    }
    self->encoding = encoding;
    return g_steal_pointer(&self);
}

void xmi_line_reader_keep_mark(XmiLineReader *self)
{
    if (!self->encoding)
        self->at = 0;
}

static void append_converted(XmiLineReader *self, XmiSpan bytes)
{
    size_t start = self->text->len;
    gsize left = bytes.size, room = (bytes.size + 2) * MAX_CHARACTER;
    g_byte_array_set_size(self->text, (guint)(start + room));
    char *from = (char *)bytes.data;
    char *to = (char *)self->text->data + start;
    g_iconv(self->converter, &from, &left, &to, &room);
    /* Some converters hold a letter back, in case an accent follows. */
    if (self->at + bytes.size - left == self->window.source->size)
        g_iconv(self->converter, NULL, NULL, &to, &room);
    g_byte_array_set_size(self->text, self->text->len - (guint)room);
    self->is_undecodable = left == bytes.size;
    self->at += bytes.size - left;
}

static void unify_line_ends(XmiLineReader *self, size_t start)
{
    uint8_t *text = self->text->data;
    size_t size = start;
    if (start == self->text->len ||
        (!self->is_after_return && !memchr(text + start, '\r', self->text->len - start)))
        return;
    for (size_t i = start; i < self->text->len; i++) {
        uint8_t byte = text[i];
        if (byte != '\n' || !self->is_after_return)
            text[size++] = byte == '\r' ? '\n' : byte;
        self->is_after_return = byte == '\r';
    }
    g_byte_array_set_size(self->text, (guint)size);
}

static bool read_more(XmiLineReader *self, GError **error)
{
    XmiSpan bytes;
    size_t start = self->text->len;
    if (self->is_undecodable)
        return xmi_fail(error, XMI_ERROR_INVALID, "is not valid %s", self->encoding);
    if (start > MAX_LINE)
        return xmi_fail(error, XMI_ERROR_INVALID, "the line is longer than any record can be");
    if (!xmi_window_get(&self->window, self->at, STEP, &bytes, error))
        return false;
    bytes = xmi_span_slice(bytes, 0, STEP);
    if (self->encoding) {
        append_converted(self, bytes);
    } else {
        xmi_append(self->text, bytes);
        self->at += bytes.size;
    }
    unify_line_ends(self, start);
    return true;
}

XmiStep xmi_line_reader_next(XmiLineReader *self, XmiSpan *lines, GError **error)
{
    GByteArray *text = self->text;
    if (self->given > 0)
        g_byte_array_remove_range(text, 0, (guint)self->given);
    for (self->given = 0; self->given == 0 && self->at < self->window.source->size;) {
        size_t start = text->len;
        if (!read_more(self, error))
            return XMI_STEP_FAIL;
        const uint8_t *end =
            text->len > start ? memrchr(text->data + start, '\n', text->len - start) : NULL;
        self->given = end ? (size_t)(end + 1 - text->data) : 0;
    }
    if (self->given == 0) {
        g_byte_array_set_size(text, (guint)xmi_span_trim(xmi_span_of(text), XMI_CTRL_Z).size);
        if (text->len == 0)
            return XMI_STEP_END;
        xmi_append(text, XMI_LITERAL("\n"));
        self->given = text->len;
    }
    *lines = xmi_span(text->data, self->given);
    return XMI_STEP_ITEM;
}

void xmi_line_reader_free(XmiLineReader *self)
{
    if (!self)
        return;
    if (self->encoding)
        g_iconv_close(self->converter);
    xmi_window_clear(&self->window);
    g_byte_array_unref(self->text);
    g_free(self);
}
