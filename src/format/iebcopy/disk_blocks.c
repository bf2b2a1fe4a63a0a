#include "format/iebcopy/disk_blocks.h"

enum {
    PDSE_ATTRIBUTES = 0x04 | 0x02, /* of a member, or of the data set */
    SPARE_SIZE = 2
};

typedef struct {
    XmiLayer layer;
    bool is_pdse, had_keys;
    size_t peeked_end;
} Blocks;

/* With the header's size known, the compiler checks it once and not for each field. */
__attribute__((always_inline)) static inline XmiBlock parse_block(XmiCursor *cursor)
{
    static const uint8_t missing[XMI_BLOCK_HEADER_SIZE];
    XmiSpan bytes = xmi_cursor_take(cursor, sizeof missing);
    XmiCursor header =
        xmi_cursor(xmi_span(bytes.size > 0 ? bytes.data : missing, sizeof missing), 0);
    XmiBlock block;
    block.flags = xmi_cursor_u8(&header);
    block.extent = xmi_cursor_u8(&header);
    xmi_cursor_take(&header, SPARE_SIZE);
    block.cylinder = xmi_cursor_u16(&header);
    block.head = xmi_cursor_u16(&header);
    block.record = xmi_cursor_u8(&header);
    size_t key_size = xmi_cursor_u8(&header);
    size_t data_size = xmi_cursor_u16(&header);
    block.key = xmi_cursor_take(cursor, key_size);
    block.data = xmi_cursor_take(cursor, data_size);
    return block;
}

XmiBlock xmi_block_parse(XmiCursor *cursor)
{
    return parse_block(cursor);
}

bool xmi_block_is_extra(const XmiBlock *block, bool is_pdse)
{
    return is_pdse ? block->flags & PDSE_ATTRIBUTES : block->flags == XMI_BLOCK_NOTE_LIST;
}

void xmi_block_append(GByteArray *record, const XmiBlock *block)
{
    xmi_append_number(record, 1, block->flags);
    xmi_append_number(record, 1, block->extent);
    xmi_append_fill(record, SPARE_SIZE, 0);
    xmi_append_number(record, 2, block->cylinder);
    xmi_append_number(record, 2, block->head);
    xmi_append_number(record, 1, block->record);
    xmi_append_number(record, 1, block->key.size);
    xmi_append_number(record, 2, block->data.size);
    xmi_append(record, block->key);
    xmi_append(record, block->data);
}

/* No block of a record is believed unless all of them fill it exactly. */
static XmiStep fetch_record(Blocks *self, GError **error)
{
    XmiStep step = xmi_layer_fetch(&self->layer, error);
    XmiCursor cursor = self->layer.cursor;
    while (xmi_cursor_left(&cursor) > 0)
        parse_block(&cursor);
    if (step == XMI_STEP_ITEM && cursor.overrun)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "a block does not fit its record");
    return step;
}

XmiStep xmi_blocks_peek(XmiIterator *iterator, XmiBlock *block, GError **error)
{
    Blocks *self = (Blocks *)iterator;
    for (;; xmi_blocks_skip(iterator)) {
        while (xmi_cursor_left(&self->layer.cursor) == 0) {
            XmiStep step = fetch_record(self, error);
            if (step != XMI_STEP_ITEM)
                return step;
            xmi_layer_mark(&self->layer);
        }
        XmiCursor cursor = self->layer.cursor;
        *block = parse_block(&cursor);
        self->peeked_end = cursor.at;
        if (!xmi_block_is_extra(block, self->is_pdse))
            return XMI_STEP_ITEM;
    }
}

void xmi_blocks_skip(XmiIterator *iterator)
{
    Blocks *self = (Blocks *)iterator;
    self->layer.cursor.at = self->peeked_end;
    xmi_layer_mark(&self->layer);
}

bool xmi_blocks_broken(const XmiIterator *iterator, XmiBlock *block)
{
    XmiCursor cursor = xmi_cursor(iterator->below->remnant, 0);
    *block = xmi_block_parse(&cursor);
    return cursor.span.size >= XMI_BLOCK_HEADER_SIZE;
}

bool xmi_blocks_take(XmiIterator *iterator, XmiBlock *block, GError **error)
{
    XmiStep step = xmi_blocks_peek(iterator, block, error);
    if (step == XMI_STEP_END)
        xmi_fail(error, XMI_ERROR_INCOMPLETE, "the data ends early");
    if (step == XMI_STEP_ITEM)
        xmi_blocks_skip(iterator);
    return step == XMI_STEP_ITEM;
}

static XmiStep blocks_next(XmiIterator *iterator, XmiSpan *data, GError **error)
{
    XmiBlock block = {0};
    if (!xmi_blocks_take(iterator, &block, error))
        return XMI_STEP_FAIL;
    ((Blocks *)iterator)->had_keys |= block.key.size > 0;
    *data = block.data;
    return block.data.size > 0 ? XMI_STEP_ITEM : XMI_STEP_END;
}

bool xmi_blocks_had_keys(const XmiIterator *iterator)
{
    return ((const Blocks *)iterator)->had_keys;
}

XmiIterator *xmi_blocks_iterator(XmiIterator *below, XmiMark start, bool is_pdse)
{
    static const XmiIteratorClass class = {blocks_next, xmi_layer_recover, NULL};
    Blocks *self = g_new0(Blocks, 1);
    self->layer = xmi_layer(&class, below, XMI_LEVEL_UNLOAD_RECORD, start);
    self->is_pdse = is_pdse;
    return &self->layer.iterator;
}
