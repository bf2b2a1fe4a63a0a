#include "format/tape/aws.h"

#include <bzlib.h>
#include <zlib.h>

#include "format/detect.h"
#include "format/padding.h"
#include "format/records/dcb.h"
#include "io/window.h"

enum {
    HEADER_SIZE = 6,

    FIRST = 0x80,
    TAPE_MARK = 0x40,
    LAST = 0x20,
    BZIP2 = 0x02,
    ZLIB = 0x01,
    SPARE_ZLIB = 0x80, /* in the spare byte: compressed AWS, as Bus-Tech devices write it */

    TRUSTED_HEADERS = 3,
    MAX_SLIP = 64, /* so few bytes lost or added cannot hide a label */
    BZIP2_COST = 8 /* it inflates about so many times slower than zlib */
};

typedef struct {
    uint16_t length, previous;
    uint8_t flags, spare;
} Header;

typedef struct {
    XmiIterator iterator;
    XmiWindow window;
    GByteArray *joined;
    uint8_t *inflated;
    bool is_paying, is_broken, is_at_end;
    uint64_t count;

    bool has_peeked;
    XmiSpan peeked;
    uint64_t after_peeked;
} Chunks;

static Header take_header(XmiCursor *cursor)
{
    Header header;
    header.length = xmi_cursor_u16_little(cursor);
    header.previous = xmi_cursor_u16_little(cursor);
    header.flags = xmi_cursor_u8(cursor);
    header.spare = xmi_cursor_u8(cursor);
    return header;
}

static bool is_header(Header header, bool starts_block)
{
    if (header.spare & ~SPARE_ZLIB)
        return false;
    if (header.flags & TAPE_MARK)
        return starts_block && header.length == 0 && !(header.flags & ~(TAPE_MARK | FIRST | LAST));
    return (header.flags & ~(LAST | BZIP2 | ZLIB)) == (starts_block ? FIRST : 0) &&
           (header.flags & (BZIP2 | ZLIB)) != (BZIP2 | ZLIB);
}

static bool ends_block(Header header)
{
    return header.flags & (LAST | TAPE_MARK);
}

bool xmi_tape_matches(XmiSpan head)
{
    XmiCursor cursor = xmi_cursor(head, 0);
    Header first = take_header(&cursor);
    if (cursor.overrun || !is_header(first, true) || first.previous != 0 ||
        (first.length == 0 && first.flags != TAPE_MARK))
        return false;
    xmi_cursor_take(&cursor, first.length);
    Header second = take_header(&cursor);
    if (cursor.overrun)
        return first.length > 0 && (ends_block(first) || head.size >= XMI_HEAD_SIZE);
    return second.previous == first.length && is_header(second, ends_block(first));
}

static XmiStep fail_at(Chunks *self, uint64_t offset, XmiErrorCode code, GError **error)
{
    self->iterator.position = offset;
    self->is_broken = true;
    return xmi_iterator_fail(
        error, code, code == XMI_ERROR_TRUNCATED ? "truncated" : "the chain of blocks breaks");
}

static XmiStep inflate_block(Chunks *self, Header header, XmiSpan *block, GError **error)
{
    bool is_whole, is_too_long;
    size_t size, cost;
    if (!self->inflated)
        self->inflated = g_malloc(XMI_MAX_RECORD);
    if (header.flags & BZIP2) {
        unsigned room = XMI_MAX_RECORD;
        int result = BZ2_bzBuffToBuffDecompress((char *)self->inflated, &room, (char *)block->data,
                                                (unsigned)block->size, false, 0);
        is_whole = result == BZ_OK;
        is_too_long = result == BZ_OUTBUFF_FULL;
        size = room;
        cost = size * BZIP2_COST;
    } else {
        uLongf room = XMI_MAX_RECORD;
        int result = uncompress(self->inflated, &room, block->data, block->size);
        is_whole = result == Z_OK;
        is_too_long = result == Z_BUF_ERROR && room == XMI_MAX_RECORD;
        size = cost = room;
    }
    if (is_too_long)
        return xmi_iterator_fail_too_long(error);
    if (self->is_paying && !xmi_source_charge(self->window.source, cost, error))
        return XMI_STEP_FAIL;
    if (!is_whole)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a compressed block fails its checksum");
    *block = xmi_span(self->inflated, size);
    return XMI_STEP_ITEM;
}

/* Reads one chunk, and leaves `after` at the header that follows it. */
static XmiStep take_chunk(Chunks *self, uint64_t at, bool is_first, Header *header, XmiSpan *data,
                          XmiCursor *after, GError **error)
{
    XmiSpan bytes;
    if (!xmi_window_get(&self->window, at, HEADER_SIZE, &bytes, error))
        return XMI_STEP_FAIL;
    *after = xmi_cursor(bytes, 0);
    *header = take_header(after);
    if (after->overrun || !is_header(*header, is_first)) {
        self->is_at_end = is_first && xmi_source_ends_in_padding(self->window.source, at);
        if (self->is_at_end)
            return XMI_STEP_END;
        return fail_at(self, at, after->overrun ? XMI_ERROR_TRUNCATED : XMI_ERROR_DAMAGED, error);
    }
    if (!xmi_window_get(&self->window, at, header->length + 2U * HEADER_SIZE, &bytes, error))
        return XMI_STEP_FAIL;
    *after = xmi_cursor(bytes, HEADER_SIZE);
    *data = xmi_cursor_take(after, header->length);
    return after->overrun ? fail_at(self, at, XMI_ERROR_TRUNCATED, error) : XMI_STEP_ITEM;
}

/* Zeros that begin inside a block, and leave no tape mark, are where a download has stopped. */
static bool is_padded(const Chunks *self, XmiSpan block, uint64_t end)
{
    return xmi_span_trim(block, 0).size == block.size &&
           xmi_source_ends_in_padding(self->window.source, end);
}

static XmiStep take_block(Chunks *self, XmiSpan *block, GError **error)
{
    uint64_t at = self->iterator.position = self->iterator.mark.offset;
    Header header = {0}, first = {0};
    XmiCursor after;
    g_byte_array_set_size(self->joined, 0);
    for (bool is_first = true; is_first || !ends_block(header); is_first = false) {
        XmiStep step = take_chunk(self, at, is_first, &header, block, &after, error);
        if (step != XMI_STEP_ITEM)
            return step;
        at += HEADER_SIZE + block->size;
        if (is_first)
            first = header;
        if (is_first && ends_block(header))
            break;
        if (self->joined->len + block->size > XMI_MAX_RECORD)
            return xmi_iterator_fail_too_long(error);
        xmi_append(self->joined, *block);
        *block = xmi_span_of(self->joined);
    }
    if (header.flags & TAPE_MARK) {
        self->iterator.mark.offset = at;
        return XMI_STEP_END;
    }

    /* Bytes lost from a block show only in the header after it, unless it has a checksum. */
    Header next = take_header(&after);
    bool is_followed_well = after.overrun || is_header(next, true) || is_padded(self, *block, at);
    bool is_packed = (first.flags & (BZIP2 | ZLIB)) || (first.spare & SPARE_ZLIB);
    if (!is_packed && !is_followed_well)
        return fail_at(self, at, XMI_ERROR_DAMAGED, error);
    XmiStep step = is_packed ? inflate_block(self, first, block, error) : XMI_STEP_ITEM;
    self->is_broken = step == XMI_STEP_FAIL && !is_followed_well;
    if (!self->is_broken)
        self->iterator.mark.offset = at;
    return step;
}

static XmiStep chunks_next(XmiIterator *iterator, XmiSpan *block, GError **error)
{
    Chunks *self = (Chunks *)iterator;
    XmiStep step = XMI_STEP_ITEM;
    if (self->has_peeked) {
        self->has_peeked = false;
        *block = self->peeked;
        iterator->mark.offset = self->after_peeked;
    } else {
        step = take_block(self, block, error);
    }
    self->count += step == XMI_STEP_ITEM;
    return step;
}

XmiStep xmi_aws_peek(XmiIterator *iterator, XmiSpan *block, GError **error)
{
    Chunks *self = (Chunks *)iterator;
    if (!self->has_peeked) {
        uint64_t start = iterator->mark.offset;
        XmiStep step = take_block(self, &self->peeked, error);
        if (step != XMI_STEP_ITEM)
            return step;
        self->has_peeked = true;
        self->after_peeked = iterator->mark.offset;
        iterator->mark.offset = start;
    }
    *block = self->peeked;
    return XMI_STEP_ITEM;
}

static bool is_trusted_chain(XmiSource *source, uint64_t at, Header header)
{
    for (size_t count = 1; count < TRUSTED_HEADERS; count++) {
        uint8_t bytes[HEADER_SIZE];
        at += HEADER_SIZE + (uint64_t)header.length;
        if (at == source->size)
            return count > 1;
        if (!xmi_source_read(source, at, bytes, sizeof bytes, NULL))
            return false;
        XmiCursor cursor = xmi_cursor(xmi_span(bytes, sizeof bytes), 0);
        Header next = take_header(&cursor);
        if (next.previous != header.length || !is_header(next, ends_block(header)))
            return false;
        header = next;
    }
    return true;
}

static bool chunks_recover(XmiIterator *iterator)
{
    Chunks *self = (Chunks *)iterator;
    XmiSource *source = self->window.source;
    uint64_t start = iterator->mark.offset;
    XmiSpan bytes;
    if (!self->is_broken)
        return !self->is_at_end;
    for (uint64_t at = start + 1; at < source->size; at++) {
        if (!xmi_window_get(&self->window, at, HEADER_SIZE, &bytes, NULL))
            break;
        XmiCursor cursor = xmi_cursor(bytes, 0);
        Header header = take_header(&cursor);
        if (cursor.overrun || !is_header(header, true) || !is_trusted_chain(source, at, header))
            continue;
        int64_t slip = (int64_t)(at - start) - HEADER_SIZE - header.previous;
        iterator->leaps += ABS(slip) > MAX_SLIP;
        iterator->mark.offset = at;
        self->is_broken = false;
        return true;
    }
    iterator->mark.offset = source->size;
    self->is_broken = false;
    self->is_at_end = true;
    return false;
}

bool xmi_aws_at_end(const XmiIterator *iterator)
{
    return ((const Chunks *)iterator)->is_at_end;
}

uint64_t xmi_aws_count(const XmiIterator *iterator)
{
    return ((const Chunks *)iterator)->count;
}

static void chunks_clear(XmiIterator *iterator)
{
    Chunks *self = (Chunks *)iterator;
    xmi_window_clear(&self->window);
    g_byte_array_unref(self->joined);
    g_free(self->inflated);
}

XmiIterator *xmi_aws_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {chunks_next, chunks_recover, chunks_clear};
    Chunks *self = g_new0(Chunks, 1);
    self->iterator = (XmiIterator){.class = &class, .mark.offset = offset, .position = offset};
    self->window = xmi_window(source, hint);
    self->joined = g_byte_array_new();
    return &self->iterator;
}

XmiIterator *xmi_aws_iterator_paying(XmiSource *source)
{
    XmiIterator *iterator = xmi_aws_iterator(source, 0, XMI_NO_HINT);
    ((Chunks *)iterator)->is_paying = true;
    return iterator;
}
