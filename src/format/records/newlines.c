#include "format/records/newlines.h"

#include "format/ebcdic.h"
#include "io/window.h"

enum {
    USUAL_LINE = 256,
    MAX_LINE = 64 * 1024,
    NEWLINE = 0x15,  /* as z/OS UNIX writes it */
    LINE_FEED = 0x25 /* as iconv does */
};

typedef struct {
    XmiIterator iterator;
    XmiWindow window;
    uint8_t newline;
} Lines;

static XmiStep lines_next(XmiIterator *iterator, XmiSpan *line, GError **error)
{
    Lines *self = (Lines *)iterator;
    iterator->position = iterator->mark.offset;
    for (size_t need = USUAL_LINE; need <= MAX_LINE; need *= 2) {
        if (!xmi_window_get(&self->window, iterator->position, need, line, error))
            return XMI_STEP_FAIL;
        if (line->size == 0)
            return XMI_STEP_END;
        const uint8_t *end = memchr(line->data, self->newline, MIN(line->size, need));
        if (end || line->size < need) {
            line->size = end ? (size_t)(end - line->data) : line->size;
            iterator->mark.offset += line->size + (end != NULL);
            return XMI_STEP_ITEM;
        }
    }
    return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a line has no end");
}

static void lines_clear(XmiIterator *iterator)
{
    xmi_window_clear(&((Lines *)iterator)->window);
}

XmiIterator *xmi_newlines_iterator(const XmiLayout *layout, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {lines_next, NULL, lines_clear};
    Lines *self = g_new(Lines, 1);
    *self = (Lines){{.class = &class, .mark.offset = offset, .position = offset},
                    xmi_window(layout->source, hint),
                    layout->newline};
    return &self->iterator;
}

/* ASCII text has blanks and line feeds, which are controls in EBCDIC. Text with neither is still
 * UTF-8, as EBCDIC letters are not. */
uint8_t xmi_newline_of(XmiSpan head)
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
