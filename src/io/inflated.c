#include "io/inflated.h"

#include <errno.h>
#include <fcntl.h>

#include "io/fd.h"

enum {
    MEMORY_ALLOWANCE = 8 << 20,
    SPILL_ALLOWANCE = 1 << 30,
    SPILL_MIN_STREAMS = 20, /* kept whatever their size: more than one chain of nested archives */
    SPILL_PAGE = 1 << 20
};

/* Streams are inflated side by side, even one inside another, so a spilled one is a list of
 * pages. Each takes SPILL_PAGE of the file's offsets, but only its bytes on the disk. */
typedef struct {
    XmiSource source;
    XmiInflateFunc inflate;
    void *stream;
    GMutex lock; /* held while the content is made, read or dropped */
    bool is_paid;
    GError *failure;
    uint8_t *memory;
    GArray *pages;
    GList link;
} InflatedSource;

struct XmiInflation {
    InflatedSource *source;
    uint64_t size;
};

static struct {
    GMutex lock;
    uint64_t in_memory, on_disk;
    int fd;
    uint32_t page_count;
    GArray *free_pages;
    GQueue spilled; /* least recently used first */
} cache = {.fd = -1};

static bool take_page(InflatedSource *self, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
    if (cache.fd < 0) {
        cache.fd = xmi_fd_temporary(error);
        if (cache.fd < 0)
            return false;
        cache.free_pages = g_array_new(false, false, sizeof(uint32_t));
    }
    uint32_t page = cache.page_count;
    if (cache.free_pages->len > 0) {
        page = g_array_index(cache.free_pages, uint32_t, cache.free_pages->len - 1);
        g_array_set_size(cache.free_pages, cache.free_pages->len - 1);
    } else {
        cache.page_count++;
    }
    g_array_append_val(self->pages, page);
    return true;
}

static uint64_t spill_offset(const InflatedSource *self, uint64_t offset)
{
    uint64_t page = g_array_index(self->pages, uint32_t, offset / SPILL_PAGE);
    return page * SPILL_PAGE + offset % SPILL_PAGE;
}

/* Needs the cache's lock. */
static void drop(InflatedSource *self)
{
    if (self->memory)
        cache.in_memory -= self->source.size;
    g_clear_pointer(&self->memory, g_free);
    if (self->link.data) {
        g_queue_unlink(&cache.spilled, &self->link);
        cache.on_disk -= self->source.size;
        self->link.data = NULL;
    }
    for (guint i = 0; self->pages && i < self->pages->len; i++) {
        fallocate(cache.fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                  (off_t)spill_offset(self, (uint64_t)i * SPILL_PAGE), SPILL_PAGE);
        g_array_append_val(cache.free_pages, g_array_index(self->pages, uint32_t, i));
    }
    g_clear_pointer(&self->pages, g_array_unref);
}

static void mark_used(InflatedSource *self)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
    if (self->link.data)
        g_queue_unlink(&cache.spilled, &self->link);
    else
        cache.on_disk += self->source.size;
    self->link.data = self;
    g_queue_push_tail_link(&cache.spilled, &self->link);
    while (cache.on_disk > SPILL_ALLOWANCE && cache.spilled.length > SPILL_MIN_STREAMS) {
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
    if (self->memory) {
        xmi_span_copy(bytes, self->memory + inflation->size);
        inflation->size += bytes.size;
        return true;
    }
    for (size_t done = 0; done < bytes.size;) {
        size_t within = inflation->size % SPILL_PAGE;
        XmiSpan part = xmi_span_slice(bytes, done, SPILL_PAGE - within);
        if (within == 0 && !take_page(self, error))
            return false;
        if (!xmi_fd_write(cache.fd, spill_offset(self, inflation->size), part))
            return xmi_fail_errno(error, errno, "cannot keep inflated data in a temporary file");
        inflation->size += part.size;
        done += part.size;
    }
    return true;
}

static void make_room(InflatedSource *self)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
    if (self->source.size <= MEMORY_ALLOWANCE - cache.in_memory) {
        self->memory = g_malloc(self->source.size + 1);
        cache.in_memory += self->source.size;
    } else {
        self->pages = g_array_new(false, false, sizeof(uint32_t));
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
    if (!self->memory && !self->pages && !run_inflation(self, &failure)) {
        g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&cache.lock);
        drop(self);
        if (failure->domain == XMI_ERROR) /* a full disk, by contrast, may pass */
            self->failure = g_error_copy(failure);
        return xmi_fail_copy(error, failure);
    }
    if (self->pages)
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
    if (self->memory) {
        memcpy(buffer, self->memory + offset, size);
        return true;
    }
    for (size_t done = 0; done < size;) {
        size_t part = MIN(size - done, SPILL_PAGE - (offset + done) % SPILL_PAGE);
        if (xmi_fd_read(cache.fd, spill_offset(self, offset + done), (char *)buffer + done, part) !=
            (ssize_t)part)
            return xmi_fail_errno(error, EIO, "cannot read the temporary file");
        done += part;
    }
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
