/* Finds the lines of an edited text that were there before. It sees only digests, and takes time
 * nearly in proportion to their count. */
#pragma once

#include "text/line_range.h"

enum {
    XMI_DIFF_BLANK = 0 /* the digest of an empty line, which alone is never taken to have moved */
};

/* For each new line, the index of the old line that it is, or XMI_DIFF_NONE. No old line is used
 * twice, and the indexes rise except where lines were moved. The counts are below XMI_DIFF_NONE. */
uint32_t *xmi_diff(const uint64_t *old, size_t old_count, const uint64_t *new, size_t new_count);
