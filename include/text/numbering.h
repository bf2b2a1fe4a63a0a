/* Sequence numbers for an edited text. A line that was there keeps its number, also if it was
 * moved, and so does one that takes another's place. Old lines are never renumbered, because that
 * would change records that were not edited. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef struct {
    uint32_t *numbers; /* one for each line; to be freed */
    /* The first line, counted from 1, that repeats a number for want of a free one, and the first
     * that a move has put out of order; or 0. */
    size_t first_repeated, first_out_of_order;
} XmiNumbering;

/* `old_numbers` holds uint32_t, and `pairs` is what xmi_diff() gave. */
XmiNumbering xmi_numbering_choose(const GArray *old_numbers, const uint32_t *pairs, size_t count);

/* The number for a line that is added after the last. */
uint32_t xmi_numbering_after(uint32_t last);
