#include "cli/selection.h"

#include "cli/input.h"

static void *key_of(const XmiNode *node)
{
    return GUINT_TO_POINTER(node->number);
}

static void add(XmiNode *node, void *context)
{
    XmiSelection *self = context;
    g_hash_table_add(self->named, key_of(node));
    for (const XmiNode *folder = xmi_node_parent(node); folder; folder = xmi_node_parent(folder))
        g_hash_table_add(self->above, key_of(folder));
    XmiNode *shared =
        node->role == XMI_ROLE_SAME_ARCHIVE ? xmi_path_follow(self->tree, node) : NULL;
    if (shared)
        add(shared, self);
}

size_t xmi_selection_visit(const XmiOptions *options, XmiTree *tree, const char *path,
                           XmiNodeFunc visit, void *context)
{
    g_autoptr(GError) obstacle = NULL;
    size_t count = xmi_path_visit(tree, path, visit, context, &obstacle);
    if (count == 0)
        g_message("%s: nothing matches '%s'; %s%s", options->input, path,
                  obstacle ? "this could not be searched: " : "--list shows what there is",
                  obstacle ? obstacle->message : "");
    return count;
}

bool xmi_selection_init(XmiSelection *self, const XmiOptions *options, XmiTree *tree)
{
    *self = (XmiSelection){tree, g_hash_table_new(NULL, NULL), g_hash_table_new(NULL, NULL), false};
    if (options->paths->len == 0)
        add(tree->root, self);
    for (guint i = 0; i < options->paths->len; i++)
        if (xmi_selection_visit(options, tree, options->paths->pdata[i], add, self) == 0)
            self->has_failed = true;
    return g_hash_table_size(self->named) > 0;
}

void xmi_selection_clear(XmiSelection *self)
{
    g_clear_pointer(&self->named, g_hash_table_unref);
    g_clear_pointer(&self->above, g_hash_table_unref);
}

bool xmi_selection_names(const XmiSelection *self, const XmiNode *node)
{
    return g_hash_table_contains(self->named, key_of(node));
}

bool xmi_selection_covers(const XmiSelection *self, const XmiNode *node)
{
    while (node && !xmi_selection_names(self, node))
        node = xmi_node_parent(node);
    return node != NULL;
}

static bool is_marked(const XmiSelection *self, const XmiNode *node)
{
    return xmi_selection_names(self, node) || g_hash_table_contains(self->above, key_of(node));
}

GPtrArray *xmi_selection_children(const XmiSelection *self, XmiNode *folder, GError **error)
{
    GPtrArray *nodes = xmi_input_children(self->tree, folder, error);
    if (nodes && !xmi_selection_covers(self, folder)) {
        guint kept = 0;
        for (guint i = 0; i < nodes->len; i++)
            if (is_marked(self, nodes->pdata[i]))
                nodes->pdata[kept++] = nodes->pdata[i];
        g_ptr_array_set_size(nodes, (int)kept);
    }
    if (nodes && folder == self->tree->root && is_marked(self, self->tree->control))
        g_ptr_array_add(nodes, self->tree->control);
    return nodes;
}
