#include "format/libarchive.h"

enum {
    /* A tar file's headers are small and far apart, and damage is placed no closer than this. */
    STEP = 4096
};

XmiLibarchive xmi_libarchive(XmiSource *source, uint64_t start, uint64_t end)
{
    /* With a hint that lies behind it, the window fetches little more than is asked for. */
    return (XmiLibarchive){.reader = archive_read_new(),
                           .window = xmi_window(source, 0),
                           .position = start,
                           .end = end};
}

void xmi_libarchive_clear(XmiLibarchive *self)
{
    archive_read_free(self->reader);
    xmi_window_clear(&self->window);
    g_clear_error(&self->failure);
}

static la_ssize_t give(struct archive *reader G_GNUC_UNUSED, void *context, const void **data)
{
    XmiLibarchive *self = context;
    size_t size = (size_t)MIN(STEP, self->end - self->position);
    XmiSpan bytes;
    if (self->failure ||
        !xmi_window_get(&self->window, self->position, size, &bytes, &self->failure))
        return ARCHIVE_FATAL;
    *data = bytes.data;
    self->position += size;
    self->has_run_out = size == 0;
    return (la_ssize_t)size;
}

static la_int64_t skip(struct archive *reader G_GNUC_UNUSED, void *context, la_int64_t wanted)
{
    XmiLibarchive *self = context;
    uint64_t size = MIN((uint64_t)MAX(wanted, 0), self->end - self->position);
    self->position += size;
    return (la_int64_t)size;
}

bool xmi_libarchive_open(XmiLibarchive *self)
{
    return archive_read_open2(self->reader, self, NULL, give, skip, NULL) == ARCHIVE_OK;
}
