#include "format/records/block.h"

#include "format/records/rdw.h"

enum {
    MIN_SPANNED_BLOCK = 2 * XMI_WORD_SIZE + 1
};

void xmi_blocker_flush(XmiBlocker *self)
{
    if (self->block->len == 0)
        return;
    if (xmi_dcb_is_variable(&self->dcb))
        xmi_rdw_put(self->block->data, self->block->len - XMI_WORD_SIZE);
    self->take(xmi_span_of(self->block), self->context);
    g_byte_array_set_size(self->block, 0);
}

/* A short record can only be the last of its block. */
static void put_fixed(XmiBlocker *self, XmiSpan bytes)
{
    for (size_t done = 0; done < bytes.size;) {
        XmiSpan part = xmi_span_slice(bytes, done, self->limit - self->block->len);
        xmi_append(self->block, part);
        done += part.size;
        if (self->block->len == self->limit || self->block->len % self->dcb.lrecl != 0)
            xmi_blocker_flush(self);
    }
}

static void put_segment(XmiBlocker *self, XmiSpan data, uint8_t segment)
{
    uint8_t word[XMI_WORD_SIZE];
    if (!(self->dcb.recfm & XMI_RECFM_BLOCKED) ||
        self->block->len + sizeof word + data.size > self->limit)
        xmi_blocker_flush(self);
    if (self->block->len == 0)
        xmi_append_fill(self->block, XMI_WORD_SIZE, 0);
    xmi_rdw_put(word, data.size);
    word[2] = segment;
    xmi_append(self->block, xmi_span(word, sizeof word));
    xmi_append(self->block, data);
}

static void put_variable(XmiBlocker *self, XmiSpan record)
{
    size_t room = (self->dcb.recfm & XMI_RECFM_SPANNED ? self->limit : XMI_MAX_BLKSIZE) -
                  2 * (size_t)XMI_WORD_SIZE;
    size_t done = 0;
    do {
        XmiSpan data = xmi_span_slice(record, done, room);
        put_segment(self, data,
                    (done > 0 ? XMI_SEGMENT_IS_CONTINUATION : 0) |
                        (done + data.size < record.size ? XMI_SEGMENT_IS_CONTINUED : 0));
        done += data.size;
    } while (done < record.size);
}

static void put_run(XmiRunSink *sink, XmiRun run)
{
    XmiBlocker *self = (XmiBlocker *)sink;
    XmiSpan bytes = xmi_span(run.data, run.length * run.count);
    if (xmi_dcb_is_fixed(&self->dcb)) {
        put_fixed(self, bytes);
        return;
    }
    for (size_t i = 0; i < run.count; i++) {
        XmiSpan record = xmi_span_slice(bytes, i * run.length, run.length);
        if (xmi_dcb_is_variable(&self->dcb))
            put_variable(self, record);
        else if (record.size > 0)
            self->take(record, self->context);
    }
}

XmiBlocker xmi_blocker(const XmiDcb *dcb, XmiBlockFunc take, void *context)
{
    size_t limit =
        dcb->blksize > 0 ? MIN(dcb->blksize, XMI_MAX_UNSPANNED_BLOCK) : XMI_MAX_UNSPANNED_BLOCK;
    if (xmi_dcb_is_fixed(dcb))
        limit = xmi_dcb_blksize_within(dcb, (uint32_t)limit);
    else
        limit = MAX(limit, MIN_SPANNED_BLOCK);
    return (XmiBlocker){{put_run}, *dcb, limit, g_byte_array_new(), take, context};
}

void xmi_blocker_clear(XmiBlocker *self)
{
    g_clear_pointer(&self->block, g_byte_array_unref);
}
