#include "format/records/deblock.h"

#include "format/ebcdic.h"
#include "format/records/rdw.h"

enum {
    SEGMENT_BITS = XMI_SEGMENT_IS_CONTINUED | XMI_SEGMENT_IS_CONTINUATION
};

static const uint32_t extended_length = 0x80000000; /* the block's length has 31 bits */

typedef struct {
    XmiLayer layer;
    bool is_ansi, has_span_digit;
    bool is_resyncing; /* after damage, until a record starts */
    GByteArray *spanned;
} Variable;

static XmiStep fetch_block(Variable *self, GError **error)
{
    XmiStep step = xmi_layer_fetch(&self->layer, error);
    XmiCursor *cursor = &self->layer.cursor;
    if (step != XMI_STEP_ITEM || self->is_ansi)
        return step;
    uint32_t word = (uint32_t)xmi_span_number(cursor->span, 0, XMI_WORD_SIZE);
    size_t length = word & extended_length ? word & ~extended_length : word >> 16;
    /* A tape drive pads a very short block. */
    if (length < XMI_WORD_SIZE || length > cursor->span.size ||
        xmi_span_trim(xmi_span_trim(cursor->span, 0), XMI_EBCDIC_BLANK).size > length)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a variable block has the wrong length");
    *cursor = xmi_cursor(xmi_span_slice(cursor->span, 0, length), MAX(cursor->at, XMI_WORD_SIZE));
    return XMI_STEP_ITEM;
}

/* Reads a descriptor word. A length that is too short for any record means that it is not one. */
static size_t take_length(Variable *self, uint8_t *segment)
{
    XmiCursor *cursor = &self->layer.cursor;
    if (!self->is_ansi) {
        size_t length = xmi_cursor_u16(cursor);
        *segment = (uint8_t)(xmi_cursor_u16(cursor) >> 8 & SEGMENT_BITS);
        return length;
    }
    static const uint8_t segments[] = {0, XMI_SEGMENT_IS_CONTINUED, SEGMENT_BITS,
                                       XMI_SEGMENT_IS_CONTINUATION};
    size_t length = 0;
    if (self->has_span_digit) {
        size_t digit = (size_t)xmi_cursor_u8(cursor) - '0';
        if (digit >= sizeof segments)
            return 0;
        *segment = segments[digit];
    }
    for (size_t i = 0; i < XMI_WORD_SIZE; i++) {
        int digit = g_ascii_digit_value((char)xmi_cursor_u8(cursor));
        if (digit < 0)
            return 0;
        length = length * 10 + (size_t)digit;
    }
    return length - MIN(length, self->has_span_digit);
}

static XmiStep take_segment(Variable *self, XmiSpan *data, uint8_t *segment, GError **error)
{
    XmiCursor *cursor = &self->layer.cursor;
    while (xmi_cursor_left(cursor) == 0 ||
           (self->is_ansi && xmi_span_number(cursor->span, cursor->at, 1) == XMI_ANSI_PADDING)) {
        XmiStep step = fetch_block(self, error);
        if (step != XMI_STEP_ITEM)
            return step;
    }
    size_t length = take_length(self, segment);
    *data = xmi_cursor_take(cursor, length - MIN(length, XMI_WORD_SIZE));
    if (length < XMI_WORD_SIZE || cursor->overrun)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED,
                                 "a variable record has the wrong length");
    return XMI_STEP_ITEM;
}

static XmiStep variable_next(XmiIterator *iterator, XmiSpan *record, GError **error)
{
    Variable *self = (Variable *)iterator;
    for (bool is_inside = false;;) {
        uint8_t segment = 0;
        XmiStep step = take_segment(self, record, &segment, error);
        if (step == XMI_STEP_END && is_inside)
            return xmi_iterator_fail(error, XMI_ERROR_INCOMPLETE, "a spanned record has no end");
        if (step != XMI_STEP_ITEM)
            return step;
        if (self->is_resyncing && (segment & XMI_SEGMENT_IS_CONTINUATION))
            continue;
        self->is_resyncing = false;
        if (is_inside != ((segment & XMI_SEGMENT_IS_CONTINUATION) != 0))
            return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a spanned record lacks a segment");
        if (segment != 0) {
            if (!self->spanned)
                self->spanned = g_byte_array_new();
            if (!is_inside)
                g_byte_array_set_size(self->spanned, 0);
            if (self->spanned->len + record->size > XMI_MAX_RECORD)
                return xmi_iterator_fail_too_long(error);
            xmi_append(self->spanned, *record);
            *record = xmi_span_of(self->spanned);
        }
        is_inside = segment & XMI_SEGMENT_IS_CONTINUED;
        if (!is_inside) {
            xmi_layer_mark(&self->layer);
            return XMI_STEP_ITEM;
        }
    }
}

void xmi_variable_resync(XmiIterator *iterator)
{
    ((Variable *)iterator)->is_resyncing = true;
}

static bool variable_recover(XmiIterator *iterator)
{
    xmi_variable_resync(iterator);
    return xmi_layer_recover(iterator);
}

static void variable_clear(XmiIterator *iterator)
{
    Variable *self = (Variable *)iterator;
    if (self->spanned)
        g_byte_array_unref(self->spanned);
}

XmiIterator *xmi_variable_iterator(XmiIterator *below, XmiLevel level, XmiMark start,
                                   XmiBlocking blocking)
{
    static const XmiIteratorClass class = {variable_next, variable_recover, variable_clear};
    Variable *self = g_new0(Variable, 1);
    self->layer = xmi_layer(&class, below, level, start);
    self->has_span_digit = blocking == XMI_BLOCKING_ANSI_SPANNED;
    self->is_ansi = self->has_span_digit || blocking == XMI_BLOCKING_ANSI;
    return &self->layer.iterator;
}
