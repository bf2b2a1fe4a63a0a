/* Variable-length records: descriptor words, blocks and spanning. */
#pragma once

#include "format/records/iterator.h"

/* In the third byte of a spanned record's descriptor word. A middle segment has both. */
enum {
    XMI_SEGMENT_IS_CONTINUED = 0x01,
    XMI_SEGMENT_IS_CONTINUATION = 0x02
};

/* The records in the blocks of `below`. In ANSI's dialect (format D) a record's length is four
 * ASCII digits, and blocks have no descriptor word. */
XmiIterator *xmi_variable_iterator(XmiIterator *below, XmiLevel level, XmiMark start, bool is_ansi);

/* A carrier of records that each stand behind a record descriptor word, without blocks. */
XmiIterator *xmi_rdw_iterator(XmiSource *source, uint64_t offset, uint64_t hint);

/* Writes the four-byte descriptor word for `size` bytes of data. */
void xmi_variable_put_word(uint8_t *word, size_t size);
