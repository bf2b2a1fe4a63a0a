#include "io/table_memory.h"

#include <glib.h>
#include <stdint.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20
};

/* The allocator maps so much memory anew, and does not touch it. */
void *xmi_table_memory(size_t count, size_t size)
{
    uint8_t *table = g_malloc0_n(count, size);
    size_t lead = (size_t)(-(uintptr_t)table % HUGE_PAGE);
    if (count * size >= lead + HUGE_PAGE)
        madvise(table + lead, (count * size - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
    return table;
}
