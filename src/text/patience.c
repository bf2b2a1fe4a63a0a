#include "text/patience.h"

#include "text/census.h"
#include "text/myers.h"

enum {
    MAX_DEPTH = 12,
    /* Where no line is unique, a passage of several may be. */
    WIDER = 6,
    MAX_WIDTH = WIDER * WIDER
};

void xmi_patience_pair_ends(XmiLineRange *old, XmiLineRange *new, uint32_t *pairs)
{
    while (xmi_line_range_count(*old) > 0 && xmi_line_range_count(*new) > 0 &&
           old->digests[old->first] == new->digests[new->first])
        pairs[new->first++] = old->first++;
    while (xmi_line_range_count(*old) > 0 && xmi_line_range_count(*new) > 0 &&
           old->digests[old->end - 1] == new->digests[new->end - 1])
        pairs[--new->end] = --old->end;
}

/* Pairs the first lines of the most unique passages that are in one order on both sides. */
static bool pair_anchors(XmiLineRange old, XmiLineRange new, uint32_t width, uint32_t *pairs)
{
    typedef struct {
        uint32_t old, new, before;
    } Anchor;
    g_auto(XmiCensus) census = xmi_census_take(old, new, width, NULL);
    g_autofree Anchor *anchors = g_new(Anchor, xmi_line_range_count(new));
    g_autofree uint32_t *tails =
        g_new(uint32_t, xmi_line_range_count(new)); /* of a chain of each length */
    uint32_t count = 0, longest = 0;
    for (uint32_t line = new.first; new.end - line >= width; line++) {
        const XmiPassage *passage = xmi_census_find(&census, new, line);
        uint32_t low = 0, high = longest;
        if (!xmi_passage_is_unique(passage) || old.digests[passage->old] != new.digests[line])
            continue;
        while (low < high) {
            uint32_t middle = low + (high - low) / 2;
            if (anchors[tails[middle]].old < passage->old)
                low = middle + 1;
            else
                high = middle;
        }
        anchors[count] = (Anchor){passage->old, line, low > 0 ? tails[low - 1] : XMI_DIFF_NONE};
        tails[low] = count++;
        longest = MAX(longest, low + 1);
    }
    for (uint32_t i = longest > 0 ? tails[longest - 1] : XMI_DIFF_NONE; i != XMI_DIFF_NONE;
         i = anchors[i].before)
        pairs[anchors[i].new] = anchors[i].old;
    return longest > 0;
}

/* Leaves in `lines` those that the other side has too, and returns their digests. */
static uint64_t *keep_common(const XmiCensus *census, XmiLineRange range, GArray *lines)
{
    uint64_t *digests = g_new(uint64_t, xmi_line_range_count(range));
    for (uint32_t line = range.first; line < range.end; line++) {
        if (xmi_census_find(census, range, line)->new_count > 0) {
            digests[lines->len] = range.digests[line];
            g_array_append_val(lines, line);
        }
    }
    return digests;
}

/* Lines that only one side has would use up the search's reach. */
static void pair_common(XmiLineRange old, XmiLineRange new, uint32_t *pairs)
{
    g_auto(XmiCensus) census = xmi_census_take(old, new, 1, NULL);
    g_autoptr(GArray) old_lines = g_array_new(false, false, sizeof(uint32_t));
    g_autoptr(GArray) new_lines = g_array_new(false, false, sizeof(uint32_t));
    g_autofree uint64_t *old_digests = keep_common(&census, old, old_lines);
    g_autofree uint64_t *new_digests = keep_common(&census, new, new_lines);
    g_autofree uint32_t *found = xmi_pairs_new(new_lines->len);
    xmi_myers_pair((XmiLineRange){old_digests, 0, old_lines->len},
                   (XmiLineRange){new_digests, 0, new_lines->len}, found);
    for (guint i = 0; i < new_lines->len; i++)
        if (found[i] != XMI_DIFF_NONE)
            pairs[g_array_index(new_lines, uint32_t, i)] =
                g_array_index(old_lines, uint32_t, found[i]);
}

static void pair_in_order(XmiLineRange old, XmiLineRange new, unsigned depth, uint32_t *pairs)
{
    xmi_patience_pair_ends(&old, &new, pairs);
    if (xmi_line_range_count(old) == 0 || xmi_line_range_count(new) == 0)
        return;
    uint32_t widest = xmi_line_range_count(old) > XMI_MYERS_REACH ? MAX_WIDTH : 1;
    bool is_divided = false;
    for (uint32_t width = 1; !is_divided && depth < MAX_DEPTH && width <= widest; width *= WIDER)
        is_divided = pair_anchors(old, new, width, pairs);
    if (!is_divided) {
        pair_common(old, new, pairs);
        return;
    }
    for (uint32_t line = new.first; line <= new.end; line++) {
        uint32_t anchor = line < new.end ? pairs[line] : old.end;
        if (anchor == XMI_DIFF_NONE)
            continue;
        pair_in_order((XmiLineRange){old.digests, old.first, anchor},
                      (XmiLineRange){new.digests, new.first, line}, depth + 1, pairs);
        old.first = anchor + 1;
        new.first = line + 1;
    }
}

void xmi_patience_pair(XmiLineRange old, XmiLineRange new, uint32_t *pairs)
{
    pair_in_order(old, new, 0, pairs);
}
