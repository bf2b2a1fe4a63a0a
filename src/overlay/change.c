#include "overlay/change.h"

#include "io/fd.h"
#include "tree/eviction.h"

XmiForm xmi_change_new_form(const XmiOverlay *overlay)
{
    XmiView view = overlay->tree->options.view;
    return (XmiForm){.view = view,
                     .page = xmi_tree_name_page(overlay->tree),
                     .is_stated = view != XMI_VIEW_AUTO};
}

XmiChange *xmi_change_new(XmiOverlay *overlay, XmiNode *node, uint64_t id)
{
    XmiChange *change = g_malloc0(sizeof(XmiOwnChange));
    *change = (XmiChange){.id = id,
                          .name_page = xmi_tree_name_page(overlay->tree),
                          .has_suffix = overlay->tree->options.suffixes,
                          .uid = XMI_NO_OWNER,
                          .gid = XMI_NO_OWNER,
                          .fd = -1,
                          .form = xmi_change_new_form(overlay)};
    if (!node)
        return change;
    xmi_pin_for_good(overlay->tree, node);
    change->parent = xmi_node_parent(node);
    change->name = g_strdup(node->name);
    change->mode = xmi_tree_mode(overlay->tree, node);
    change->time = change->status_time = xmi_tree_time(overlay->tree, node);
    xmi_change_set_origin(change, node);
    return change;
}

void xmi_change_set_origin(XmiChange *change, XmiNode *origin)
{
    bool is_member = origin->role == XMI_ROLE_MEMBER || origin->role == XMI_ROLE_ALIAS;
    change->origin = origin;
    change->has_stats =
        is_member && xmi_ispf_decode(xmi_member_user_data(origin->member), &change->stats);
    change->is_new_member = change->has_set_counts = change->is_counted = false;
}

char *xmi_change_take_version(XmiOwnChange *own, const XmiOwnChange *version)
{
    XmiChange *to = &own->change;
    const XmiChange *from = &version->change;
    char *replaced = to->content;
    to->content = g_strdup(from->content);
    to->size = from->size;
    to->form = from->form;
    to->is_original = from->is_original;
    to->origin = from->origin;
    to->time = from->time;
    to->has_stats = from->has_stats;
    to->is_new_member = from->is_new_member;
    to->has_set_counts = from->has_set_counts;
    to->stats = from->stats;
    to->is_counted = false;
    memcpy(own->unsynced, version->unsynced, sizeof own->unsynced);
    return replaced;
}

XmiOwnChange *xmi_change_copy_version(const XmiOwnChange *version)
{
    XmiOwnChange *copy = g_new0(XmiOwnChange, 1);
    copy->change.fd = -1;
    xmi_change_take_version(copy, version);
    return copy;
}

bool xmi_change_is_attached(const XmiOverlay *overlay, const XmiNode *node)
{
    while (node && node != overlay->tree->root)
        node = xmi_node_parent(node);
    return node != NULL;
}

XmiNode *xmi_change_new_node(XmiOverlay *overlay)
{
    XmiNode *node = g_new0(XmiNode, 1);
    xmi_tree_init_node(overlay->tree, node, NULL, XMI_ROLE_NEW);
    return node;
}

void xmi_change_free(XmiChange *change)
{
    XmiOwnChange *own = (XmiOwnChange *)change;
    if (!change)
        return;
    xmi_change_free((XmiChange *)own->saved);
    xmi_change_free((XmiChange *)own->earlier);
    xmi_fd_close(&change->fd);
    g_clear_pointer(&change->attributes, g_hash_table_unref);
    g_free(change->name);
    g_free(change->target);
    g_free(change->content);
    g_free(change);
}

void xmi_change_release(XmiNode *node)
{
    if (node->role == XMI_ROLE_NEW && xmi_node_type(node) == S_IFDIR)
        xmi_listing_free(node->listing);
    g_clear_pointer(&node->change, xmi_change_free);
    if (node->role == XMI_ROLE_NEW)
        g_free(node);
}

XmiTime xmi_change_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return xmi_time_of(now);
}

GHashTable *xmi_change_new_attributes(void)
{
    return g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
}
