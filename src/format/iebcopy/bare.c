/* An unload as a file of its own: with BDWs and RDWs, with RDWs alone, or with its records joined,
 * as a binary download and the binary view of a sequential data set have them. */
#include "format/iebcopy/read.h"
#include "format/padding.h"
#include "format/records/rdw.h"
#include "io/window.h"

enum {
    NOTE_LIST_COPY = 0xE0, /* these flags are followed by stale bytes */
    LENGTHS_AT = 9,        /* in a block's header: of its key, then of its data */
    DIRECTORY_LENGTHS = XMI_MEMBER_NAME_SIZE << 16 | XMI_DIRECTORY_BLOCK_SIZE
};

/* A carrier for joined records. The first two have known sizes, and each block states its own. */
typedef struct {
    XmiIterator iterator;
    XmiWindow window;
} Joined;

typedef struct {
    uint8_t flags, extent, record, key_size;
    uint16_t spare, data_size;
    uint32_t track;
} Header;

static Header take_header(XmiCursor *cursor)
{
    Header header;
    header.flags = xmi_cursor_u8(cursor);
    header.extent = xmi_cursor_u8(cursor);
    header.spare = xmi_cursor_u16(cursor);
    header.track = xmi_cursor_u32(cursor);
    header.record = xmi_cursor_u8(cursor);
    header.key_size = xmi_cursor_u8(cursor);
    header.data_size = xmi_cursor_u16(cursor);
    return header;
}

static bool is_header(Header header)
{
    bool is_end_with_key = header.record > 0 && header.key_size > 0 && header.data_size == 0;
    return header.flags == NOTE_LIST_COPY ||
           (header.spare == 0 && header.extent < XMI_MAX_EXTENTS && !is_end_with_key);
}

/* Bytes lost from a block show only in the header after it. Zeros could pass for a member's end,
 * but not for the disk's next record. In a PDSE, a member's blocks have one address. */
static bool is_followed_well(Header header, Header next)
{
    if (!is_header(next))
        return false;
    if (header.flags != 0 || header.key_size > 0)
        return true;
    return next.key_size == 0 &&
           (next.track == header.track ? (uint8_t)(next.record - header.record) <= 1
                                       : next.record == 1 && next.flags == 0);
}

static size_t copyr1_size(XmiSpan start)
{
    size_t at = XMI_COPYR1_MIN_SIZE + XMI_COPYR2_SIZE + LENGTHS_AT;
    return xmi_span_number(start, at, 3) == DIRECTORY_LENGTHS ? XMI_COPYR1_MIN_SIZE
                                                              : XMI_COPYR1_SIZE;
}

static XmiStep take_block(Joined *self, XmiSpan *block, GError **error)
{
    uint64_t at = self->iterator.position;
    if (!xmi_window_get(&self->window, at, XMI_BLOCK_HEADER_SIZE, block, error))
        return XMI_STEP_FAIL;
    XmiCursor cursor = xmi_cursor(*block, 0);
    Header header = take_header(&cursor);
    size_t size = (size_t)XMI_BLOCK_HEADER_SIZE + header.key_size + header.data_size;
    if ((cursor.overrun || !is_header(header)) &&
        xmi_source_ends_in_padding(self->window.source, at))
        return XMI_STEP_END;
    if (!xmi_window_get(&self->window, at, size + XMI_BLOCK_HEADER_SIZE, block, error))
        return XMI_STEP_FAIL;
    self->iterator.remnant = *block;
    if (block->size < size)
        return xmi_iterator_fail(error, XMI_ERROR_TRUNCATED, "truncated");
    cursor = xmi_cursor(*block, size);
    Header next = take_header(&cursor);
    if (!is_header(header) ||
        (header.data_size > 0 && !cursor.overrun && !is_followed_well(header, next)))
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "the chain of blocks breaks");
    block->size = size;
    return XMI_STEP_ITEM;
}

static XmiStep take_copyr(Joined *self, XmiSpan *record, GError **error)
{
    uint64_t at = self->iterator.position;
    if (!xmi_window_get(&self->window, at, XMI_HEAD_SIZE, record, error))
        return XMI_STEP_FAIL;
    size_t size = at == 0 ? copyr1_size(*record) : XMI_COPYR2_SIZE;
    if (record->size < size)
        return xmi_iterator_fail(error, XMI_ERROR_TRUNCATED, "truncated");
    record->size = size;
    return XMI_STEP_ITEM;
}

static XmiStep joined_next(XmiIterator *iterator, XmiSpan *record, GError **error)
{
    iterator->position = iterator->mark.offset;
    iterator->remnant = (XmiSpan){0};
    XmiStep step = (iterator->position <= XMI_COPYR1_SIZE ? take_copyr : take_block)(
        (Joined *)iterator, record, error);
    if (step == XMI_STEP_ITEM)
        iterator->mark.offset += record->size;
    return step;
}

/* A block's header is too weak a sign to find the chain again by. */
static bool joined_recover(XmiIterator *iterator)
{
    return iterator->mark.offset > iterator->position;
}

static void joined_clear(XmiIterator *iterator)
{
    xmi_window_clear(&((Joined *)iterator)->window);
}

static XmiIterator *joined_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {joined_next, joined_recover, joined_clear};
    Joined *self = g_new(Joined, 1);
    *self = (Joined){{.class = &class, .mark.offset = offset, .position = offset},
                     xmi_window(source, hint)};
    return &self->iterator;
}

/* The directory shows that an unload is whole, so padding cannot hide a lost end. */
static XmiIterator *records_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    return xmi_rdw_allow_padding(xmi_rdw_iterator(source, offset, hint));
}

static XmiIterator *blocks_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    return xmi_rdw_allow_padding(xmi_bdw_iterator(source, offset, hint));
}

static bool lay_out(XmiLayout *layout, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(layout->source, XMI_HEAD_SIZE);
    XmiSpan head;
    if (!xmi_window_get(&window, 0, XMI_HEAD_SIZE, &head, error))
        return false;
    if (xmi_unload_starts(head))
        layout->carrier = joined_iterator;
    else if (xmi_unload_starts(xmi_span_slice(head, XMI_WORD_SIZE, SIZE_MAX)))
        layout->carrier = records_iterator;
    else
        layout->carrier = blocks_iterator;
    layout->is_on_tape = layout->carrier == blocks_iterator;
    return true;
}

bool xmi_iebcopy_read(XmiArchive *archive, GError **error)
{
    XmiDataSet *data_set = xmi_archive_add_data_set(archive, error);
    if (!data_set || !lay_out(&data_set->layout, error))
        return false;
    g_autoptr(XmiIterator) carrier = xmi_layout_carrier(&data_set->layout, 0, XMI_NO_HINT);
    g_autoptr(XmiIterator) deblocked =
        data_set->layout.is_on_tape
            ? xmi_variable_iterator(carrier, XMI_LEVEL_TAPE_BLOCK, carrier->mark, XMI_BLOCKING_IBM)
            : NULL;
    XmiIterator *records = deblocked ? deblocked : carrier;
    XmiSpan copyr1;
    GError *fault = NULL;
    bool has_more;
    if (xmi_iterator_next(records, &copyr1, &fault) == XMI_STEP_ITEM)
        return xmi_unload_read(archive, data_set, copyr1, records, &has_more, error);
    return xmi_archive_note(archive, &fault, carrier->position, NULL, error);
}
