/* Descriptor words, and files of records that each stand behind one, without blocks. */
#pragma once

#include "format/records/dcb.h"
#include "format/records/iterator.h"

/* In the third byte of a spanned record's descriptor word. A middle segment has both. */
enum {
    XMI_SEGMENT_IS_CONTINUED = 0x01,
    XMI_SEGMENT_IS_CONTINUATION = 0x02
};

/* Writes the four-byte descriptor word for `size` bytes of data. */
static inline void xmi_rdw_put(uint8_t *word, size_t size)
{
    xmi_put_number(word, 2, size + XMI_WORD_SIZE);
    xmi_put_number(word + 2, 2, 0);
}

/* Takes a record from behind its word. False if it is not there, or not whole. */
bool xmi_rdw_take(XmiCursor *cursor, XmiSpan *record);
/* A carrier of such records. */
XmiIterator *xmi_rdw_iterator(XmiSource *source, uint64_t offset, uint64_t hint);
/* A carrier of variable blocks that stand back to back. Each keeps its descriptor word. */
XmiIterator *xmi_bdw_iterator(XmiSource *source, uint64_t offset, uint64_t hint);
/* Lets either carrier end at the zeros or blanks that fill up a last card, and returns it. */
XmiIterator *xmi_rdw_allow_padding(XmiIterator *carrier);
