#include "format/netdata/segments.h"

#include "format/ebcdic.h"
#include "format/records/dcb.h"
#include "io/window.h"

enum {
    HEADER_SIZE = 2,
    NAME_SIZE = 6,
    MAX_SEGMENT = 255,
    MAX_DATA = MAX_SEGMENT - HEADER_SIZE,

    FIRST = 0x80,
    LAST = 0x40,
    CONTROL = 0x20,
    RECORD_NUMBER = 0x10,
    RESERVED = 0x0F,

    FIRST_CAPACITY = 32 * 1024,
    COPY_STEP = 32,

    /* A chain this long, in bytes or in segments, is taken to be no accident. */
    TRUSTED_BYTES = 1024,
    TRUSTED_SEGMENTS = 64,
    /* A fault shows a little after the byte that caused it, perhaps in the next record. */
    LOOK_BACK = 512
};

typedef struct {
    XmiIterator iterator;
    XmiWindow window;
    uint8_t *buffer;
    size_t capacity;
    bool is_broken;
} Segments;

static bool is_header(uint8_t length, uint8_t flags, bool starts_record)
{
    return length >= HEADER_SIZE && (flags & (FIRST | RESERVED)) == (starts_record ? FIRST : 0);
}

static bool starts_control(XmiSpan bytes, size_t at, const char *name)
{
    XmiCursor cursor = xmi_cursor(bytes, at);
    uint8_t length = xmi_cursor_u8(&cursor);
    /* In text that quotes a record's name, no zero follows: the high byte of an ordinal's second
     * half, or of a text unit's count. */
    size_t zero_at = HEADER_SIZE + NAME_SIZE + 2;
    return (xmi_cursor_u8(&cursor) & ~LAST) == (FIRST | CONTROL) &&
           length >= HEADER_SIZE + strlen(name) && xmi_ebcdic_has(bytes, cursor.at, name) &&
           (length <= zero_at || xmi_span_number(bytes, at + zero_at, 1) == 0);
}

ssize_t xmi_segments_find(XmiSpan bytes, const char *name)
{
    /* Every member's first bytes come through here, so look for the flag byte first. */
    static const uint8_t flags[] = {FIRST | LAST | CONTROL, FIRST | CONTROL};
    ssize_t first = -1;
    for (size_t i = 0; i < G_N_ELEMENTS(flags); i++) {
        for (size_t at = 1; at < bytes.size; at++) {
            const uint8_t *flag = memchr(bytes.data + at, flags[i], bytes.size - at);
            if (!flag)
                break;
            at = (size_t)(flag - bytes.data);
            if (starts_control(bytes, at - 1, name)) {
                first = first < 0 ? (ssize_t)at - 1 : MIN(first, (ssize_t)at - 1);
                break;
            }
        }
    }
    return first;
}

static XmiStep fail_at(Segments *self, uint64_t offset, XmiErrorCode code, GError **error)
{
    self->iterator.position = offset;
    self->is_broken = true;
    return xmi_iterator_fail(
        error, code, code == XMI_ERROR_TRUNCATED ? "truncated" : "the segment chain breaks");
}

/* Knowing that the size is small, GCC would copy with an instruction that is slow to start, and
 * that alone would be a third of the cost of reading. */
static inline void copy_data(XmiSpan data, uint8_t *target)
{
    if (data.size < COPY_STEP) {
        for (size_t i = 0; i < data.size; i++)
            target[i] = data.data[i];
        return;
    }
    size_t last = data.size - COPY_STEP;
#pragma GCC unroll 8
    for (size_t at = 0; at < last; at += COPY_STEP)
        memcpy(target + at, data.data + at, COPY_STEP);
    memcpy(target + last, data.data + last, COPY_STEP);
}

static bool gather(Segments *self, size_t size, XmiSpan data)
{
    if (!self->buffer || size + data.size > self->capacity) {
        if (size + data.size > XMI_MAX_RECORD)
            return false;
        self->capacity = MAX(2 * self->capacity, FIRST_CAPACITY);
        self->buffer = g_realloc(self->buffer, self->capacity);
    }
    copy_data(data, self->buffer + size);
    return true;
}

/* Nearly all of a large file is full segments in the middle of a record. Gathers those that `bytes`
 * starts with, as far as the buffer has room, and returns how many. */
static size_t gather_middle(Segments *self, size_t size, XmiSpan bytes)
{
    static const uint8_t header[HEADER_SIZE] = {MAX_SEGMENT, 0};
    size_t most = MIN(bytes.size / MAX_SEGMENT, (self->capacity - size) / MAX_DATA);
    uint8_t *target = self->buffer + size;
    size_t count = 0;
    for (; count < most && memcmp(bytes.data + count * MAX_SEGMENT, header, HEADER_SIZE) == 0;
         count++)
        copy_data(xmi_span(bytes.data + count * MAX_SEGMENT + HEADER_SIZE, MAX_DATA),
                  target + count * MAX_DATA);
    return count;
}

/* Bytes lost from a record's last segment show only in the header after it. */
static bool is_followed_well(XmiCursor after)
{
    uint8_t length = xmi_cursor_u8(&after);
    uint8_t flags = xmi_cursor_u8(&after);
    return after.overrun || is_header(length, flags, true);
}

/* A file that still has its trailer was not cut; a length before that is wrong. */
static XmiErrorCode cause_of_overrun(XmiSpan rest)
{
    return xmi_segments_find(rest, "INMR06") > 0 ? XMI_ERROR_DAMAGED : XMI_ERROR_TRUNCATED;
}

static XmiStep take(Segments *self, bool wants_control, XmiSpan *record, GError **error)
{
    uint64_t at = self->iterator.position = self->iterator.mark.offset;
    size_t size = 0;
    uint8_t kind = 0;
    self->iterator.remnant = (XmiSpan){0};
    for (bool is_first = true;;) {
        XmiSpan bytes;
        if (!xmi_window_get(&self->window, at, MAX_SEGMENT + HEADER_SIZE, &bytes, error))
            return XMI_STEP_FAIL;
        XmiCursor cursor = xmi_cursor(bytes, 0);
        uint8_t length = xmi_cursor_u8(&cursor);
        uint8_t flags = xmi_cursor_u8(&cursor);
        if (cursor.overrun)
            return fail_at(self, at, XMI_ERROR_TRUNCATED, error);
        if (!is_header(length, flags, is_first))
            return fail_at(self, at, XMI_ERROR_DAMAGED, error);
        if (is_first)
            kind = flags & (CONTROL | RECORD_NUMBER);
        if (is_first && !(kind & RECORD_NUMBER) && (kind == CONTROL) != wants_control)
            return XMI_STEP_END;

        XmiSpan data = xmi_cursor_take(&cursor, length - (size_t)HEADER_SIZE);
        if (cursor.overrun)
            return fail_at(self, at, cause_of_overrun(bytes), error);
        at += length;
        if (!(is_first && (flags & LAST)) && !gather(self, size, data))
            return xmi_iterator_fail_too_long(error);
        size += data.size;
        self->iterator.remnant = is_first && (flags & LAST) ? data : xmi_span(self->buffer, size);
        if (!(flags & LAST)) {
            size_t count = gather_middle(self, size, xmi_span_slice(bytes, length, bytes.size));
            at += count * MAX_SEGMENT;
            size += count * MAX_DATA;
            is_first = false;
        } else if (kind & RECORD_NUMBER) {
            size = 0;
            is_first = true;
        } else if (!wants_control && !is_followed_well(cursor)) {
            return fail_at(self, at, XMI_ERROR_DAMAGED, error);
        } else {
            *record = is_first ? data : xmi_span(self->buffer, size);
            self->iterator.mark.offset = at;
            return XMI_STEP_ITEM;
        }
    }
}

static XmiStep segments_next(XmiIterator *iterator, XmiSpan *record, GError **error)
{
    return take((Segments *)iterator, false, record, error);
}

XmiStep xmi_segments_control(XmiIterator *iterator, XmiSpan *record, GError **error)
{
    return take((Segments *)iterator, true, record, error);
}

static bool is_trusted_chain(XmiSpan bytes)
{
    XmiCursor cursor = xmi_cursor(bytes, 0);
    bool is_first = true;
    for (size_t count = 0; count < TRUSTED_SEGMENTS && cursor.at < TRUSTED_BYTES; count++) {
        size_t start = cursor.at;
        uint8_t length = xmi_cursor_u8(&cursor);
        uint8_t flags = xmi_cursor_u8(&cursor);
        if (!is_header(length, flags, is_first) || (flags & RECORD_NUMBER))
            return false;
        if (is_first && (flags & CONTROL) && !starts_control(bytes, start, "INMR0"))
            return false;
        if (is_first && starts_control(bytes, start, "INMR06"))
            return true;
        xmi_cursor_take(&cursor, length - (size_t)HEADER_SIZE);
        is_first = flags & LAST;
    }
    return !cursor.overrun;
}

static bool segments_recover(XmiIterator *iterator)
{
    Segments *self = (Segments *)iterator;
    if (!self->is_broken)
        return true;
    uint64_t at =
        MAX(iterator->mark.offset + 1, iterator->position - MIN(iterator->position, LOOK_BACK));
    for (XmiSpan bytes; at < self->window.source->size; at++) {
        if (!xmi_window_get(&self->window, at, TRUSTED_BYTES + MAX_SEGMENT, &bytes, NULL))
            break;
        if (is_trusted_chain(bytes)) {
            iterator->mark.offset = at;
            iterator->leaps++;
            self->is_broken = false;
            return true;
        }
    }
    iterator->mark.offset = self->window.source->size;
    return false;
}

static void segments_clear(XmiIterator *iterator)
{
    Segments *self = (Segments *)iterator;
    xmi_window_clear(&self->window);
    g_free(self->buffer);
}

XmiIterator *xmi_segments_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {segments_next, segments_recover, segments_clear};
    Segments *self = g_new0(Segments, 1);
    self->iterator = (XmiIterator){.class = &class, .mark.offset = offset, .position = offset};
    self->window = xmi_window(source, hint);
    return &self->iterator;
}

void xmi_segments_write(XmiSink *sink, XmiSpan record, bool is_control)
{
    size_t done = 0;
    do {
        XmiSpan data = xmi_span_slice(record, done, MAX_DATA);
        uint8_t *segment = xmi_sink_claim(sink, HEADER_SIZE + data.size);
        segment[0] = (uint8_t)(HEADER_SIZE + data.size);
        segment[1] = (uint8_t)((done == 0 ? FIRST : 0) | (is_control ? CONTROL : 0) |
                               (done + data.size == record.size ? LAST : 0));
        copy_data(data, segment + HEADER_SIZE);
        done += data.size;
    } while (done < record.size);
}
