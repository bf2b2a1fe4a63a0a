/* The inner loops of translation, in a portable form and, where the processor has it, in AVX2.
 * None reads or writes outside the bytes that it is given. */
#pragma once

#include "format/records/body.h"

/* Laid out for a vector lookup: the low four bits and the top bit choose a byte, the rest a bit. */
typedef struct {
    uint8_t rows[32];
} XmiByteSet;

static inline void xmi_byte_set_add(XmiByteSet *set, uint8_t byte)
{
    set->rows[(byte >> 7) * 16 + (byte & 15)] |= (uint8_t)(1 << (byte >> 4 & 7));
}

static inline bool xmi_byte_set_has(const XmiByteSet *set, uint8_t byte)
{
    return set->rows[(byte >> 7) * 16 + (byte & 15)] >> (byte >> 4 & 7) & 1;
}

/* The first `width` bytes of each record in a run, without their trailing `blank`s. */
typedef struct {
    XmiRun run;
    size_t width;
    uint8_t blank;
} XmiTrimming;

typedef struct {
    const char *name;
    /* The index of the first byte that is not in the set, or the size. */
    size_t (*find_outside)(const XmiByteSet *set, XmiSpan bytes);
    /* `target` may be the bytes themselves. */
    void (*translate)(const uint8_t table[256], XmiSpan bytes, uint8_t *target);
    /* The trimmed records' total size. */
    size_t (*measure)(const XmiTrimming *records);
    /* Writes each trimmed record and an `end` after it, and returns the size.
     * `target` has room for (width + 1) bytes a record. */
    size_t (*pack)(const XmiTrimming *records, uint8_t end, uint8_t *target);
} XmiKernels;

extern const XmiKernels xmi_kernels_portable;

/* NULL on a processor without it. */
const XmiKernels *xmi_kernels_avx2(void);

/* The fastest that this processor can run. */
static inline const XmiKernels *xmi_kernels(void)
{
    const XmiKernels *avx2 = xmi_kernels_avx2();
    return avx2 ? avx2 : &xmi_kernels_portable;
}
