/* Takes blocks apart into records, for every format: the reverse of block.h. A block of RECFM U is
 * one record. */
#pragma once

#include "format/records/dcb.h"
#include "format/records/iterator.h"

/* The records in the blocks of `below`. In ANSI's dialect (format D) a record's length is four
 * ASCII digits, and blocks have no descriptor word. */
XmiIterator *xmi_variable_iterator(XmiIterator *below, XmiLevel level, XmiMark start, bool is_ansi);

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
