#include "text/census.h"

enum {
    MANY = 2
};

static uint64_t key_at(XmiLineRange range, uint32_t line, uint32_t width)
{
    uint64_t key = 0;
    for (uint32_t i = 0; i < width; i++)
        key = ((key ^ key >> 29) + range.digests[line + i] + 1) * UINT64_C(0x9E3779B97F4A7C15);
    return key;
}

XmiPassage *xmi_census_find(const XmiCensus *census, XmiLineRange side, uint32_t line)
{
    uint64_t key = key_at(side, line, census->width);
    for (size_t i = (size_t)((key >> 20) % census->size);; i = (i + 1) % census->size) {
        XmiPassage *slot = &census->slots[i];
        if (slot->old_count == 0 || slot->key == key) {
            slot->key = key;
            return slot;
        }
    }
}

XmiCensus xmi_census_take(XmiLineRange old, XmiLineRange new, uint32_t width, const bool *skip)
{
    size_t size = (size_t)xmi_line_range_count(old) + xmi_line_range_count(old) / 2 + 1;
    XmiCensus census = {g_new0(XmiPassage, size), size, width};
    for (uint32_t line = old.first; old.end - line >= width; line++) {
        XmiPassage *passage = skip && skip[line] ? NULL : xmi_census_find(&census, old, line);
        if (passage && passage->old_count < MANY && passage->old_count++ == 0)
            passage->old = line;
    }
    for (uint32_t line = new.first; new.end - line >= width; line++) {
        XmiPassage *passage = xmi_census_find(&census, new, line);
        if (passage->old_count > 0 && passage->new_count < MANY)
            passage->new_count++;
    }
    return census;
}
