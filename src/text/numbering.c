#include "text/numbering.h"

#include <stdbool.h>

#include "text/diff.h"

enum {
    USUAL_INCREMENT = 100,
    PAST_LAST_NUMBER = 100000000
};

/* The numbers between two old lines that are kept: `low` and `high` are those lines' own. */
typedef struct {
    uint32_t low, high;
    const uint32_t *freed; /* those of the old lines between them */
    size_t freed_count;
} Gap;

/* The roundest step in which so many numbers fit between two others, or 0. */
static uint32_t step_between(uint32_t low, uint32_t high, size_t count)
{
    uint32_t step = USUAL_INCREMENT;
    while (step > 0 && low + (uint64_t)step * count >= high)
        step /= 10;
    return step;
}

uint32_t xmi_numbering_after(uint32_t last)
{
    return last + step_between(last, PAST_LAST_NUMBER, 1);
}

/* The gap ends at the next kept line of the old text, wherever that is now, so that no number is
 * given out which a moved line has taken along. */
static Gap gap_at(const GArray *old_numbers, const bool *is_kept, size_t first)
{
    const uint32_t *numbers = (const void *)old_numbers->data;
    size_t end = first;
    while (end < old_numbers->len && !is_kept[end])
        end++;
    return (Gap){first > 0 ? numbers[first - 1] : 0,
                 end < old_numbers->len ? numbers[end] : PAST_LAST_NUMBER,
                 end > first ? numbers + first : NULL, end - first};
}

static void fill_gap(XmiNumbering *self, Gap gap, size_t first, size_t count)
{
    size_t reused = MIN(gap.freed_count, count);
    if (reused > 0 && reused < count &&
        step_between(gap.freed[reused - 1], gap.high, count - reused) == 0 &&
        step_between(gap.low, gap.high, count) > 0)
        reused = 0;
    uint32_t number = reused > 0 ? gap.freed[reused - 1] : gap.low;
    uint32_t step = step_between(number, gap.high, count - reused);
    for (size_t i = 0; i < reused; i++)
        self->numbers[first + i] = gap.freed[i];
    for (size_t line = first + reused; line < first + count; line++) {
        if (number + 1 < gap.high)
            number += MAX(step, 1);
        else if (self->first_repeated == 0)
            self->first_repeated = line + 1;
        self->numbers[line] = number;
    }
}

XmiNumbering xmi_numbering_choose(const GArray *old_numbers, const uint32_t *pairs, size_t count)
{
    XmiNumbering self = {.numbers = g_new(uint32_t, count)};
    g_autofree bool *is_kept = g_new0(bool, old_numbers->len + 1);
    for (size_t line = 0; line < count; line++)
        if (pairs[line] != XMI_DIFF_NONE)
            is_kept[pairs[line]] = true;
    size_t next_old = 0;
    for (size_t line = 0, first = 0; line <= count; line++) {
        if (line < count && pairs[line] == XMI_DIFF_NONE)
            continue;
        if (line > first)
            fill_gap(&self, gap_at(old_numbers, is_kept, next_old), first, line - first);
        if (line == count)
            break;
        if (pairs[line] < next_old && self.first_out_of_order == 0)
            self.first_out_of_order = line + 1;
        self.numbers[line] = g_array_index(old_numbers, uint32_t, pairs[line]);
        next_old = pairs[line] + 1;
        first = line + 1;
    }
    return self;
}
