/* AWS and HET tape images at their lowest layer: blocks in chunks, perhaps compressed. */
#pragma once

#include "format/records/iterator.h"

/* A carrier of a tape file's blocks. It ends at a tape mark, and can then go on to the next file.
 */
XmiFeed *xmi_chunks_feed(XmiSource *source, uint64_t offset, uint64_t hint);

/* The same for the first pass over a tape, which pays the budget for what it inflates. */
XmiFeed *xmi_chunks_feed_paying(XmiSource *source);

/* Whether the feed has ended at the end of the image rather than at a tape mark. */
bool xmi_chunks_at_end(const XmiFeed *feed);

/* How many blocks it has yielded. */
uint64_t xmi_chunks_count(const XmiFeed *feed);

/* The next block, which the feed will yield again. */
XmiStep xmi_chunks_peek(XmiFeed *feed, XmiSpan *block, GError **error);

bool xmi_chunks_match(XmiSpan head);
