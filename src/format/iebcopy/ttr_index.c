#include "format/iebcopy/ttr_index.h"

/* Sorts by address, then aliases last, then by place in the directory. */
typedef struct {
    uint32_t ttr, rank;
} Key;

static const uint32_t is_alias = UINT32_C(1) << 31, is_removed = UINT32_MAX;

static Key *key_at(const XmiTtrIndex *self, size_t place)
{
    return &g_array_index(self->keys, Key, place);
}

static int compare(const void *one, const void *other)
{
    const Key *a = one, *b = other;
    if (a->ttr != b->ttr)
        return a->ttr < b->ttr ? -1 : 1;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

XmiTtrIndex xmi_ttr_index(GArray *members)
{
    XmiTtrIndex self = {members, g_array_new(false, false, sizeof(Key)), 0};
    bool is_sorted = true;
    g_array_set_size(self.keys, members->len);
    for (uint32_t i = 0; i < members->len; i++) {
        const XmiMember *member = &g_array_index(members, XmiMember, i);
        *key_at(&self, i) = (Key){member->ttr, (member->is_alias ? is_alias : 0) | i};
        is_sorted = is_sorted && (i == 0 || compare(key_at(&self, i - 1), key_at(&self, i)) < 0);
    }
    if (!is_sorted)
        g_array_sort(self.keys, compare);
    return self;
}

void xmi_ttr_index_clear(XmiTtrIndex *self)
{
    g_clear_pointer(&self->keys, g_array_unref);
}

static Key *first_key(XmiTtrIndex *self, uint32_t ttr)
{
    size_t low = 0, high = self->keys->len, next = self->latest + 1;
    if (next < high && key_at(self, self->latest)->ttr < ttr && key_at(self, next)->ttr >= ttr)
        low = high = next;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (key_at(self, middle)->ttr < ttr)
            low = middle + 1;
        else
            high = middle;
    }
    self->latest = low;
    return low < self->keys->len && key_at(self, low)->ttr == ttr ? key_at(self, low) : NULL;
}

XmiMember *xmi_ttr_index_find(XmiTtrIndex *self, uint32_t ttr)
{
    const Key *key = first_key(self, ttr);
    return key && key->rank != is_removed
               ? &g_array_index(self->members, XmiMember, key->rank & ~is_alias)
               : NULL;
}

void xmi_ttr_index_remove(XmiTtrIndex *self, uint32_t ttr)
{
    Key *key = first_key(self, ttr);
    if (key)
        key->rank = is_removed;
}
