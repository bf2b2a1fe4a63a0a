/* A NAME.d is written as part of the file that it was made from, wherever the two now are. */
#include "pack/commit_parts.h"
#include "tree/compare.h"
#include "tree/content.h"
#include "tree/graft.h"
#include "tree/populate.h"

static XmiNode *file_beside(const XmiNode *folder)
{
    const char *name = xmi_node_name(folder);
    if (!g_str_has_suffix(name, XMI_INSIDE_SUFFIX))
        return NULL;
    g_autofree char *stem = g_strndup(name, strlen(name) - strlen(XMI_INSIDE_SUFFIX));
    XmiNode *file = xmi_listing_find(xmi_node_parent(folder)->listing, stem);
    return file && xmi_node_type(file) == S_IFREG ? file : NULL;
}

/* NULL if the file is no archive. The result borrows *stand_in. */
static XmiGraft *open_file(XmiTree *tree, const XmiNode *file, XmiNode *stand_in)
{
    if (!file)
        return NULL;
    *stand_in = xmi_node_is_edited(file)
                    ? *file
                    : xmi_node_unchanged(xmi_node_origin(file), XMI_VIEW_BINARY);
    g_autoptr(XmiSource) source = xmi_content_source(tree, stand_in, NULL);
    return source && xmi_format_is_archive(xmi_format_sniff(source))
               ? xmi_graft_new(tree, g_steal_pointer(&source), xmi_node_name(file))
               : NULL;
}

/* One that the user has made counts too, as when an archive is copied with its NAME.d. */
bool xmi_pack_is_inside(XmiTree *tree, const XmiNode *node)
{
    XmiNode stand_in;
    if (xmi_node_origin(node))
        return xmi_node_is_inside(xmi_node_origin(node));
    g_autoptr(XmiGraft) graft =
        xmi_node_type(node) == S_IFDIR ? open_file(tree, file_beside(node), &stand_in) : NULL;
    return graft != NULL;
}

static void gather(XmiTree *tree, const XmiNode *folder, GPtrArray *files, GPtrArray *insides)
{
    XMI_FOREACH_NODE (node, folder->listing) {
        if (xmi_node_is_leftover(node) || xmi_node_type(node) == S_IFLNK)
            continue;
        if (xmi_node_type(node) == S_IFREG)
            g_ptr_array_add(files, node);
        else if (xmi_pack_is_inside(tree, node))
            g_ptr_array_add(insides, node);
        else
            gather(tree, node, files, insides);
    }
    g_ptr_array_extend_and_steal(insides, xmi_compare_hidden_changes(tree, folder));
}

static XmiNode *find_holder(const XmiPacking *self, const XmiNode *inside, const GPtrArray *files)
{
    const XmiNode *origin = xmi_node_origin(inside);
    XmiNode *file = file_beside(inside);
    if (origin && file)
        return xmi_compare_holds(self->tree, file, origin) ? file : NULL;
    for (guint i = 0; origin && i < files->len; i++)
        if (xmi_compare_holds(self->tree, files->pdata[i], origin))
            return files->pdata[i];
    return NULL;
}

static void pair(XmiPacking *self, XmiNode *inside, const GPtrArray *files)
{
    XmiNode *holder = find_holder(self, inside, files);
    if (holder && !g_hash_table_contains(self->insides, holder)) {
        g_hash_table_insert(self->insides, holder, inside);
        return;
    }
    XmiNode stand_in;
    const XmiNode *beside = file_beside(inside);
    g_autoptr(XmiGraft) graft = open_file(self->tree, beside, &stand_in);
    g_autofree char *path = xmi_node_path(inside);
    if (graft && xmi_compare_folders(self->tree, inside, &graft->inside))
        return;
    if (beside && !xmi_node_origin(inside))
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "differs from %s, and a copy of a NAME.d is not packed; if it was not edited, "
                   "give the mount's options too, or remove this folder",
                   xmi_node_name(beside));
    else
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "has changes, but %s itself was changed or deleted too; to keep that change, "
                   "remove this folder",
                   beside ? xmi_node_name(beside) : xmi_node_origin(inside)->home->name);
}

void xmi_pack_pair_insides(XmiPacking *self, const XmiNode *root)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new();
    g_autoptr(GPtrArray) insides = g_ptr_array_new();
    gather(self->tree, root, files, insides);
    for (guint i = 0; i < insides->len; i++)
        if (xmi_compare_has_changes(self->tree, insides->pdata[i]))
            pair(self, insides->pdata[i], files);
}
