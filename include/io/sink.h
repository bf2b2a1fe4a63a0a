/* Buffered output to a file, able to go back and fill in a header.
 * The first failure is kept and later writes are dropped, so a writer tests once, at the end. */
#pragma once

#include "io/source.h"

typedef struct XmiSink XmiSink;

enum {
    XMI_SINK_DISCARD = -1,
    XMI_SINK_MAX_CLAIM = 64 * 1024
};

/* Borrows `fd`; XMI_SINK_DISCARD only counts. If the file is to be synced, `write_behind` starts
 * the disk early. */
XmiSink *xmi_sink_new(int fd, bool write_behind);

/* Room for the next `size` bytes, at most XMI_SINK_MAX_CLAIM, which the caller fills. */
uint8_t *xmi_sink_claim(XmiSink *sink, size_t size);
bool xmi_sink_copy(XmiSink *sink, XmiSource *source, uint64_t start, uint64_t end, GError **error);

uint64_t xmi_sink_tell(const XmiSink *sink);
void xmi_sink_seek(XmiSink *sink, uint64_t offset);

/* Writes what is buffered, and reports the first failure so far. */
bool xmi_sink_flush(XmiSink *sink, GError **error);

void xmi_sink_free(XmiSink *sink);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiSink, xmi_sink_free)
