/* The patience diff: passages that each side has only once divide the work, and Myers's search does
 * what is left. It knows nothing of moves. */
#pragma once

#include "text/line_range.h"

/* Both set `pairs[new line]`, which was XMI_DIFF_NONE, to the old line for each that they find. */
void xmi_patience_pair(XmiLineRange old, XmiLineRange new, uint32_t *pairs);
/* Finds only the equal lines at both ends, and takes them off the ranges. */
void xmi_patience_pair_ends(XmiLineRange *old, XmiLineRange *new, uint32_t *pairs);
