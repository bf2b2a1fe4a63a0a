/* Gathers records into the blocks of a data set: the reverse of reading a body. */
#pragma once

#include "format/records/body.h"

typedef void (*XmiBlockFunc)(XmiSpan block, void *context);

typedef struct {
    XmiRunSink sink;
    XmiDcb dcb;
    size_t limit;
    GByteArray *block;
    XmiBlockFunc take;
    void *context;
} XmiBlocker;

XmiBlocker xmi_blocker(const XmiDcb *dcb, XmiBlockFunc take, void *context);
/* Hands over the last, short block. The blocker can then take another member's records. */
void xmi_blocker_flush(XmiBlocker *blocker);
void xmi_blocker_clear(XmiBlocker *blocker);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiBlocker, xmi_blocker_clear)
