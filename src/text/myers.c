#include "text/myers.h"

enum {
    UNREACHED = -1
};

/* A path of `cost` edits, of which `deleted` are deletions, ends on one diagonal. `ends` has the
 * count of old lines that the longest such path passes. */
typedef struct {
    const uint64_t *old, *new;
    int64_t old_count, new_count;
    int64_t *ends;
} Search;

typedef struct {
    int cost, deleted;
} Path;

static int64_t *end_of(const Search *self, Path path)
{
    return &self->ends[path.cost * (path.cost + 1) / 2 + path.deleted];
}

static int64_t new_lines_of(Path path, int64_t old_lines)
{
    return old_lines - path.deleted + (path.cost - path.deleted);
}

/* Where the path is after its last edit. `before` becomes the path without that edit. */
static int64_t start_of(const Search *self, Path path, Path *before)
{
    Path inserting = {path.cost - 1, path.deleted}, deleting = {path.cost - 1, path.deleted - 1};
    int64_t inserted = path.deleted < path.cost ? *end_of(self, inserting) : UNREACHED;
    int64_t deleted = path.deleted > 0 ? *end_of(self, deleting) : UNREACHED;
    if (inserted != UNREACHED && new_lines_of(path, inserted) > self->new_count)
        inserted = UNREACHED;
    deleted = deleted == UNREACHED || deleted == self->old_count ? UNREACHED : deleted + 1;
    *before = inserted >= deleted ? inserting : deleting;
    return path.cost == 0 ? 0 : MAX(inserted, deleted);
}

static Path find_longest(const Search *self)
{
    Path best = {0, 0}, before;
    int64_t most = 0;
    for (Path path = {0, 0}; path.cost <= XMI_MYERS_REACH; path.cost++) {
        for (path.deleted = 0; path.deleted <= path.cost; path.deleted++) {
            int64_t old = *end_of(self, path) = start_of(self, path, &before);
            int64_t new = new_lines_of(path, old);
            if (old == UNREACHED)
                continue;
            while (old < self->old_count && new < self->new_count &&
                   self->old[old] == self->new[new]) {
                old += 1;
                new += 1;
            }
            *end_of(self, path) = old;
            if (old + new > most) {
                most = old + new;
                best = path;
            }
            if (most == self->old_count + self->new_count)
                return best;
        }
    }
    return best;
}

void xmi_myers_pair(XmiLineRange old, XmiLineRange new, uint32_t *pairs)
{
    size_t rows = MIN((size_t)old.end - old.first + new.end - new.first, XMI_MYERS_REACH) + 1;
    g_autofree int64_t *ends = g_new(int64_t, rows * (rows + 1) / 2);
    while (old.first < old.end && new.first < new.end) {
        Search self = {old.digests + old.first, new.digests + new.first, old.end - old.first,
                       new.end - new.first, ends};
        Path longest = find_longest(&self);
        for (Path path = longest, before; path.cost >= 0; path = before)
            for (int64_t at = start_of(&self, path, &before); at < *end_of(&self, path); at++)
                pairs[new.first + new_lines_of(path, at)] = old.first + (uint32_t)at;
        old.first += (uint32_t)*end_of(&self, longest);
        new.first += (uint32_t)new_lines_of(longest, *end_of(&self, longest));
    }
}
