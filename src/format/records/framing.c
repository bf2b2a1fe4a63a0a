#include "format/records/framing.h"

#include "io/decoded.h"
#include "io/window.h"

enum {
    BLOCK_SIZE = 24 * 1024,
    LENGTH_SIZE = 2
};

typedef struct {
    XmiIterator iterator;
    XmiFraming framing;
    uint64_t records_left;
    XmiWindow window;
    GBytes *chunk; /* a decoded source lends its bytes, and needs no window */
    XmiSpan rest;  /* at the mark */
    GByteArray *joined;
} Framed;

/* After this, `rest` is empty only at the end of the stream. */
static bool fetch(Framed *self, GError **error)
{
    XmiSource *source = self->window.source;
    uint64_t at = self->iterator.mark.offset;
    if (self->rest.size > 0 || (xmi_source_is_decoded(source)
                                    ? xmi_decoded_lend(source, at, &self->rest, &self->chunk, error)
                                    : xmi_window_get(&self->window, at, 1, &self->rest, error)))
        return true;
    self->iterator.position = at;
    return false;
}

static XmiSpan pass(Framed *self, size_t size)
{
    XmiSpan passed = xmi_span_slice(self->rest, 0, size);
    self->rest = xmi_span_slice(self->rest, passed.size, SIZE_MAX);
    self->iterator.mark.offset += passed.size;
    return passed;
}

/* Gives fewer bytes only at the end of the stream. */
static bool take(Framed *self, size_t size, XmiSpan *bytes, GError **error)
{
    if (size <= self->rest.size) {
        *bytes = pass(self, size);
        return true;
    }
    g_byte_array_set_size(self->joined, 0);
    while (self->joined->len < size) {
        if (!fetch(self, error))
            return false;
        if (self->rest.size == 0)
            break;
        xmi_append(self->joined, pass(self, size - self->joined->len));
    }
    *bytes = xmi_span_of(self->joined);
    return true;
}

static XmiStep fail_unfinished(Framed *self, GError **error)
{
    if (!xmi_source_is_decoded(self->window.source)) {
        self->iterator.position = self->iterator.mark.offset;
        return xmi_iterator_fail(error, XMI_ERROR_TRUNCATED, "truncated");
    }
    return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "the data ends inside a record");
}

static XmiStep fail_long(const Framed *self, GError **error)
{
    xmi_fail(error, XMI_ERROR_DAMAGED, "a record is longer than the stated %u bytes",
             self->framing.length);
    return XMI_STEP_FAIL;
}

static XmiStep take_fixed(Framed *self, XmiSpan *block, GError **error)
{
    size_t length = self->framing.length;
    if (self->rest.size == 0)
        return XMI_STEP_END;
    size_t count = (size_t)CLAMP(MIN(self->rest.size, BLOCK_SIZE) / length, 1, self->records_left);
    self->records_left -= count;
    if (!take(self, count * length, block, error))
        return XMI_STEP_FAIL;
    return block->size < length && !self->framing.may_end_short ? fail_unfinished(self, error)
                                                                : XMI_STEP_ITEM;
}

static XmiStep take_counted(Framed *self, XmiSpan *record, GError **error)
{
    if (!take(self, LENGTH_SIZE, record, error))
        return XMI_STEP_FAIL;
    if (record->size < LENGTH_SIZE)
        return fail_unfinished(self, error);
    size_t length = (size_t)xmi_span_number(*record, 0, LENGTH_SIZE);
    if (length == 0)
        return XMI_STEP_END;
    if (length > self->framing.length)
        return fail_long(self, error);
    self->records_left--;
    if (!take(self, length, record, error))
        return XMI_STEP_FAIL;
    return record->size < length ? fail_unfinished(self, error) : XMI_STEP_ITEM;
}

/* Up to the next escape, or all that is at hand. */
static XmiSpan pass_plain(Framed *self)
{
    const uint8_t *escape = memchr(self->rest.data, XMI_ESCAPE, self->rest.size);
    return pass(self, escape ? (size_t)(escape - self->rest.data) : self->rest.size);
}

/* Joins a record that has begun with `plain`, and has an escape in it or goes on in a new chunk. */
static XmiStep join_marked(Framed *self, XmiSpan plain, XmiSpan *record, GError **error)
{
    g_byte_array_set_size(self->joined, 0);
    for (;; plain = pass_plain(self)) {
        bool is_escaped = pass(self, 1).size > 0;
        xmi_append(self->joined, plain);
        if (self->joined->len > self->framing.length)
            return fail_long(self, error);
        if (!fetch(self, error))
            return XMI_STEP_FAIL;
        if (self->rest.size == 0)
            return fail_unfinished(self, error);
        if (is_escaped && xmi_span_number(pass(self, 1), 0, 1) == XMI_ESCAPED_MARK)
            break;
        if (is_escaped)
            xmi_append_number(self->joined, 1, XMI_ESCAPE);
    }
    *record = xmi_span_of(self->joined);
    return XMI_STEP_ITEM;
}

static XmiStep take_marked(Framed *self, XmiSpan *record, GError **error)
{
    static const uint8_t mark[] = {XMI_ESCAPE, XMI_ESCAPED_MARK};
    if (self->rest.size == 0)
        return XMI_STEP_END;
    XmiSpan plain = pass_plain(self);
    if (plain.size > self->framing.length ||
        !xmi_span_has(self->rest, 0, xmi_span(mark, sizeof mark)))
        return join_marked(self, plain, record, error);
    pass(self, sizeof mark);
    *record = plain;
    return XMI_STEP_ITEM;
}

static XmiStep framed_next(XmiIterator *iterator, XmiSpan *item, GError **error)
{
    Framed *self = (Framed *)iterator;
    iterator->position = iterator->mark.offset;
    if (self->records_left == 0)
        return XMI_STEP_END;
    if (self->rest.size == 0 && !fetch(self, error))
        return XMI_STEP_FAIL;
    if (self->framing.kind == XMI_FRAMED_MARKED)
        return take_marked(self, item, error);
    return self->framing.kind == XMI_FRAMED_FIXED ? take_fixed(self, item, error)
                                                  : take_counted(self, item, error);
}

static bool framed_recover(XmiIterator *iterator G_GNUC_UNUSED)
{
    return false;
}

static void framed_clear(XmiIterator *iterator)
{
    Framed *self = (Framed *)iterator;
    xmi_window_clear(&self->window);
    g_bytes_unref(self->chunk);
    g_byte_array_unref(self->joined);
}

XmiIterator *xmi_framed_iterator(XmiSource *source, XmiFraming framing, uint64_t offset,
                                 uint64_t hint)
{
    static const XmiIteratorClass class = {framed_next, framed_recover, framed_clear};
    Framed *self = g_new0(Framed, 1);
    self->iterator = (XmiIterator){.class = &class, .mark.offset = offset, .position = offset};
    self->framing = framing;
    self->records_left = framing.count > 0 ? framing.count : UINT64_MAX;
    self->window = xmi_window(source, hint);
    self->joined = g_byte_array_new();
    return &self->iterator;
}
