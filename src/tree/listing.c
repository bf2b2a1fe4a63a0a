#include "tree/listing.h"

#include "io/table_memory.h"

enum {
    NAMES_CHUNK = 512,
    EARLY_POSITIONS = 1 << 30 /* late nodes count down from here, and the others up */
};

/* A removed node leaves a hole, so that the slots stay sorted by cookie. */
typedef struct {
    XmiNode *node;
    uint32_t cookie;
} Slot;

static guint hash_node(const void *node)
{
    return g_str_hash(xmi_node_name(node));
}

static gboolean have_one_name(const void *one, const void *other)
{
    return g_str_equal(xmi_node_name(one), xmi_node_name(other));
}

XmiListing *xmi_listing_new(XmiArchive *archive, size_t count)
{
    XmiListing *listing = g_new0(XmiListing, 1);
    listing->archive = archive;
    listing->originals = xmi_table_memory(count, sizeof(XmiNode));
    listing->original_count = count;
    listing->names = g_string_chunk_new(NAMES_CHUNK);
    listing->by_name = g_hash_table_new(hash_node, have_one_name);
    listing->slots = g_array_sized_new(false, false, sizeof(Slot), (guint)count);
    return listing;
}

static void clear_node(XmiNode *node)
{
    if (xmi_node_type(node) == S_IFDIR) {
        xmi_listing_free(node->listing);
    } else if (node->inside) {
        clear_node(node->inside);
        g_free(node->inside);
    }
}

void xmi_listing_free(XmiListing *listing)
{
    if (!listing)
        return;
    for (size_t i = 0; i < listing->original_count; i++)
        clear_node(&listing->originals[i]);
    g_free(listing->originals);
    g_clear_error(&listing->failure);
    g_string_chunk_free(listing->names);
    g_hash_table_unref(listing->by_name);
    g_array_unref(listing->slots);
    g_free(listing);
}

static Slot *slot_at(const XmiListing *listing, size_t index)
{
    return &g_array_index(listing->slots, Slot, index);
}

static size_t first_after(const XmiListing *listing, uint64_t cookie)
{
    /* Until something is removed, a cookie is its slot's place. */
    if (cookie > 0 && cookie <= listing->slots->len &&
        slot_at(listing, cookie - 1)->cookie == cookie)
        return cookie;
    size_t low = 0;
    for (size_t high = listing->slots->len; low < high;) {
        size_t middle = low + (high - low) / 2;
        if (slot_at(listing, middle)->cookie <= cookie)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

void xmi_listing_add(XmiListing *listing, XmiNode *node)
{
    Slot slot = {node, ++listing->last_cookie};
    node->cookie = slot.cookie;
    g_array_append_val(listing->slots, slot);
    g_hash_table_add(listing->by_name, node);
    listing->folder_count += xmi_node_type(node) == S_IFDIR;
}

void xmi_listing_add_late(XmiListing *listing, XmiNode *node)
{
    xmi_listing_add(listing, node);
    listing->late_count++;
}

void xmi_listing_replace(XmiListing *listing, XmiNode *old, XmiNode *node)
{
    slot_at(listing, first_after(listing, old->cookie) - 1)->node = node;
    node->cookie = old->cookie;
    old->cookie = 0;
    g_hash_table_add(listing->by_name, node);
    listing->folder_count -= xmi_node_type(old) == S_IFDIR;
    listing->folder_count += xmi_node_type(node) == S_IFDIR;
}

void xmi_listing_remove(XmiListing *listing, XmiNode *node)
{
    slot_at(listing, first_after(listing, node->cookie) - 1)->node = NULL;
    node->cookie = 0;
    g_hash_table_remove(listing->by_name, node);
    listing->folder_count -= xmi_node_type(node) == S_IFDIR;
    if (listing->slots->len <= 2 * xmi_listing_count(listing))
        return;
    guint kept = 0;
    for (guint i = 0; i < listing->slots->len; i++)
        if (slot_at(listing, i)->node)
            *slot_at(listing, kept++) = *slot_at(listing, i);
    g_array_set_size(listing->slots, kept);
}

XmiNode *xmi_listing_find(const XmiListing *listing, const char *name)
{
    return g_hash_table_lookup(listing->by_name, &(XmiNode){.name = name});
}

size_t xmi_listing_count(const XmiListing *listing)
{
    return g_hash_table_size(listing->by_name);
}

XmiNode *xmi_listing_after(const XmiListing *listing, uint64_t cookie)
{
    if (!listing)
        return NULL;
    for (size_t i = first_after(listing, cookie); i < listing->slots->len; i++)
        if (slot_at(listing, i)->node)
            return slot_at(listing, i)->node;
    return NULL;
}

static uint32_t last_early_cookie(const XmiListing *listing)
{
    return listing->last_cookie - listing->late_count;
}

uint32_t xmi_listing_position(const XmiListing *listing, const XmiNode *node)
{
    uint32_t early = last_early_cookie(listing);
    return node->cookie > early ? EARLY_POSITIONS - (node->cookie - early)
                                : EARLY_POSITIONS + node->cookie;
}

XmiNode *xmi_listing_read_after(const XmiListing *listing, uint64_t position)
{
    uint32_t early = last_early_cookie(listing);
    if (position < EARLY_POSITIONS)
        for (size_t i = first_after(listing, early + EARLY_POSITIONS - position - 1);
             i > 0 && slot_at(listing, i - 1)->cookie > early; i--)
            if (slot_at(listing, i - 1)->node)
                return slot_at(listing, i - 1)->node;
    XmiNode *node = xmi_listing_after(listing, MAX(position, EARLY_POSITIONS) - EARLY_POSITIONS);
    return node && node->cookie <= early ? node : NULL;
}

char *xmi_listing_free_name(const XmiListing *listing, const char *wanted, unsigned *number)
{
    char *name = g_strdup(wanted);
    for (*number = MAX(*number, 2); xmi_listing_find(listing, name); ++*number) {
        g_free(name);
        name = g_strdup_printf("%s~%u", wanted, *number);
    }
    return name;
}
