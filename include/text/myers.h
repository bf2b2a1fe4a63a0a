/* Myers's search for the shortest edit, for the stretches that text/patience.h cannot divide. */
#pragma once

#include "text/line_range.h"

enum {
    /* Up to so many insertions and deletions the result is the best one. Past them, the search goes
     * on from the furthest point that it has reached, which keeps its time linear. */
    XMI_MYERS_REACH = 256
};

/* Sets `pairs[new line]` to the old line for each line that both have in the same order. */
void xmi_myers_pair(XmiLineRange old, XmiLineRange new, uint32_t *pairs);
