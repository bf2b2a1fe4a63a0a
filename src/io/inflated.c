#include "io/inflated.h"

#include "io/spill.h"

enum {
    MEMORY_ALLOWANCE = 8 << 20,
    SPILL_MIN_STREAMS = 20 /* kept whatever their size: more than one chain of nested archives */
};

typedef struct {
    XmiSource source;
    XmiInflateFunc inflate;
    void *stream;
    GMutex lock; /* held while the content is made, read or dropped */
    bool is_paid;
    GError *failure;
    uint8_t *memory;
    XmiSpill spill;
    GList link; /* it has data once the spill is whole */
} InflatedSource;

struct XmiInflation {
    InflatedSource *source;
    uint64_t size;
};

static struct {
    GMutex lock;
    uint64_t in_memory;
    GQueue spilled; /* least recently used first */
} cache;

/* Needs the cache's lock. */
static void drop(InflatedSource *self)
{
    if (self->memory)
        cache.in_memory -= self->source.size;
    g_clear_pointer(&self->memory, g_free);
    if (self->link.data)
        g_queue_unlink(&cache.spilled, &self->link);
    self->link.data = NULL;
    xmi_spill_clear(&self->spill);
}

static void mark_used(InflatedSource *self)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
    if (self->link.data)
        g_queue_unlink(&cache.spilled, &self->link);
    self->link.data = self;
    g_queue_push_tail_link(&cache.spilled, &self->link);
    while (xmi_spill_is_full() && cache.spilled.length > SPILL_MIN_STREAMS) {
        InflatedSource *oldest = cache.spilled.head->data;
        if (!g_mutex_trylock(&oldest->lock))
            break;
        drop(oldest);
        g_mutex_unlock(&oldest->lock);
    }
}

static bool fail_size(GError **error)
{
    return xmi_fail(error, XMI_ERROR_DAMAGED, "does not inflate to its stated size");
}

bool xmi_inflation_put(XmiInflation *inflation, XmiSpan bytes, GError **error)
{
    InflatedSource *self = inflation->source;
    if (bytes.size > self->source.size - inflation->size)
        return fail_size(error);
    if (!self->is_paid && !xmi_source_charge(&self->source, bytes.size, error))
        return false;
    if (self->memory)
        xmi_span_copy(bytes, self->memory + inflation->size);
    inflation->size += bytes.size;
    return self->memory || xmi_spill_append(&self->spill, bytes, error);
}

static void make_room(InflatedSource *self)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
    if (self->source.size <= MEMORY_ALLOWANCE - cache.in_memory) {
        self->memory = g_malloc(self->source.size + 1);
        cache.in_memory += self->source.size;
    }
}

static bool run_inflation(InflatedSource *self, GError **error)
{
    XmiInflation inflation = {self, 0};
    bool is_sized = self->source.size != XMI_SIZE_UNKNOWN;
    if (is_sized && !self->is_paid) {
        if (!xmi_source_charge(&self->source, self->source.size, error))
            return false;
        self->is_paid = true;
    }
    make_room(self);
    if (!self->inflate(self->stream, &inflation, error))
        return false;
    if (is_sized && inflation.size != self->source.size)
        return fail_size(error);
    if (!is_sized)
        self->source.size = inflation.size;
    self->is_paid = true;
    return true;
}

static bool fill(InflatedSource *self, GError **error)
{
    if (self->failure)
        return xmi_fail_copy(error, self->failure);
    g_autoptr(GError) failure = NULL;
    if (!self->memory && !self->link.data && !run_inflation(self, &failure)) {
        g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
        drop(self);
        if (failure->domain == XMI_ERROR) /* a full disk, by contrast, may pass */
            self->failure = g_error_copy(failure);
        return xmi_fail_copy(error, failure);
    }
    if (!self->memory)
        mark_used(self);
    return true;
}

static bool inflated_read(XmiSource *source, uint64_t offset, void *buffer, size_t size,
                          GError **error)
{
    InflatedSource *self = (InflatedSource *)source;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (!fill(self, error))
        return false;
    if (!self->memory)
        return xmi_spill_read(&self->spill, offset, buffer, size, error);
    memcpy(buffer, self->memory + offset, size);
    return true;
}

static void inflated_clear(XmiSource *source)
{
    InflatedSource *self = (InflatedSource *)source;
    g_mutex_lock(&cache.lock);
    drop(self);
    g_mutex_unlock(&cache.lock);
    g_clear_error(&self->failure);
    g_mutex_clear(&self->lock);
}

XmiSource *xmi_inflated_new(XmiSource *packed, uint64_t size, XmiInflateFunc inflate, void *stream,
                            GError **error)
{
    static const XmiSourceClass class = {inflated_read, inflated_clear};
    InflatedSource *self = g_new0(InflatedSource, 1);
    self->source = (XmiSource){&class, size, packed->budget};
    self->inflate = inflate;
    self->stream = stream;
    g_mutex_init(&self->lock);
    if (size == XMI_SIZE_UNKNOWN && !fill(self, error)) {
        xmi_source_free(&self->source);
        return NULL;
    }
    return &self->source;
}
