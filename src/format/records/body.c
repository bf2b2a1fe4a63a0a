#include "format/records/body.h"

#include "format/zip/prefix.h"
#include "io/window.h"

enum {
    /* Under a half-track block, so that each of those starts a part. */
    PART_SIZE = 24 * 1024,
    /* Up to here a body is one part: the kernel reads as much at once, and most are small. */
    UNDIVIDED_SIZE = 64 * 1024,
    BATCH_SIZE = 8 * 1024
};

struct XmiReader {
    const XmiLayout *layout;
    XmiIterator *top, *blocks;
    XmiSpan rest; /* of the latest item, if it is of fixed records */
    uint8_t *batch;
    const XmiBody *body;
    size_t part, end_part;
    uint64_t records_left; /* in this part */
};

static XmiIterator *deblock(const XmiLayout *layout, XmiIterator *blocks, XmiMark start)
{
    if (layout->blocking == XMI_BLOCKING_NONE)
        return NULL;
    XmiIterator *records =
        xmi_variable_iterator(blocks, XMI_LEVEL_DATA_BLOCK, start, layout->blocking);
    if (layout->starts_inside)
        xmi_variable_resync(records);
    return records;
}

/* What reading a stretch costs: its bytes, and a little for each record. */
static uint64_t weight(uint64_t bytes, uint64_t records)
{
    return bytes + records;
}

static void add_checkpoint(XmiBody *body, XmiMark mark)
{
    XmiCheckpoint point = {mark, body->reach, body->records, body->bytes};
    if (!body->checkpoints)
        body->checkpoints = g_array_new(false, false, sizeof point);
    g_array_append_val(body->checkpoints, point);
}

bool xmi_body_scan_into(const XmiLayout *layout, XmiIterator *blocks, XmiBody *body, GError **error)
{
    g_autoptr(XmiIterator) records = deblock(layout, blocks, blocks->mark);
    XmiIterator *iterator = records ? records : blocks;
    const XmiIterator *carrier = xmi_iterator_carrier(iterator);
    const XmiDcb *dcb = &layout->dcb;
    uint8_t head[XMI_HEAD_SIZE];
    uint64_t next_part = PART_SIZE;
    XmiStep step;
    XmiSpan item;

    *body = (XmiBody){.layout = layout, .start = iterator->mark, .reach = iterator->mark.offset};
    for (XmiMark mark = iterator->mark;
         (step = xmi_iterator_next(iterator, &item, error)) == XMI_STEP_ITEM;
         mark = iterator->mark) {
        if (weight(body->bytes, body->records) >= next_part) {
            add_checkpoint(body, mark);
            next_part = weight(body->bytes, body->records) + PART_SIZE;
        }
        if (body->bytes < sizeof head)
            xmi_span_copy(xmi_span_slice(item, 0, sizeof head - body->bytes), head + body->bytes);
        if (!xmi_dcb_is_undefined(dcb))
            xmi_cards_inspect(item, xmi_dcb_is_fixed(dcb) ? dcb->lrecl : item.size, &body->clues);
        body->bytes += item.size;
        body->records += xmi_deblock_count(dcb, item);
        body->reach = carrier->mark.offset;
    }
    if (weight(body->bytes, body->records) <= UNDIVIDED_SIZE)
        g_clear_pointer(&body->checkpoints, g_array_unref);
    XmiSpan start = xmi_span(head, MIN(body->bytes, sizeof head));
    body->format = xmi_format_detect(start);
    body->clues.has_stub = xmi_zip_starts_stub(start);
    return step == XMI_STEP_END;
}

bool xmi_body_scan(const XmiLayout *layout, XmiIterator *blocks, XmiBody **body, GError **error)
{
    *body = g_new(XmiBody, 1);
    return xmi_body_scan_into(layout, blocks, *body, error);
}

bool xmi_body_scan_framed(const XmiLayout *layout, uint64_t offset, XmiBody **body, uint64_t *stop,
                          GError **error)
{
    g_autoptr(XmiIterator) items = xmi_layout_carrier(layout, offset, XMI_RAMP_HINT);
    bool is_whole = xmi_body_scan(layout, items, body, error);
    *stop = is_whole ? items->mark.offset : items->position;
    return is_whole;
}

void xmi_unpacked_free(XmiUnpacked *unpacked)
{
    if (!unpacked)
        return;
    xmi_body_free(unpacked->body);
    xmi_source_free(unpacked->layout.source);
    g_clear_error(&unpacked->failure);
    g_free(unpacked);
}

void xmi_body_clear(XmiBody *body)
{
    g_clear_pointer(&body->checkpoints, g_array_unref);
    g_free(body->index);
    xmi_unpacked_free(body->unpacked);
}

void xmi_body_free(XmiBody *body)
{
    if (body)
        xmi_body_clear(body);
    g_free(body);
}

size_t xmi_body_part_count(const XmiBody *body)
{
    return 1 + (body->checkpoints ? body->checkpoints->len : 0);
}

XmiCheckpoint xmi_body_part(const XmiBody *body, size_t index)
{
    if (index == 0)
        return (XmiCheckpoint){.mark = body->start};
    if (index < xmi_body_part_count(body))
        return g_array_index(body->checkpoints, XmiCheckpoint, index - 1);
    return (XmiCheckpoint){.reach = body->reach, .records = body->records, .bytes = body->bytes};
}

XmiReader *xmi_reader_new_at(const XmiLayout *layout, XmiMark start, uint64_t reach)
{
    XmiIterator *iterator =
        xmi_layout_carrier(layout, start.offset, reach + XMI_ITERATOR_LOOKAHEAD);
    if (layout->is_on_tape)
        iterator = xmi_variable_iterator(iterator, XMI_LEVEL_TAPE_BLOCK, start, XMI_BLOCKING_IBM);
    if (layout->unload)
        iterator = layout->unload(iterator, start, layout->is_pdse);
    XmiIterator *records = deblock(layout, iterator, start);

    XmiReader *reader = g_new(XmiReader, 1);
    *reader =
        (XmiReader){.layout = layout, .top = records ? records : iterator, .blocks = iterator};
    return reader;
}

XmiReader *xmi_reader_new(const XmiBody *body, size_t first, size_t end)
{
    XmiReader *reader = xmi_reader_new_at(body->layout, xmi_body_part(body, first).mark,
                                          xmi_body_part(body, end).reach);
    reader->body = body;
    reader->part = first;
    reader->end_part = end;
    return reader;
}

XmiReader *xmi_reader_new_whole(const XmiBody *body)
{
    return xmi_reader_new(body, 0, xmi_body_part_count(body));
}

/* The count of records is known, so the iterators must not end. */
static bool take_item(XmiReader *reader, XmiSpan *item, GError **error)
{
    XmiStep step = xmi_iterator_next(reader->top, item, error);
    if (step == XMI_STEP_END)
        return xmi_fail_changed(error);
    return step == XMI_STEP_ITEM;
}

static bool take_run(XmiReader *reader, XmiRun *run, GError **error)
{
    const XmiDcb *dcb = &reader->layout->dcb;
    XmiSpan item = reader->rest;
    for (bool has_record = item.size > 0; !has_record;
         has_record = item.size > 0 || !xmi_dcb_is_fixed(dcb)) {
        if (!take_item(reader, &item, error))
            return false;
    }
    *run = xmi_deblock_take(dcb, &item, reader->records_left);
    reader->rest = item;
    reader->records_left -= run->count;
    return true;
}

/* Fixed records that arrive one by one are joined, so that the kernels get long runs. */
static bool extend_run(XmiReader *reader, XmiRun *run, GError **error)
{
    if (!reader->batch)
        reader->batch = g_malloc(BATCH_SIZE);
    xmi_span_copy(xmi_span(run->data, run->length), reader->batch);
    run->data = reader->batch;
    while (reader->records_left > 0 && (run->count + 1) * run->length <= BATCH_SIZE) {
        if (!take_item(reader, &reader->rest, error))
            return false;
        if (reader->rest.size != run->length)
            break;
        xmi_span_copy(reader->rest, reader->batch + run->count++ * run->length);
        reader->rest.size = 0;
        reader->records_left--;
    }
    return true;
}

XmiStep xmi_reader_next(XmiReader *reader, XmiRun *run, GError **error)
{
    const XmiDcb *dcb = &reader->layout->dcb;
    for (; reader->records_left == 0; reader->part++) {
        if (reader->part == reader->end_part)
            return XMI_STEP_END;
        reader->records_left = xmi_body_part(reader->body, reader->part + 1).records -
                               xmi_body_part(reader->body, reader->part).records;
    }
    if (!take_run(reader, run, error))
        return XMI_STEP_FAIL;
    bool is_single = xmi_dcb_is_fixed(dcb) && run->count == 1 && run->length == dcb->lrecl &&
                     run->length <= BATCH_SIZE / 2 && reader->rest.size == 0;
    return !is_single || extend_run(reader, run, error) ? XMI_STEP_ITEM : XMI_STEP_FAIL;
}

XmiIterator *xmi_reader_blocks(XmiReader *reader)
{
    return reader->blocks;
}

XmiIterator *xmi_reader_items(XmiReader *reader)
{
    return reader->top;
}

void xmi_reader_free(XmiReader *reader)
{
    if (!reader)
        return;
    for (XmiIterator *iterator = reader->top, *below; iterator; iterator = below) {
        below = iterator->below;
        xmi_iterator_free(iterator);
    }
    g_free(reader->batch);
    g_free(reader);
}
