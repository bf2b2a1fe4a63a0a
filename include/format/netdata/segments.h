/* NETDATA's lowest layer: records cut into segments of at most 255 bytes. */
#pragma once

#include "format/records/iterator.h"
#include "io/sink.h"

/* A carrier of data records. It ends before a control record. */
XmiIterator *xmi_segments_iterator(XmiSource *source, uint64_t offset, uint64_t hint);

/* Takes the control record before which the iterator has ended. Ends before a data record. */
XmiStep xmi_segments_control(XmiIterator *iterator, XmiSpan *record, GError **error);

/* The offset in `bytes` of the first segment that starts the control record `name`, or -1. */
ssize_t xmi_segments_find(XmiSpan bytes, const char *name);

void xmi_segments_write(XmiSink *sink, XmiSpan record, bool is_control);
