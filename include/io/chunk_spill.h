/* The chunks of a decoded stream, kept on disk in order for as long as there is room. That only
 * saves time, so a failure is no error. Any thread may call. */
#pragma once

#include "io/spill.h"

/* It starts zeroed. */
typedef struct {
    GMutex lock;
    XmiSpill spill;
} XmiChunkSpill;

/* Whether the chunk that starts at `offset` was taken. */
bool xmi_chunk_spill_offer(XmiChunkSpill *spill, uint64_t offset, XmiSpan bytes);
/* A new copy of that chunk, or NULL. */
GBytes *xmi_chunk_spill_find(XmiChunkSpill *spill, uint64_t offset);
void xmi_chunk_spill_clear(XmiChunkSpill *spill);
