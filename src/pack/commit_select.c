/* Which of a folder's nodes are written, and in what order. */
#include "overlay/overlay.h"
#include "pack/commit_parts.h"

static size_t rank_of(const XmiNode *node, const XmiNode *folder)
{
    const XmiNode *origin = xmi_node_origin(node);
    return origin && origin->home == xmi_node_origin(folder)
               ? (size_t)(origin - origin->home->listing->originals)
               : SIZE_MAX;
}

static int compare_nodes(const void *one, const void *other, void *folder)
{
    const XmiNode *a = *(XmiNode *const *)one;
    const XmiNode *b = *(XmiNode *const *)other;
    if (rank_of(a, folder) != rank_of(b, folder))
        return rank_of(a, folder) < rank_of(b, folder) ? -1 : 1;
    return strcmp(xmi_node_name(a), xmi_node_name(b));
}

static void check_state(const XmiPacking *self, const XmiNode *node)
{
    g_autofree char *path = xmi_node_path(node);
    if (node->change->is_being_written)
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "is open for writing in the mount; try again when it is closed");
    else if (node->change->was_left_open)
        xmi_report(self->report, XMI_REMARK_NOTE, path, 0,
                   "was open for writing when its mount ended, so it may be incomplete");
}

static bool is_written(const XmiPacking *self, const XmiNode *node)
{
    bool is_conflict = strstr(xmi_node_name(node), XMI_CONFLICT_SUFFIX) != NULL;
    if (!is_conflict && !xmi_node_is_leftover(node))
        return !xmi_pack_is_inside(self->tree, node);
    g_autofree char *path = xmi_node_path(node);
    if (is_conflict)
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "is one side of a conflict; delete it, or rename it over the other");
    else
        xmi_report(self->report, XMI_REMARK_NOTE, path, 0, "skipped: " XMI_IGNORED_REASON);
    return false;
}

GPtrArray *xmi_pack_select(XmiPacking *self, XmiNode *folder)
{
    GPtrArray *nodes = g_ptr_array_new();
    const XmiListing *listing = xmi_tree_list(self->tree, folder, NULL);
    XMI_FOREACH_NODE (node, listing) {
        if (!is_written(self, node))
            continue;
        if (node->change)
            check_state(self, node);
        g_ptr_array_add(nodes, node);
    }
    g_ptr_array_sort_with_data(nodes, compare_nodes, folder);
    return nodes;
}
