/* Which of a folder's nodes are written, and in what order. */
#include "pack/commit_parts.h"
#include "tree/names.h"

bool xmi_pack_has_changes(const XmiNode *folder)
{
    const XmiListing *listing = folder->listing;
    for (size_t i = 0; listing && i < listing->original_count; i++)
        if (!xmi_node_is_at_home(&listing->originals[i]))
            return true;
    XMI_FOREACH_NODE (node, listing)
        if (xmi_node_type(node) == S_IFDIR
                ? (node->role != XMI_ROLE_ARCHIVE && !xmi_node_is_at_home(node)) ||
                      xmi_pack_has_changes(node)
                : node->change != NULL)
            return true;
    return false;
}

static size_t rank_of(const XmiNode *node, const XmiNode *folder)
{
    const XmiNode *origin = xmi_node_origin(node);
    return origin && origin->home == folder ? (size_t)(origin - folder->listing->originals)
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

static bool is_ignored(const XmiNode *node)
{
    return !xmi_node_is_at_home(node) && xmi_name_is_ignored(xmi_node_name(node));
}

static bool is_written(const XmiTree *tree, const XmiNode *node)
{
    while (node && node != tree->root && !is_ignored(node))
        node = xmi_node_parent(node);
    return node == tree->root;
}

/* NAME.d is written as part of NAME, which must still be what it was made from. */
static void check_inside(XmiPacking *self, const XmiNode *inside, const char *path)
{
    const XmiNode *holder = inside->home;
    if ((!is_written(self->tree, holder) || xmi_node_has_own_content(holder)) &&
        xmi_pack_has_changes(inside))
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "has changes, but %s itself was changed or deleted too; to keep that change, "
                   "remove this folder",
                   holder->name);
}

GPtrArray *xmi_pack_select(XmiPacking *self, XmiNode *folder)
{
    GPtrArray *nodes = g_ptr_array_new();
    const XmiListing *listing = xmi_tree_list(self->tree, folder, NULL);
    XMI_FOREACH_NODE (node, listing) {
        g_autofree char *path =
            is_ignored(node) || node->role == XMI_ROLE_ARCHIVE ? xmi_node_path(node) : NULL;
        if (node->role == XMI_ROLE_ARCHIVE)
            check_inside(self, node, path);
        else if (is_ignored(node))
            xmi_report(self->report, XMI_REMARK_NOTE, path, 0, "skipped: " XMI_IGNORED_REASON);
        else if (node->role != XMI_ROLE_SAME_ARCHIVE)
            g_ptr_array_add(nodes, node);
    }
    g_ptr_array_sort_with_data(nodes, compare_nodes, folder);
    return nodes;
}
