/* Records that lie in a stream of bytes without blocks, as they come out of a decoder. */
#pragma once

#include "format/records/iterator.h"

typedef enum {
    XMI_FRAMED_NOT,
    XMI_FRAMED_FIXED,   /* end to end */
    XMI_FRAMED_COUNTED, /* each behind its length in two bytes; a length of 0 ends them */
    XMI_FRAMED_MARKED   /* each before a mark */
} XmiFramingKind;

/* Among marked records this byte is followed by one of the other two. Real data seldom has it. */
enum {
    XMI_ESCAPE = 0xFD,
    XMI_ESCAPED_MARK = 0,
    XMI_ESCAPED_SELF = 1
};

typedef struct {
    XmiFramingKind kind;
    uint32_t length;    /* of each fixed record, or the most for any other */
    uint32_t count;     /* the most records that there are; 0 if only the stream tells */
    bool may_end_short; /* the last fixed record */
} XmiFraming;

/* A carrier of such records, fixed ones in blocks. It cannot recover from a fault.
 * `source` may be a decoded one that is not finished. */
XmiIterator *xmi_framed_iterator(XmiSource *source, XmiFraming framing, uint64_t offset,
                                 uint64_t hint);
