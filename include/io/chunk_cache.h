/* Pieces of decoded streams that were used lately. All streams share one allowance of memory, from
 * which the least recently used piece is dropped. The caller serializes the calls on caches. */
#pragma once

#include "io/cursor.h"

enum {
    XMI_CHUNK_SIZE = 128 * 1024
};

/* One stream's share. It starts zeroed. */
typedef struct {
    GSList *chunks;
} XmiChunkCache;

/* XMI_CHUNK_SIZE bytes, which the caller fills through *buffer. */
GBytes *xmi_chunk_new(uint8_t **buffer);

/* A new reference to the chunk that starts at `offset`, or NULL. */
GBytes *xmi_chunk_cache_find(XmiChunkCache *cache, uint64_t offset);
void xmi_chunk_cache_add(XmiChunkCache *cache, uint64_t offset, GBytes *bytes);
void xmi_chunk_cache_clear(XmiChunkCache *cache);
