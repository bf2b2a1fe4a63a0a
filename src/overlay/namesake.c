#include "overlay/namesake.h"

#include "overlay/node_key.h"
#include "tree/compare.h"
#include "tree/eviction.h"
#include "tree/names.h"

GHashTable *xmi_namesake_new_index(void)
{
    return g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_hash_table_unref);
}

/* A name without its suffix is kept behind a slash, which no other can have. */
static GHashTable *index_names(const XmiListing *listing)
{
    GHashTable *names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; i < listing->original_count; i++) {
        XmiNode *node = &listing->originals[i];
        g_autofree char *bare = node->suffix_size > 0 ? xmi_node_bare_name(node) : NULL;
        g_hash_table_insert(names, g_strdup(node->name), node);
        if (bare)
            g_hash_table_insert(names, g_strconcat("/", bare, NULL), node);
        if (xmi_node_type(node) != S_IFDIR && node->inside)
            g_hash_table_insert(names, g_strdup(node->inside->name), node->inside);
    }
    return names;
}

XmiNode *xmi_namesake_find(XmiOverlay *overlay, XmiNode *original_folder, const char *name)
{
    GHashTable *names = g_hash_table_lookup(overlay->names, original_folder);
    if (!names && original_folder) {
        xmi_pin_for_good(overlay->tree, original_folder);
        const XmiListing *listing = xmi_tree_list(overlay->tree, original_folder, NULL);
        if (listing)
            g_hash_table_insert(overlay->names, original_folder, names = index_names(listing));
    }
    return names ? g_hash_table_lookup(names, name) : NULL;
}

static XmiNode *if_fit(XmiOverlay *overlay, XmiNode *original, const XmiNode *node)
{
    return original && xmi_node_type(original) == xmi_node_type(node) &&
                   xmi_key_note_file(overlay, original, NULL)
               ? original
               : NULL;
}

/* A NAME.d that has followed a new NAME stands for that archive, until the old NAME is back. */
static bool has_moved_on(XmiOverlay *overlay, const XmiNode *folder, const XmiNode *namesake)
{
    const XmiNode *origin = xmi_node_origin(folder);
    if (!origin || origin == namesake || origin->role != XMI_ROLE_ARCHIVE)
        return false;
    const XmiNode *holder =
        namesake && xmi_node_is_inside(namesake)
            ? xmi_listing_find(xmi_node_parent(folder)->listing, namesake->home->name)
            : NULL;
    return !holder || !xmi_compare_holds(overlay->tree, holder, namesake);
}

XmiNode *xmi_namesake_by_path(XmiOverlay *overlay, const XmiNode *node)
{
    XmiNode *parent = xmi_node_parent(node);
    if (!parent)
        return node == overlay->tree->root ? overlay->tree->root : NULL;
    XmiNode *above = xmi_namesake_by_path(overlay, parent);
    XmiNode *found = if_fit(overlay, xmi_namesake_find(overlay, above, xmi_node_name(node)), node);
    return has_moved_on(overlay, node, found) ? (XmiNode *)xmi_node_origin(node) : found;
}

static XmiNode *origin_of_folder(const XmiNode *node)
{
    return xmi_node_parent(node) ? (XmiNode *)xmi_node_origin(xmi_node_parent(node)) : NULL;
}

XmiNode *xmi_namesake_nearest(XmiOverlay *overlay, const XmiNode *node)
{
    XmiNode *found = xmi_namesake_find(overlay, origin_of_folder(node), xmi_node_name(node));
    return if_fit(overlay, found, node) ? found : xmi_namesake_by_path(overlay, node);
}

XmiNode *xmi_namesake_behind_alias(XmiOverlay *overlay, const XmiNode *file)
{
    const XmiNode *alias = xmi_namesake_find(overlay, origin_of_folder(file), xmi_node_name(file));
    return alias && alias->role == XMI_ROLE_ALIAS && !xmi_node_is_module(alias)
               ? if_fit(overlay, xmi_node_primary(alias), file)
               : NULL;
}

static XmiNode *find_by_stem(XmiOverlay *overlay, const XmiNode *folder, const char *name)
{
    const char *dot = strrchr(name, '.');
    g_autofree char *key =
        g_strdup_printf("/%.*s", (int)(dot ? (size_t)(dot - name) : strlen(name)), name);
    if (xmi_node_role(folder) != XMI_ROLE_LIBRARY || xmi_name_is_ignored(name))
        return NULL;
    XmiNode *library = (XmiNode *)xmi_node_origin(folder);
    XmiNode *found = xmi_namesake_find(overlay, library, key);
    return found ? found : xmi_namesake_find(overlay, library, key + 1);
}

XmiNode *xmi_namesake_by_stem(XmiOverlay *overlay, const XmiNode *file)
{
    const XmiNode *folder = xmi_node_parent(file);
    XmiNode *found = find_by_stem(overlay, folder, xmi_node_name(file));
    return found && !xmi_listing_find(folder->listing, found->name) ? if_fit(overlay, found, file)
                                                                    : NULL;
}

const char *xmi_namesake_respell(XmiOverlay *overlay, const XmiNode *folder, const char *name)
{
    const XmiNode *found = find_by_stem(overlay, folder, name);
    return found && xmi_listing_find(folder->listing, found->name) ? found->name : NULL;
}
