/* Borrowed bytes, and the checked cursor through which an archive's bytes are read.
 * Reading past the end gives zeros or an empty span and sets `overrun`, so a parser reads all the
 * fields of a structure and tests once. Numbers are big-endian unless the name says otherwise. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

typedef struct {
    const uint8_t *data;
    size_t size;
} XmiSpan;

/* The bytes of a string literal, without its closing NUL. */
#define XMI_LITERAL(text) ((XmiSpan){(const uint8_t *)(text), sizeof(text) - 1})

typedef struct {
    XmiSpan span;
    size_t at;
    bool overrun;
} XmiCursor;

static inline XmiSpan xmi_span(const void *data, size_t size)
{
    return (XmiSpan){data, size};
}

static inline XmiSpan xmi_span_of(const GByteArray *array)
{
    return (XmiSpan){array->data, array->len};
}

static inline XmiSpan xmi_span_of_text(const char *text)
{
    return xmi_span(text, strlen(text));
}

/* NULL gives an empty span. */
static inline XmiSpan xmi_span_of_bytes(GBytes *bytes)
{
    return bytes ? xmi_span(g_bytes_get_data(bytes, NULL), g_bytes_get_size(bytes)) : (XmiSpan){0};
}

/* A new string, which ends early if the span has a NUL. */
static inline char *xmi_span_to_text(XmiSpan span)
{
    return g_strndup(span.size > 0 ? (const char *)span.data : "", span.size);
}

/* As much of [offset, offset + size) as the span has. */
static inline XmiSpan xmi_span_slice(XmiSpan span, size_t offset, size_t size)
{
    if (offset >= span.size)
        return (XmiSpan){span.data, 0};
    return (XmiSpan){span.data + offset, MIN(size, span.size - offset)};
}

static inline bool xmi_span_equal(XmiSpan a, XmiSpan b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static inline bool xmi_span_has(XmiSpan span, size_t offset, XmiSpan wanted)
{
    return xmi_span_equal(xmi_span_slice(span, offset, wanted.size), wanted);
}

/* The span without its trailing run of `padding`. */
static inline XmiSpan xmi_span_trim(XmiSpan span, uint8_t padding)
{
    while (span.size > 0 && span.data[span.size - 1] == padding)
        span.size--;
    return span;
}

/* For a memcpy() whose size it can bound, GCC uses an instruction that is slow to start. */
static inline void xmi_span_copy(XmiSpan span, void *target)
{
    if (span.size > 0)
        memmove(target, span.data, span.size);
}

static inline XmiCursor xmi_cursor(XmiSpan span, size_t at)
{
    return (XmiCursor){span, MIN(at, span.size), at > span.size};
}

static inline size_t xmi_cursor_left(const XmiCursor *cursor)
{
    return cursor->span.size - cursor->at;
}

static inline XmiSpan xmi_cursor_take(XmiCursor *cursor, size_t size)
{
    XmiSpan taken = xmi_span_slice(cursor->span, cursor->at, size);
    cursor->at += taken.size;
    if (taken.size < size) {
        cursor->overrun = true;
        taken.size = 0;
    }
    return taken;
}

/* A number of `size` bytes, at most 8. */
static inline uint64_t xmi_cursor_number(XmiCursor *cursor, size_t size)
{
    XmiSpan bytes = xmi_cursor_take(cursor, size);
    uint64_t value = 0;
    for (size_t i = 0; bytes.size == size && i < size; i++)
        value = value << 8 | bytes.data[i];
    return value;
}

static inline uint8_t xmi_cursor_u8(XmiCursor *cursor)
{
    return (uint8_t)xmi_cursor_number(cursor, 1);
}

static inline uint16_t xmi_cursor_u16(XmiCursor *cursor)
{
    return (uint16_t)xmi_cursor_number(cursor, 2);
}

static inline uint64_t xmi_cursor_little(XmiCursor *cursor, size_t size)
{
    uint64_t value = xmi_cursor_number(cursor, size); /* the macro may evaluate it many times */
    return GUINT64_SWAP_LE_BE(value) >> 8 * (sizeof(uint64_t) - size);
}

static inline uint16_t xmi_cursor_u16_little(XmiCursor *cursor)
{
    return (uint16_t)xmi_cursor_little(cursor, 2);
}

static inline uint32_t xmi_cursor_u24(XmiCursor *cursor)
{
    return (uint32_t)xmi_cursor_number(cursor, 3);
}

static inline uint32_t xmi_cursor_u32(XmiCursor *cursor)
{
    return (uint32_t)xmi_cursor_number(cursor, 4);
}

/* The number of `size` bytes at `offset`, or 0 if the span ends before them. */
static inline uint64_t xmi_span_number(XmiSpan span, size_t offset, size_t size)
{
    XmiCursor cursor = xmi_cursor(span, offset);
    return xmi_cursor_number(&cursor, size);
}

static inline void xmi_put_number(uint8_t *target, size_t size, uint64_t value)
{
    for (size_t i = size; i > 0; i--, value >>= 8)
        target[i - 1] = (uint8_t)value;
}

static inline void xmi_append(GByteArray *array, XmiSpan bytes)
{
    if (bytes.size > 0)
        g_byte_array_append(array, bytes.data, (guint)bytes.size);
}

static inline void xmi_append_number(GByteArray *array, size_t size, uint64_t value)
{
    uint8_t bytes[sizeof value];
    xmi_put_number(bytes, size, value);
    xmi_append(array, xmi_span(bytes, size));
}

static inline void xmi_append_fill(GByteArray *array, size_t size, uint8_t byte)
{
    guint before = array->len;
    g_byte_array_set_size(array, before + (guint)size);
    if (size > 0)
        memset(array->data + before, byte, size);
}
