/* Blocks grow from the lines that each side has only once, wherever those are now. A diff that
 * keeps the order does the gaps between them, and then the rest is searched for more that was
 * moved. */
#include "text/diff.h"

#include "text/census.h"
#include "text/patience.h"

enum {
    /* Fewer lines than this may be equal by chance, unless one of them is unique. */
    MOVED_BLOCK = 3
};

typedef struct {
    XmiLineRange old, new; /* without the equal lines at both ends */
    uint32_t *pairs;
    bool *is_taken; /* for each old line */
} Diff;

static bool can_pair(const Diff *self, uint32_t old, uint32_t new)
{
    return old >= self->old.first && old < self->old.end &&
           new >= self->new.first &&new < self->new.end && !self->is_taken[old] &&
           self->pairs[new] == XMI_DIFF_NONE && self->old.digests[old] == self->new.digests[new];
}

/* Pairs the whole block around these lines, if it goes on for at least `least` from them. */
static void pair_block(const Diff *self, uint32_t old, uint32_t new, uint32_t least)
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

static void pair_unique(const Diff *self, XmiLineRange whole_old, XmiLineRange whole_new)
{
    g_auto(XmiCensus) census = xmi_census_take(whole_old, whole_new, 1, NULL);
    for (uint32_t line = self->new.first; line < self->new.end; line++) {
        const XmiPassage *passage = xmi_census_find(&census, self->new, line);
        if (xmi_passage_is_unique(passage) && self->new.digests[line] != XMI_DIFF_BLANK)
            pair_block(self, passage->old, line, 1);
    }
}

/* The lines after a block are compared with those that came after it before. */
static void pair_gaps(const Diff *self)
{
    for (uint32_t line = self->new.first; line < self->new.end; line++) {
        XmiLineRange old = self->old, new = {self->new.digests, line, line};
        if (self->pairs[line] != XMI_DIFF_NONE)
            continue;
        old.first = old.end = line > self->new.first ? self->pairs[line - 1] + 1 : old.first;
        while (old.end < self->old.end && !self->is_taken[old.end])
            old.end++;
        while (new.end < self->new.end && self->pairs[new.end] == XMI_DIFF_NONE)
            new.end++;
        xmi_patience_pair(old, new, self->pairs);
        for (; line < new.end; line++)
            if (self->pairs[line] != XMI_DIFF_NONE)
                self->is_taken[self->pairs[line]] = true;
    }
}

static void pair_moved(const Diff *self)
{
    g_auto(XmiCensus) census = xmi_census_take(self->old, self->new, MOVED_BLOCK, self->is_taken);
    for (uint32_t line = self->new.first; self->new.end - line >= MOVED_BLOCK; line++) {
        const XmiPassage *passage = xmi_census_find(&census, self->new, line);
        if (passage->old_count > 0)
            pair_block(self, passage->old, line, MOVED_BLOCK);
    }
}

static bool has_moves(const Diff *self)
{
    for (uint32_t line = self->new.first, next = 0; line < self->new.end; line++) {
        if (self->pairs[line] < next)
            return true;
        next = self->pairs[line] != XMI_DIFF_NONE ? self->pairs[line] + 1 : next;
    }
    return false;
}

/* A common line at the edge of a moved block may have gone to the block beside it, which leaves one
 * like it over on each side. */
static void pair_leftovers(const Diff *self)
{
    g_auto(XmiCensus) census = xmi_census_take(self->old, self->new, 1, self->is_taken);
    g_autofree uint32_t *next_alike = xmi_pairs_new(self->old.end);
    for (uint32_t line = self->old.end; line-- > self->old.first;) {
        uint32_t first = xmi_census_find(&census, self->old, line)->old;
        if (!self->is_taken[line] && line != first) {
            next_alike[line] = next_alike[first];
            next_alike[first] = line;
        }
    }
    for (uint32_t line = self->new.first; line < self->new.end; line++) {
        XmiPassage *passage = xmi_census_find(&census, self->new, line);
        if (passage->old_count > 0 && can_pair(self, passage->old, line)) {
            self->pairs[line] = passage->old;
            passage->old = next_alike[passage->old];
        }
    }
}

uint32_t *xmi_diff(const uint64_t *old, size_t old_count, const uint64_t *new, size_t new_count)
{
    XmiLineRange whole_old = {old, 0, (uint32_t)old_count},
                 whole_new = {new, 0, (uint32_t)new_count};
    g_autofree bool *is_taken = g_new0(bool, old_count);
    Diff self = {whole_old, whole_new, xmi_pairs_new(new_count), is_taken};
    xmi_patience_pair_ends(&self.old, &self.new, self.pairs);
    if (xmi_line_range_count(self.old) == 0 || xmi_line_range_count(self.new) == 0)
        return self.pairs;
    pair_unique(&self, whole_old, whole_new);
    pair_gaps(&self);
    pair_moved(&self);
    if (has_moves(&self))
        pair_leftovers(&self);
    return self.pairs;
}
