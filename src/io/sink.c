#include "io/sink.h"

#include <errno.h>
#include <fcntl.h>

#include "io/fd.h"

enum {
    CAPACITY = 256 * 1024,
    WRITE_BEHIND_STEP = 4 * 1024 * 1024
};

struct XmiSink {
    int fd;
    int failure;
    bool write_behind;
    uint64_t start;   /* of the buffer, in the file */
    uint64_t started; /* the disk was told of all before this */
    size_t used;
    uint8_t buffer[CAPACITY];
};

XmiSink *xmi_sink_new(int fd, bool write_behind)
{
    XmiSink *sink = g_new(XmiSink, 1);
    memset(sink, 0, offsetof(XmiSink, buffer));
    sink->fd = fd;
    sink->write_behind = write_behind;
    return sink;
}

static void drain(XmiSink *sink)
{
    if (sink->fd >= 0 && !sink->failure &&
        !xmi_fd_write(sink->fd, sink->start, xmi_span(sink->buffer, sink->used)))
        sink->failure = errno;
    sink->start += sink->used;
    sink->used = 0;
    uint64_t whole = sink->start / WRITE_BEHIND_STEP * WRITE_BEHIND_STEP;
    if (sink->write_behind && whole > sink->started) {
        sync_file_range(sink->fd, (off_t)sink->started, (off_t)(whole - sink->started),
                        SYNC_FILE_RANGE_WRITE);
        sink->started = whole;
    }
}

uint8_t *xmi_sink_claim(XmiSink *sink, size_t size)
{
    g_assert(size <= XMI_SINK_MAX_CLAIM);
    if (size > CAPACITY - sink->used)
        drain(sink);
    sink->used += size;
    return sink->buffer + sink->used - size;
}

bool xmi_sink_copy(XmiSink *sink, XmiSource *source, uint64_t start, uint64_t end, GError **error)
{
    for (uint64_t offset = start; offset < end; offset += XMI_SINK_MAX_CLAIM) {
        size_t size = MIN(XMI_SINK_MAX_CLAIM, end - offset);
        if (!xmi_source_read(source, offset, xmi_sink_claim(sink, size), size, error))
            return false;
    }
    return true;
}

uint64_t xmi_sink_tell(const XmiSink *sink)
{
    return sink->start + sink->used;
}

void xmi_sink_seek(XmiSink *sink, uint64_t offset)
{
    drain(sink);
    sink->start = offset;
}

bool xmi_sink_flush(XmiSink *sink, GError **error)
{
    drain(sink);
    return !sink->failure || xmi_fail_errno(error, sink->failure, "cannot write");
}

void xmi_sink_free(XmiSink *sink)
{
    g_free(sink);
}
