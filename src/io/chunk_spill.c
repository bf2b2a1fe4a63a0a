#include "io/chunk_spill.h"

#include "io/chunk_cache.h"

enum {
    SPILL_START = 8 * XMI_CHUNK_SIZE /* so that small streams need no file */
};

bool xmi_chunk_spill_offer(XmiChunkSpill *self, uint64_t offset, XmiSpan bytes)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (offset != SPILL_START + self->spill.size || bytes.size < XMI_CHUNK_SIZE ||
        xmi_spill_is_full())
        return false;
    if (!xmi_spill_append(&self->spill, bytes, NULL))
        xmi_spill_clear(&self->spill);
    return self->spill.size > 0;
}

GBytes *xmi_chunk_spill_find(XmiChunkSpill *self, uint64_t offset)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    if (offset < SPILL_START || offset >= SPILL_START + self->spill.size)
        return NULL;
    uint8_t *buffer;
    g_autoptr(GBytes) chunk = xmi_chunk_new(&buffer);
    return xmi_spill_read(&self->spill, offset - SPILL_START, buffer, XMI_CHUNK_SIZE, NULL)
               ? g_steal_pointer(&chunk)
               : NULL;
}

void xmi_chunk_spill_clear(XmiChunkSpill *self)
{
    xmi_spill_clear(&self->spill);
    g_mutex_clear(&self->lock);
}
