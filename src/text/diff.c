/* A patience diff: lines that each side has only once divide the work, and Myers's search does what
 * is left. Then the lines that found no partner are searched for blocks that were moved. */
#include "text/diff.h"

#include <stdbool.h>

#include "text/myers.h"

enum {
    MANY = 2,
    MAX_DEPTH = 12,
    /* Where no line is unique, a passage of several may be. */
    WIDER = 6,
    MAX_WIDTH = WIDER * WIDER,
    /* Fewer lines than this may be equal by chance, unless one of them is unique. */
    MOVED_BLOCK = 3
};

/* Where a passage was first seen on the old side, and how often on each. */
typedef struct {
    uint64_t key;
    uint32_t old;
    uint16_t old_count, new_count; /* up to MANY */
} Passage;

/* GHashTable would take an allocation for each of millions of 64-bit keys. */
typedef struct {
    Passage *slots;
    size_t size;
} Census;

typedef struct {
    XmiLineRange old, new;
    uint32_t *pairs;
    bool *is_taken; /* for each old line */
} Moves;

static uint32_t count_of(XmiLineRange range)
{
    return range.end - range.first;
}

static uint32_t *unpaired(size_t count)
{
    uint32_t *pairs = g_new(uint32_t, count + 1);
    for (size_t i = 0; i <= count; i++)
        pairs[i] = XMI_DIFF_NONE;
    return pairs;
}

static uint64_t key_at(XmiLineRange range, uint32_t line, uint32_t width)
{
    uint64_t key = 0;
    for (uint32_t i = 0; i < width; i++)
        key = ((key ^ key >> 29) + range.digests[line + i] + 1) * UINT64_C(0x9E3779B97F4A7C15);
    return key;
}

static Passage *passage_at(const Census *census, XmiLineRange range, uint32_t line, uint32_t width)
{
    uint64_t key = key_at(range, line, width);
    for (size_t i = (size_t)((key >> 20) % census->size);; i = (i + 1) % census->size) {
        Passage *slot = &census->slots[i];
        if (slot->old_count == 0 || slot->key == key) {
            slot->key = key;
            return slot;
        }
    }
}

/* Passages that the old side lacks are not counted, nor those that start at a line to `skip`. */
static Census take_census(XmiLineRange old, XmiLineRange new, uint32_t width, const bool *skip)
{
    size_t size = (size_t)count_of(old) + count_of(old) / 2 + 1;
    Census census = {g_new0(Passage, size), size};
    for (uint32_t line = old.first; old.end - line >= width; line++) {
        Passage *passage = skip && skip[line] ? NULL : passage_at(&census, old, line, width);
        if (passage && passage->old_count < MANY && passage->old_count++ == 0)
            passage->old = line;
    }
    for (uint32_t line = new.first; new.end - line >= width; line++) {
        Passage *passage = passage_at(&census, new, line, width);
        if (passage->old_count > 0 && passage->new_count < MANY)
            passage->new_count++;
    }
    return census;
}

static bool is_unique(const Passage *passage)
{
    return passage->old_count == 1 && passage->new_count == 1;
}

static void pair_ends(XmiLineRange *old, XmiLineRange *new, uint32_t *pairs)
{
    while (count_of(*old) > 0 && count_of(*new) > 0 &&
           old->digests[old->first] == new->digests[new->first])
        pairs[new->first++] = old->first++;
    while (count_of(*old) > 0 && count_of(*new) > 0 &&
           old->digests[old->end - 1] == new->digests[new->end - 1])
        pairs[--new->end] = --old->end;
}

/* Pairs the first lines of the most unique passages that are in one order on both sides. */
static bool pair_anchors(XmiLineRange old, XmiLineRange new, uint32_t width, uint32_t *pairs)
{
    typedef struct {
        uint32_t old, new, before;
    } Anchor;
    Census census = take_census(old, new, width, NULL);
    g_autofree Anchor *anchors = g_new(Anchor, count_of(new));
    g_autofree uint32_t *tails = g_new(uint32_t, count_of(new)); /* of a chain of each length */
    uint32_t count = 0, longest = 0;
    for (uint32_t line = new.first; new.end - line >= width; line++) {
        const Passage *passage = passage_at(&census, new, line, width);
        uint32_t low = 0, high = longest;
        if (!is_unique(passage) || old.digests[passage->old] != new.digests[line])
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
    g_free(census.slots);
    return longest > 0;
}

/* Leaves in `lines` those that the other side has too, and returns their digests. */
static uint64_t *keep_common(const Census *census, XmiLineRange range, GArray *lines)
{
    uint64_t *digests = g_new(uint64_t, count_of(range));
    for (uint32_t line = range.first; line < range.end; line++) {
        if (passage_at(census, range, line, 1)->new_count > 0) {
            digests[lines->len] = range.digests[line];
            g_array_append_val(lines, line);
        }
    }
    return digests;
}

/* Lines that only one side has would use up the search's reach. */
static void pair_common(XmiLineRange old, XmiLineRange new, uint32_t *pairs)
{
    Census census = take_census(old, new, 1, NULL);
    g_autoptr(GArray) old_lines = g_array_new(false, false, sizeof(uint32_t));
    g_autoptr(GArray) new_lines = g_array_new(false, false, sizeof(uint32_t));
    g_autofree uint64_t *old_digests = keep_common(&census, old, old_lines);
    g_autofree uint64_t *new_digests = keep_common(&census, new, new_lines);
    g_autofree uint32_t *found = unpaired(new_lines->len);
    g_free(census.slots);
    xmi_myers_pair((XmiLineRange){old_digests, 0, old_lines->len},
                   (XmiLineRange){new_digests, 0, new_lines->len}, found);
    for (guint i = 0; i < new_lines->len; i++)
        if (found[i] != XMI_DIFF_NONE)
            pairs[g_array_index(new_lines, uint32_t, i)] =
                g_array_index(old_lines, uint32_t, found[i]);
}

static void pair_in_order(XmiLineRange old, XmiLineRange new, unsigned depth, uint32_t *pairs)
{
    pair_ends(&old, &new, pairs);
    if (count_of(old) == 0 || count_of(new) == 0)
        return;
    uint32_t widest = count_of(old) > XMI_MYERS_REACH ? MAX_WIDTH : 1;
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

static bool can_pair(const Moves *self, uint32_t old, uint32_t new)
{
    return old >= self->old.first && old < self->old.end &&
           new >= self->new.first &&new < self->new.end && !self->is_taken[old] &&
           self->pairs[new] == XMI_DIFF_NONE && self->old.digests[old] == self->new.digests[new];
}

/* Pairs the whole block around these lines, if it goes on for at least `least` from them. */
static void pair_block(const Moves *self, uint32_t old, uint32_t new, uint32_t least)
{
    for (uint32_t i = 0; i < least; i++)
        if (!can_pair(self, old + i, new + i))
            return;
    while (can_pair(self, old - 1, new - 1)) {
        old -= 1;
        new -= 1;
    }
    for (; can_pair(self, old, new); old += 1, new += 1) {
        self->pairs[new] = old;
        self->is_taken[old] = true;
    }
}

static void pair_moved(const Moves *self, uint32_t width)
{
    Census census = take_census(self->old, self->new, width, width > 1 ? self->is_taken : NULL);
    for (uint32_t line = self->new.first; self->new.end - line >= width; line++) {
        const Passage *passage = passage_at(&census, self->new, line, width);
        if (width > 1 ? passage->old_count > 0
                      : is_unique(passage) && self->new.digests[line] != XMI_DIFF_BLANK)
            pair_block(self, passage->old, line, width);
    }
    g_free(census.slots);
}

uint32_t *xmi_diff(const uint64_t *old, size_t old_count, const uint64_t *new, size_t new_count)
{
    g_autofree bool *is_taken = g_new0(bool, old_count);
    Moves self = {{old, 0, (uint32_t)old_count},
                  {new, 0, (uint32_t)new_count},
                  unpaired(new_count),
                  is_taken};
    pair_ends(&self.old, &self.new, self.pairs);
    pair_in_order(self.old, self.new, 0, self.pairs);
    for (uint32_t line = self.new.first; line < self.new.end; line++)
        if (self.pairs[line] != XMI_DIFF_NONE)
            is_taken[self.pairs[line]] = true;
    pair_moved(&self, 1);
    pair_moved(&self, MOVED_BLOCK);
    return self.pairs;
}
