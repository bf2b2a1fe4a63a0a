/* AWS and HET tape images at their lowest layer: blocks in chunks, perhaps compressed. */
#pragma once

#include "format/records/iterator.h"

/* A carrier of a tape file's blocks. It ends at a tape mark, and can go on to the next file. */
XmiIterator *xmi_aws_iterator(XmiSource *source, uint64_t offset, uint64_t hint);

/* The same for the first pass over a tape, which pays the budget for what it inflates. */
XmiIterator *xmi_aws_iterator_paying(XmiSource *source);

/* Whether the iterator has ended at the end of the image rather than at a tape mark. */
bool xmi_aws_at_end(const XmiIterator *iterator);

/* How many blocks it has yielded. */
uint64_t xmi_aws_count(const XmiIterator *iterator);

/* The next block, which the iterator will yield again. */
XmiStep xmi_aws_peek(XmiIterator *iterator, XmiSpan *block, GError **error);
