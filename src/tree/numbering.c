#include "tree/numbering.h"

#include <stdlib.h>

struct XmiNumbering {
    GMutex lock;
    GArray *ranges;        /* by rising numbers */
    GHashTable *by_folder; /* from a folder's number to the first of its range */
};

XmiNumbering *xmi_numbering_new(void)
{
    XmiNumbering *self = g_new(XmiNumbering, 1);
    g_mutex_init(&self->lock);
    self->ranges = g_array_new(false, false, sizeof(XmiNumberRange));
    self->by_folder = g_hash_table_new(NULL, NULL);
    return self;
}

void xmi_numbering_free(XmiNumbering *self)
{
    g_hash_table_unref(self->by_folder);
    g_array_unref(self->ranges);
    g_mutex_clear(&self->lock);
    g_free(self);
}

static int compare_to_range(const void *key, const void *element)
{
    uint32_t number = *(const uint32_t *)key;
    const XmiNumberRange *range = element;
    return number < range->first ? -1 : number - range->first >= 2 * range->count;
}

static const XmiNumberRange *range_of(const XmiNumbering *self, uint32_t number)
{
    return self->ranges->len == 0 ? NULL
                                  : bsearch(&number, self->ranges->data, self->ranges->len,
                                            sizeof(XmiNumberRange), compare_to_range);
}

static uint32_t first_number(XmiTree *tree, XmiNumberRange wanted)
{
    XmiNumbering *self = tree->numbering;
    void *key = GUINT_TO_POINTER(wanted.folder);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->lock);
    const XmiNumberRange *earlier =
        range_of(self, GPOINTER_TO_UINT(g_hash_table_lookup(self->by_folder, key)));
    if (earlier && earlier->count == wanted.count)
        return earlier->first;
    wanted.first = atomic_fetch_add(&tree->last_number, 2 * wanted.count) + 1;
    g_array_append_val(self->ranges, wanted);
    g_hash_table_insert(self->by_folder, key, GUINT_TO_POINTER(wanted.first));
    return wanted.first;
}

void xmi_numbering_apply(XmiTree *tree, XmiNode *root, const XmiNode *folder, XmiListing *listing)
{
    uint32_t count = (uint32_t)listing->original_count;
    if (count == 0)
        return;
    uint32_t first = first_number(tree, (XmiNumberRange){root, folder->number, 0, count});
    for (uint32_t i = 0; i < count; i++) {
        XmiNode *node = &listing->originals[i];
        node->number = first + i;
        if (xmi_node_type(node) != S_IFDIR && node->inside)
            node->inside->number = first + count + i;
    }
}

bool xmi_numbering_find(XmiTree *tree, uint32_t number, XmiNumberRange *range)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&tree->numbering->lock);
    const XmiNumberRange *found = range_of(tree->numbering, number);
    if (found)
        *range = *found;
    return found != NULL;
}
