#include "io/chunk_cache.h"

enum {
    ALLOWANCE = 4 << 20,
    MAX_SPARES = 8,
    OVERHEAD = 256 /* of a chunk, so that tiny ones count too */
};

typedef struct {
    XmiChunkCache *owner;
    uint64_t offset;
    GBytes *bytes;
    GList link;
} Chunk;

static GQueue by_use; /* least recent first */
static size_t used;

/* Buffers are used again. Freed, they would pile up in the malloc arena of each thread in turn. */
static struct {
    GMutex lock;
    void *buffers[MAX_SPARES];
    size_t count;
} spares;

static void recycle(void *buffer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&spares.lock);
    if (spares.count < MAX_SPARES)
        spares.buffers[spares.count++] = buffer;
    else
        g_free(buffer);
}

GBytes *xmi_chunk_new(uint8_t **buffer)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&spares.lock);
    *buffer = spares.count > 0 ? spares.buffers[--spares.count] : g_malloc(XMI_CHUNK_SIZE);
    return g_bytes_new_with_free_func(*buffer, XMI_CHUNK_SIZE, recycle, *buffer);
}

static void drop(Chunk *chunk)
{
    used -= g_bytes_get_size(chunk->bytes) + OVERHEAD;
    g_queue_unlink(&by_use, &chunk->link);
    chunk->owner->chunks = g_slist_remove(chunk->owner->chunks, chunk);
    g_bytes_unref(chunk->bytes);
    g_free(chunk);
}

GBytes *xmi_chunk_cache_find(XmiChunkCache *cache, uint64_t offset)
{
    for (const GSList *each = cache->chunks; each; each = each->next) {
        Chunk *chunk = each->data;
        if (chunk->offset == offset) {
            g_queue_unlink(&by_use, &chunk->link);
            g_queue_push_tail_link(&by_use, &chunk->link);
            return g_bytes_ref(chunk->bytes);
        }
    }
    return NULL;
}

void xmi_chunk_cache_add(XmiChunkCache *cache, uint64_t offset, GBytes *bytes)
{
    g_autoptr(GBytes) kept = xmi_chunk_cache_find(cache, offset);
    if (kept)
        return;
    Chunk *chunk = g_new(Chunk, 1);
    *chunk = (Chunk){cache, offset, g_bytes_ref(bytes), {.data = chunk}};
    cache->chunks = g_slist_prepend(cache->chunks, chunk);
    g_queue_push_tail_link(&by_use, &chunk->link);
    used += g_bytes_get_size(bytes) + OVERHEAD;
    while (used > ALLOWANCE)
        drop(g_queue_peek_head(&by_use));
}

void xmi_chunk_cache_clear(XmiChunkCache *cache)
{
    while (cache->chunks)
        drop(cache->chunks->data);
}
