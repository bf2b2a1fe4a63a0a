/* Counts how often each passage of some lines stands on the two sides of a diff. */
#pragma once

#include "text/line_range.h"

typedef struct {
    uint64_t key;
    uint32_t old;                  /* where the old side has it first */
    uint16_t old_count, new_count; /* 2 stands for more too */
} XmiPassage;

/* GHashTable would take an allocation for each of millions of 64-bit keys. */
typedef struct {
    XmiPassage *slots;
    size_t size;
    uint32_t width; /* of a passage, in lines */
} XmiCensus;

/* Passages that the old side lacks are not counted, nor those that start at an old line to `skip`,
 * which may be NULL. */
XmiCensus xmi_census_take(XmiLineRange old, XmiLineRange new, uint32_t width, const bool *skip);

/* The passage that starts at this line of either side. */
XmiPassage *xmi_census_find(const XmiCensus *census, XmiLineRange side, uint32_t line);

static inline bool xmi_passage_is_unique(const XmiPassage *passage)
{
    return passage->old_count == 1 && passage->new_count == 1;
}

static inline void xmi_census_clear(XmiCensus *census)
{
    g_free(census->slots);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiCensus, xmi_census_clear)
