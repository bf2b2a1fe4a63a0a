#include "cli/insides.h"

#include "cli/input.h"
#include "tree/compare.h"
#include "tree/populate.h"

static bool is_inside_of(const XmiNode *inside, const XmiNode *file)
{
    const char *name = xmi_node_name(inside), *stem = xmi_node_name(file);
    return xmi_node_role(inside) == XMI_ROLE_ARCHIVE &&
           (xmi_node_origin(inside)->home == xmi_node_origin(file) ||
            (xmi_node_parent(inside) == xmi_node_parent(file) && g_str_has_prefix(name, stem) &&
             g_str_equal(name + strlen(stem), XMI_INSIDE_SUFFIX)));
}

static void gather(XmiTree *tree, const XmiSelection *selection, const XmiNode *folder,
                   GPtrArray *insides)
{
    g_ptr_array_extend_and_steal(insides, xmi_compare_hidden_changes(tree, folder));
    XMI_FOREACH_NODE (node, folder->listing) {
        if (!node->change || xmi_node_type(node) != S_IFDIR)
            continue;
        if (xmi_node_role(node) == XMI_ROLE_ARCHIVE && xmi_compare_has_changes(tree, node) &&
            !(selection && xmi_selection_covers(selection, node)))
            g_ptr_array_add(insides, node);
        gather(tree, selection, node, insides);
    }
}

GPtrArray *xmi_insides_left_out(XmiTree *tree, const XmiSelection *selection)
{
    GPtrArray *insides = g_ptr_array_new();
    gather(tree, selection, tree->root, insides);
    return insides;
}

void xmi_insides_mention(const XmiOptions *options, const GPtrArray *insides, const XmiNode *file)
{
    for (guint i = 0; xmi_node_type(file) == S_IFREG && i < insides->len; i++) {
        if (!is_inside_of(insides->pdata[i], file))
            continue;
        g_autofree char *subject = xmi_input_subject(options, file);
        g_message("%s: note: the changes in %s are left out; they are not in this file until it is "
                  "committed",
                  subject, xmi_node_name(insides->pdata[i]));
    }
}
