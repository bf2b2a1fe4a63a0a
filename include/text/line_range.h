/* What the parts of the diff share. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define XMI_DIFF_NONE UINT32_MAX

/* Some lines of one side of a diff. */
typedef struct {
    const uint64_t *digests; /* of the whole side */
    uint32_t first, end;
} XmiLineRange;

static inline uint32_t xmi_line_range_count(XmiLineRange range)
{
    return range.end - range.first;
}

/* For each of so many new lines, the old one that it is: none yet. */
static inline uint32_t *xmi_pairs_new(size_t count)
{
    uint32_t *pairs = g_new(uint32_t, count + 1);
    for (size_t i = 0; i <= count; i++)
        pairs[i] = XMI_DIFF_NONE;
    return pairs;
}
