#include "overlay/placement.h"

#include "overlay/node_key.h"
#include "tree/eviction.h"

enum {
    GROWTH_PER_NODE = 256
};

static void note_change_in(XmiNode *folder, XmiNode *node)
{
    folder->change->time = folder->change->status_time = node->change->status_time =
        xmi_change_now();
}

void xmi_placement_take(XmiNode *node)
{
    XmiNode *folder = node->change->parent;
    if (node->cookie > 0)
        xmi_listing_remove(folder->listing, node);
    note_change_in(folder, node);
    node->change->parent = NULL;
}

/* A node without a change needs no record of its own to be gone. */
void xmi_placement_remove(XmiOverlay *overlay, XmiNode *node)
{
    g_autoptr(GPtrArray) changed = g_ptr_array_new();
    XMI_FOREACH_NODE (child, xmi_node_type(node) == S_IFDIR ? node->listing : NULL)
        if (child->change && child->change->parent)
            g_ptr_array_add(changed, child);
    for (guint i = 0; i < changed->len; i++)
        xmi_placement_remove(overlay, changed->pdata[i]);
    if (xmi_node_has_own_content(node))
        xmi_change_own(node->change->parent)->has_lost_content |= node->cookie > 0;
    xmi_placement_take(node);
    g_hash_table_add(overlay->touched, node);
    g_ptr_array_add(overlay->removed, node);
}

void xmi_placement_put(XmiOverlay *overlay, XmiNode *node, XmiPlace place, XmiNode *replaced)
{
    XmiChange *change = node->change;
    XmiListing *listing = xmi_tree_list(overlay->tree, place.folder, NULL);
    char *name = g_strdup(place.name);
    g_free(change->name);
    change->name = name;
    change->name_page = xmi_tree_name_page(overlay->tree);
    change->has_suffix = overlay->tree->options.suffixes;
    change->parent = place.folder;
    note_change_in(place.folder, node);
    if (!replaced) {
        xmi_listing_add_late(listing, node);
        return;
    }
    xmi_listing_replace(listing, replaced, node);
    xmi_placement_remove(overlay, replaced);
}

XmiNode *xmi_placement_new(XmiOverlay *overlay, mode_t mode)
{
    XmiNode *node = xmi_change_new_node(overlay);
    node->change = xmi_change_new(overlay, NULL, ++overlay->last_number);
    node->change->mode = mode;
    node->change->time = xmi_change_now();
    g_hash_table_add(overlay->changed, node);
    g_hash_table_add(overlay->touched, node);
    return node;
}

XmiNode *xmi_placement_new_likeness(XmiOverlay *overlay, XmiNode *original)
{
    XmiNode unchanged = xmi_node_unchanged(original, (XmiView)original->view);
    XmiNode *node = xmi_placement_new(overlay, xmi_tree_mode(overlay->tree, &unchanged));
    node->change->time = xmi_tree_time(overlay->tree, &unchanged);
    xmi_key_note_file(overlay, original, NULL);
    xmi_pin_for_good(overlay->tree, original);
    xmi_change_set_origin(node->change, original);
    return node;
}

/* What the archive has in this node, with each NAME.d that is not hidden. */
static GPtrArray *originals_in(XmiOverlay *overlay, XmiNode *node)
{
    const XmiListing *listing = xmi_tree_list(overlay->tree, node, NULL);
    GPtrArray *nodes = g_ptr_array_new();
    for (size_t i = 0; listing && i < listing->original_count; i++) {
        XmiNode *child = &listing->originals[i];
        XmiNode *inside = xmi_node_type(child) == S_IFDIR ? NULL : child->inside;
        g_ptr_array_add(nodes, child);
        if (inside && !overlay->tree->options.nonested && (inside->cookie > 0 || inside->change))
            g_ptr_array_add(nodes, inside);
    }
    return nodes;
}

void xmi_placement_fill_likeness(XmiOverlay *overlay, XmiNode *likeness)
{
    g_autoptr(GPtrArray) originals = originals_in(overlay, likeness->change->origin);
    for (guint i = 0; i < originals->len; i++) {
        XmiNode *original = originals->pdata[i];
        XmiNode *child = xmi_placement_new_likeness(overlay, original);
        xmi_placement_put(overlay, child, (XmiPlace){likeness, original->name}, NULL);
        xmi_placement_fill_likeness(overlay, child);
    }
}

size_t xmi_placement_likeness_size(XmiOverlay *overlay, XmiNode *original)
{
    g_autoptr(GPtrArray) originals = originals_in(overlay, original);
    size_t size = GROWTH_PER_NODE;
    for (guint i = 0; i < originals->len; i++)
        size += xmi_placement_likeness_size(overlay, originals->pdata[i]);
    return size;
}
