#include "format/records/rdw.h"

#include "format/padding.h"
#include "io/window.h"

typedef struct {
    XmiIterator iterator;
    XmiWindow window;
    size_t dropped; /* from the start of each item */
    bool is_broken, may_be_padded;
} Rdw;

/* More zeros than that may be where a download has stopped. */
static bool is_padding(const Rdw *self, uint64_t offset)
{
    XmiSource *source = self->window.source;
    return self->may_be_padded && source->size % XMI_CARD_SIZE == 0 &&
           source->size - offset < XMI_CARD_SIZE && xmi_source_ends_in_padding(source, offset);
}

/* Bytes lost from a record show only in the descriptor word after it, at `offset`. Moved by one
 * byte, a word may still end in zeros, but then so does its length, and it leads nowhere. */
static bool is_followed_well(const Rdw *self, uint64_t offset, XmiSpan word)
{
    XmiSource *source = self->window.source;
    uint8_t next[XMI_WORD_SIZE];
    uint64_t length = xmi_span_number(word, 0, 2);
    if (word.size < XMI_WORD_SIZE || is_padding(self, offset))
        return true;
    if (length < XMI_WORD_SIZE || xmi_span_number(word, 2, 2) != 0)
        return false;
    return (length & UINT8_MAX) != 0 || offset + length == source->size ||
           is_padding(self, offset + length) ||
           (xmi_source_read(source, offset + length, next, sizeof next, NULL) &&
            xmi_span_number(xmi_span(next, sizeof next), 2, 2) == 0);
}

static XmiStep fail_broken(GError **error)
{
    return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "the chain of record lengths breaks");
}

static XmiStep rdw_next(XmiIterator *iterator, XmiSpan *record, GError **error)
{
    Rdw *self = (Rdw *)iterator;
    XmiSpan bytes;
    iterator->position = iterator->mark.offset;
    iterator->remnant = (XmiSpan){0};
    if (!xmi_window_get(&self->window, iterator->position, XMI_WORD_SIZE, &bytes, error))
        return XMI_STEP_FAIL;
    if (bytes.size == 0 || is_padding(self, iterator->position))
        return XMI_STEP_END;
    size_t length = xmi_span_number(bytes, 0, 2);
    self->is_broken = true;
    if (bytes.size >= XMI_WORD_SIZE && (length < XMI_WORD_SIZE || xmi_span_number(bytes, 2, 2)))
        return fail_broken(error);
    if (!xmi_window_get(&self->window, iterator->position, length + XMI_WORD_SIZE, &bytes, error))
        return XMI_STEP_FAIL;
    iterator->remnant = xmi_span_slice(bytes, XMI_WORD_SIZE, length);
    if (bytes.size < MAX(length, XMI_WORD_SIZE))
        return xmi_iterator_fail(error, XMI_ERROR_TRUNCATED, "truncated");
    if (!is_followed_well(self, iterator->position + length,
                          xmi_span_slice(bytes, length, XMI_WORD_SIZE)))
        return fail_broken(error);
    self->is_broken = false;
    *record = xmi_span_slice(bytes, self->dropped, length - self->dropped);
    iterator->mark.offset += length;
    return XMI_STEP_ITEM;
}

/* Two zero bytes are too weak a sign to find the chain again by. */
static bool rdw_recover(XmiIterator *iterator)
{
    return !((Rdw *)iterator)->is_broken;
}

static void rdw_clear(XmiIterator *iterator)
{
    xmi_window_clear(&((Rdw *)iterator)->window);
}

XmiIterator *xmi_bdw_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {rdw_next, rdw_recover, rdw_clear};
    Rdw *self = g_new0(Rdw, 1);
    self->iterator = (XmiIterator){.class = &class, .mark.offset = offset, .position = offset};
    self->window = xmi_window(source, hint);
    return &self->iterator;
}

XmiIterator *xmi_rdw_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    XmiIterator *iterator = xmi_bdw_iterator(source, offset, hint);
    ((Rdw *)iterator)->dropped = XMI_WORD_SIZE;
    return iterator;
}

XmiIterator *xmi_rdw_allow_padding(XmiIterator *carrier)
{
    ((Rdw *)carrier)->may_be_padded = true;
    return carrier;
}

bool xmi_rdw_take(XmiCursor *cursor, XmiSpan *record)
{
    size_t length = xmi_cursor_u16(cursor);
    bool is_word = xmi_cursor_u16(cursor) == 0 && length >= XMI_WORD_SIZE;
    *record = xmi_cursor_take(cursor, length - MIN(length, XMI_WORD_SIZE));
    return is_word && !cursor->overrun;
}
