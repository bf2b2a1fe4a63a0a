#include "io/source.h"

#include "io/digest.h"

enum {
    FINGERPRINT_STEP = 256 * 1024
};

typedef struct {
    XmiSource source;
    XmiBudget budget;
    GBytes *bytes;
} BytesSource;

void xmi_budget_init(XmiBudget *budget, uint64_t file_size)
{
    uint64_t scaled = MIN(file_size, UINT64_MAX / XMI_EXPANSION_RATIO) * XMI_EXPANSION_RATIO;
    atomic_init(&budget->left, MAX(scaled, (uint64_t)XMI_EXPANSION_FLOOR_MIB << 20));
}

bool xmi_source_charge(XmiSource *source, uint64_t cost, GError **error)
{
    uint64_t left = atomic_load(&source->budget->left);
    while (cost <= left)
        if (atomic_compare_exchange_weak(&source->budget->left, &left, left - cost))
            return true;
    return xmi_fail(error, XMI_ERROR_LIMIT,
                    "expands past the limit of %d times the file's size or %d MiB, whichever is "
                    "more; if you trust it, unpack it first",
                    XMI_EXPANSION_RATIO, XMI_EXPANSION_FLOOR_MIB);
}

bool xmi_source_read(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error)
{
    if (offset > source->size || size > source->size - offset)
        return xmi_fail(error, XMI_ERROR_TRUNCATED, "the file ends too early");
    return size == 0 || source->class->read(source, offset, buffer, size, error);
}

char *xmi_source_fingerprint(XmiSource *source, GError **error)
{
    g_autoptr(XmiDigest) digest = xmi_digest_new();
    g_autofree uint8_t *buffer = g_malloc(FINGERPRINT_STEP);
    for (uint64_t offset = 0; offset < source->size; offset += FINGERPRINT_STEP) {
        size_t size = MIN(FINGERPRINT_STEP, source->size - offset);
        if (!xmi_source_read(source, offset, buffer, size, error))
            return NULL;
        xmi_digest_add(digest, xmi_span(buffer, size));
    }
    return xmi_digest_hex(digest);
}

static bool bytes_read(XmiSource *source, uint64_t offset, void *buffer, size_t size,
                       GError **error G_GNUC_UNUSED)
{
    const uint8_t *data = g_bytes_get_data(((BytesSource *)source)->bytes, NULL);
    memcpy(buffer, data + offset, size);
    return true;
}

static void bytes_clear(XmiSource *source)
{
    g_bytes_unref(((BytesSource *)source)->bytes);
}

XmiSource *xmi_source_new_bytes(GBytes *bytes)
{
    static const XmiSourceClass class = {bytes_read, bytes_clear};
    BytesSource *self = g_new0(BytesSource, 1);
    self->source = (XmiSource){&class, g_bytes_get_size(bytes), &self->budget};
    self->bytes = g_bytes_ref(bytes);
    xmi_budget_init(&self->budget, self->source.size);
    return &self->source;
}

void xmi_source_free(XmiSource *source)
{
    if (source && source->class->clear)
        source->class->clear(source);
    g_free(source);
}
