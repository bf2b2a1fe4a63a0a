#include "format/zip/prefix.h"

#include "format/padding.h"

enum {
    END_SIZE = 22,
    END_INDEX_AT = 12, /* the index's size and offset, then the comment's size */
    LOCATOR_SIZE = 20,
    END64_SIZE = 56,
    END64_INDEX_AT = 40,
    SIGNATURE_SIZE = 4
};

bool xmi_zip_starts_stub(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("MZ")) || xmi_span_has(head, 0, XMI_LITERAL("#!")) ||
           xmi_span_has(head, 0, XMI_LITERAL("\177ELF"));
}

static bool read_signed(XmiSource *source, uint64_t offset, const char *signature, uint8_t *record,
                        size_t size)
{
    return xmi_source_read(source, offset, record, size, NULL) &&
           xmi_span_has(xmi_span(record, size), 0, xmi_span_of_text(signature));
}

/* The index lies just before the end record at `offset`, wherever that record says it is. */
static bool check_end(XmiSource *source, uint64_t offset, XmiSpan end, uint64_t *prefix)
{
    uint8_t record[END64_SIZE];
    XmiCursor cursor = xmi_cursor(end, END_INDEX_AT);
    uint64_t size = xmi_cursor_little(&cursor, 4);
    uint64_t stated = xmi_cursor_little(&cursor, 4);
    uint64_t after = offset + END_SIZE + xmi_cursor_little(&cursor, 2);
    if (after > source->size || !xmi_source_ends_in_padding(source, after))
        return false;
    if (offset >= LOCATOR_SIZE + END64_SIZE &&
        read_signed(source, offset - LOCATOR_SIZE - END64_SIZE, "PK\6\6", record, END64_SIZE)) {
        cursor = xmi_cursor(xmi_span(record, END64_SIZE), END64_INDEX_AT);
        size = xmi_cursor_little(&cursor, 8);
        stated = xmi_cursor_little(&cursor, 8);
        offset -= LOCATOR_SIZE + END64_SIZE;
    }
    if (size > offset || stated > offset - size ||
        !read_signed(source, offset - size, "PK\1\2", record, SIGNATURE_SIZE))
        return false;
    *prefix = offset - size - stated;
    return true;
}

bool xmi_zip_find_prefix(XmiSource *source, size_t tail_size, uint64_t *prefix)
{
    size_t size = (size_t)MIN(source->size, tail_size);
    uint64_t start = source->size - size;
    g_autofree uint8_t *bytes = g_malloc(size);
    if (!xmi_source_read(source, start, bytes, size, NULL))
        return false;
    for (size_t end = size; end >= END_SIZE; end--) {
        XmiSpan record = xmi_span_slice(xmi_span(bytes, size), end - END_SIZE, END_SIZE);
        if (xmi_span_has(record, 0, XMI_LITERAL("PK\5\6")) &&
            check_end(source, start + end - END_SIZE, record, prefix))
            return true;
    }
    return false;
}
