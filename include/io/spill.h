/* Bytes kept on disk, in one unlinked temporary file that all spills share.
 * A spill serves one thread at a time. */
#pragma once

#include "io/cursor.h"
#include "io/error.h"

/* It starts zeroed. */
typedef struct {
    GArray *pages;
    uint64_t size;
} XmiSpill;

/* After a failure, `size` counts what is kept of the bytes. */
bool xmi_spill_append(XmiSpill *spill, XmiSpan bytes, GError **error);
/* The bytes must lie within the spill. */
bool xmi_spill_read(const XmiSpill *spill, uint64_t offset, void *buffer, size_t size,
                    GError **error);
void xmi_spill_clear(XmiSpill *spill);

/* Whether all spills together have used up their allowance. Nothing but their users enforces it. */
bool xmi_spill_is_full(void);
