#include "format/libarchive.h"

#include "io/shared_library.h"

enum {
    /* A tar file's headers are small and far apart, and damage is placed no closer than this. */
    STEP = 4096
};

XmiLibarchiveCalls xmi_la;

bool xmi_libarchive_load(GError **error)
{
#define SYMBOL(name) {"archive_" #name, &xmi_la.name},
    static const XmiSymbol symbols[] = {XMI_LIBARCHIVE_CALLS(SYMBOL)};
    /* Every release since 3.1 has had this soname. */
    static XmiSharedLibrary library = {.name = "libarchive",
                                       .packages = "libarchive13 or libarchive",
                                       .sonames = {"libarchive.so.13"},
                                       .symbols = symbols,
                                       .symbol_count = G_N_ELEMENTS(symbols),
                                       .once = G_ONCE_INIT};
    return xmi_shared_library_load(&library, error);
}

XmiLibarchive xmi_libarchive(XmiSource *source, uint64_t start, uint64_t end)
{
    /* With a hint that lies behind it, the window fetches little more than is asked for. */
    return (XmiLibarchive){.reader = xmi_la.read_new(),
                           .window = xmi_window(source, 0),
                           .position = start,
                           .end = end};
}

void xmi_libarchive_clear(XmiLibarchive *self)
{
    xmi_la.read_free(self->reader);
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
    return xmi_la.read_open2(self->reader, self, NULL, give, skip, NULL) == ARCHIVE_OK;
}
