#include "format/libarchive.h"

#include <dlfcn.h>

enum {
    /* A tar file's headers are small and far apart, and damage is placed no closer than this. */
    STEP = 4096
};

XmiLibarchiveCalls xmi_la;

/* Returns why it cannot be used, or NULL. Every release since 3.1 has had this name. */
static void *load(void *unused G_GNUC_UNUSED)
{
#define SLOT(name) {"archive_" #name, &xmi_la.name},
    static const struct {
        const char *name;
        void *pointer;
    } slots[] = {XMI_LIBARCHIVE_CALLS(SLOT)};
    void *library = dlopen("libarchive.so.13", RTLD_NOW);
    void *call = library;
    for (size_t i = 0; call && i < G_N_ELEMENTS(slots); i++) {
        call = dlsym(library, slots[i].name);
        memcpy(slots[i].pointer, &call, sizeof call);
    }
    return call ? NULL : g_strdup(dlerror());
}

bool xmi_libarchive_load(GError **error)
{
    static GOnce once = G_ONCE_INIT;
    const char *failure = g_once(&once, load, NULL);
    return !failure || xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                                "needs libarchive, which cannot be loaded (%s); install the "
                                "package libarchive13 or libarchive",
                                failure);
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
