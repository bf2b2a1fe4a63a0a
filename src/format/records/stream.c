#include "format/records/stream.h"

#include "format/ebcdic.h"
#include "io/window.h"

enum {
    BLOCK_SIZE = 8 * 1024,
    MAX_LINE = 64 * 1024,
    NEWLINE = 0x15,  /* as z/OS UNIX writes it */
    LINE_FEED = 0x25 /* as iconv does */
};

typedef struct {
    XmiIterator iterator;
    const XmiLayout *layout;
    XmiWindow window;
} Stream;

static XmiStep fetch(Stream *self, size_t need, XmiSpan *bytes, GError **error)
{
    self->iterator.position = self->iterator.mark.offset;
    if (!xmi_window_get(&self->window, self->iterator.position, need, bytes, error))
        return XMI_STEP_FAIL;
    *bytes = xmi_span_slice(*bytes, 0, need);
    return bytes->size > 0 ? XMI_STEP_ITEM : XMI_STEP_END;
}

static XmiStep fixed_next(XmiIterator *iterator, XmiSpan *block, GError **error)
{
    Stream *self = (Stream *)iterator;
    size_t lrecl = self->layout->dcb.lrecl;
    XmiStep step = fetch(self, MAX(BLOCK_SIZE, lrecl), block, error);
    if (step != XMI_STEP_ITEM)
        return step;
    if (block->size < lrecl)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "the last record is cut short");
    block->size -= block->size % lrecl;
    iterator->mark.offset += block->size;
    return XMI_STEP_ITEM;
}

static XmiStep lines_next(XmiIterator *iterator, XmiSpan *line, GError **error)
{
    Stream *self = (Stream *)iterator;
    for (size_t need = 256;; need *= 16) {
        XmiStep step = fetch(self, need, line, error);
        if (step != XMI_STEP_ITEM)
            return step;
        const uint8_t *end = memchr(line->data, self->layout->newline, line->size);
        if (end || line->size < need) {
            line->size = end ? (size_t)(end - line->data) : line->size;
            iterator->mark.offset += line->size + (end != NULL);
            return XMI_STEP_ITEM;
        }
        if (need >= MAX_LINE)
            return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a line has no end");
    }
}

static void stream_clear(XmiIterator *iterator)
{
    xmi_window_clear(&((Stream *)iterator)->window);
}

static XmiIterator *new_stream(const XmiIteratorClass *class, const XmiLayout *layout,
                               uint64_t offset, uint64_t hint)
{
    Stream *self = g_new(Stream, 1);
    *self = (Stream){{.class = class, .mark.offset = offset, .position = offset},
                     layout,
                     xmi_window(layout->source, hint)};
    return &self->iterator;
}

XmiIterator *xmi_fixed_iterator(const XmiLayout *layout, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {fixed_next, NULL, stream_clear};
    return new_stream(&class, layout, offset, hint);
}

XmiIterator *xmi_lines_iterator(const XmiLayout *layout, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {lines_next, NULL, stream_clear};
    return new_stream(&class, layout, offset, hint);
}

/* ASCII text has blanks and line feeds, which are controls in EBCDIC. Text with neither is still
 * UTF-8, as EBCDIC letters are not. */
uint8_t xmi_lines_newline(XmiSpan head)
{
    static const char spacing[] = {0x05, 0x0C, 0x0D, 0x0E, 0x0F}; /* HT, FF, CR, SO and SI */
    uint8_t newline = 0;
    for (size_t i = 0; i < head.size; i++) {
        uint8_t byte = head.data[i];
        if (byte == NEWLINE || byte == LINE_FEED)
            newline = newline ? newline : byte;
        else if (byte < XMI_EBCDIC_BLANK && !memchr(spacing, byte, sizeof spacing))
            return 0;
    }
    return newline && !g_utf8_validate_len((const char *)head.data, head.size, NULL) ? newline : 0;
}
