/* Makes and frees the changes of nodes. */
#include "io/fd.h"
#include "overlay/transaction.h"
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
    if (node->role == XMI_ROLE_NEW)
        return change;
    xmi_pin_for_good(overlay->tree, node);
    const XmiMember *member = xmi_node_member(node);
    change->parent = xmi_node_parent(node);
    change->name = g_strdup(node->name);
    change->mode = xmi_tree_mode(overlay->tree, node);
    change->time = xmi_tree_time(overlay->tree, node);
    change->origin = node;
    change->has_stats = member && xmi_ispf_decode(xmi_member_user_data(member), &change->stats);
    return change;
}

XmiNode *xmi_change_new_node(XmiOverlay *overlay)
{
    XmiNode *node = g_new0(XmiNode, 1);
    xmi_tree_init_node(overlay->tree, node, NULL, XMI_ROLE_NEW);
    return node;
}

void xmi_change_free(XmiChange *change)
{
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
