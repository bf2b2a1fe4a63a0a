#include "format/compressed/extent.h"

#include "format/ebcdic.h"
#include "format/padding.h"
#include "format/records/dcb.h"
#include "io/window.h"

/* From RFC 8878. */
enum {
    MAGIC_SIZE = 4,
    SKIPPABLE_MAGIC = 0x184D2A5, /* without its last four bits */
    MAX_HEADER = 8,
    SINGLE_SEGMENT = 0x20,
    HAS_CHECKSUM = 0x04,
    CHECKSUM_SIZE = 4,
    BLOCK_HEADER_SIZE = 3,
    LAST_BLOCK = 0x01,
    RUN_LENGTH_BLOCK = 1
};

static const uint32_t zstd_magic = 0xFD2FB528;

static uint64_t end_without(XmiSource *source, uint8_t padding)
{
    g_auto(XmiWindow) window = xmi_window(source, XMI_NO_HINT);
    size_t size = (size_t)MIN(source->size, XMI_MAX_BLKSIZE);
    XmiSpan tail;
    if (!xmi_window_get(&window, source->size - size, size, &tail, NULL))
        return source->size;
    return source->size - size + xmi_span_trim(tail, padding).size;
}

/* The stream has no end mark. Zeros decode to zeros, as they do for uncompress(1), but blanks to
 * nonsense. Its own last byte may be one blank. */
uint64_t xmi_compress_end(XmiSource *source)
{
    uint64_t end = end_without(source, XMI_EBCDIC_BLANK);
    return source->size - end > 1 ? end : source->size;
}

/* The stream ends in "YZ". */
uint64_t xmi_xz_end(XmiSource *source)
{
    return MIN(end_without(source, 0), end_without(source, XMI_EBCDIC_BLANK));
}

static bool get(XmiWindow *window, uint64_t offset, XmiCursor *cursor)
{
    XmiSpan bytes = {0};
    bool is_read =
        offset < window->source->size && xmi_window_get(window, offset, MAX_HEADER, &bytes, NULL);
    *cursor = xmi_cursor(bytes, 0);
    return is_read;
}

static size_t frame_header_size(uint8_t descriptor)
{
    static const uint8_t dictionary_sizes[] = {0, 1, 2, 4}, content_sizes[] = {0, 2, 4, 8};
    size_t content = content_sizes[descriptor >> 6];
    /* A single segment has no window size, but always a content size. */
    return MAGIC_SIZE + 1U + dictionary_sizes[descriptor & 3] +
           (descriptor & SINGLE_SEGMENT ? MAX(content, 1) : content + 1);
}

static bool pass_frame(XmiWindow *window, uint64_t *offset)
{
    XmiCursor cursor;
    if (!get(window, *offset, &cursor))
        return false;
    uint64_t magic = xmi_cursor_little(&cursor, MAGIC_SIZE);
    if (magic >> 4 == SKIPPABLE_MAGIC)
        *offset += MAX_HEADER + xmi_cursor_little(&cursor, 4);
    if (magic != zstd_magic)
        return magic >> 4 == SKIPPABLE_MAGIC;
    uint8_t descriptor = xmi_cursor_u8(&cursor);
    *offset += frame_header_size(descriptor);
    for (uint64_t header = 0; !(header & LAST_BLOCK) && get(window, *offset, &cursor);) {
        header = xmi_cursor_little(&cursor, BLOCK_HEADER_SIZE);
        *offset += BLOCK_HEADER_SIZE + ((header >> 1 & 3) == RUN_LENGTH_BLOCK ? 1 : header >> 3);
    }
    *offset += descriptor & HAS_CHECKSUM ? CHECKSUM_SIZE : 0;
    return true;
}

/* A frame's own last bytes may look like padding, so only its lengths can tell. */
uint64_t xmi_zstd_end(XmiSource *source)
{
    g_auto(XmiWindow) window = xmi_window(source, 0);
    uint64_t end = 0;
    if (!xmi_source_ends_in_padding(source, source->size - 1))
        return source->size;
    while (pass_frame(&window, &end))
        continue;
    return end < source->size && xmi_source_ends_in_padding(source, end) ? end : source->size;
}
