/* Takes blocks apart into records, for every format: the reverse of block.h. A block of RECFM U is
 * one record. */
#pragma once

#include "format/records/dcb.h"
#include "format/records/iterator.h"

typedef enum {
    XMI_BLOCKING_NONE, /* the items are records already, or fixed-length blocks */
    XMI_BLOCKING_IBM,  /* variable blocks */
    /* ANSI's have no descriptor word, and a record's length is four ASCII digits. */
    XMI_BLOCKING_ANSI,        /* format D */
    XMI_BLOCKING_ANSI_SPANNED /* format S: one more digit before those tells the segment */
} XmiBlocking;

enum {
    XMI_ANSI_PADDING = '^'
};

/* The records in the blocks of `below`. */
XmiIterator *xmi_variable_iterator(XmiIterator *below, XmiLevel level, XmiMark start,
                                   XmiBlocking blocking);
/* Makes it pass over the rest of a spanned record, if that comes next. */
void xmi_variable_resync(XmiIterator *iterator);

/* `count` records of one length, back to back. */
typedef struct {
    const uint8_t *data;
    size_t length, count;
} XmiRun;

/* How many records an item holds: a block of fixed ones, or one of any other kind. */
static inline size_t xmi_deblock_count(const XmiDcb *dcb, XmiSpan item)
{
    if (!xmi_dcb_is_fixed(dcb) || item.size == dcb->lrecl)
        return 1;
    return (item.size + dcb->lrecl - 1) / dcb->lrecl;
}

/* Takes up to `most` of them from the item. */
static inline XmiRun xmi_deblock_take(const XmiDcb *dcb, XmiSpan *item, uint64_t most)
{
    XmiRun run = {item->data, item->size, 1};
    if (xmi_dcb_is_fixed(dcb) && item->size > dcb->lrecl)
        run = (XmiRun){item->data, dcb->lrecl, MIN(item->size / dcb->lrecl, most)};
    *item = xmi_span_slice(*item, run.length * run.count, item->size);
    return run;
}
