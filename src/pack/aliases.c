#include "pack/aliases.h"

#include "tree/compare.h"
#include "tree/ispf_attributes.h"

static bool has_own_statistics(XmiTree *tree, const XmiNode *file)
{
    XmiIspfStats stats;
    return !xmi_node_is_edited(file) && xmi_stats_of(tree, file, &stats) &&
           !xmi_stats_are_stored(&stats, xmi_node_member(file));
}

static bool is_copy(XmiTree *tree, const XmiNode *file, const XmiNode *member)
{
    return member && xmi_node_type(file) == S_IFREG && xmi_node_type(member) == S_IFREG &&
           !has_own_statistics(tree, file) && xmi_compare_files(tree, file, member);
}

/* By their stems, since the file may have been named under another setting of `suffixes`. */
static GHashTable *index_aliases(const XmiListing *listing)
{
    GHashTable *aliases = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (size_t i = 0; listing && i < listing->original_count; i++) {
        XmiNode *alias = &listing->originals[i];
        if (alias->role == XMI_ROLE_ALIAS)
            g_hash_table_insert(aliases, xmi_node_bare_name(alias), alias);
    }
    return aliases;
}

GHashTable *xmi_aliases_replaced(XmiTree *tree, const XmiNode *folder)
{
    GHashTable *replaced = g_hash_table_new(NULL, NULL);
    const XmiNode *origin = folder->change ? xmi_node_origin(folder) : NULL;
    g_autoptr(GHashTable) aliases = index_aliases(origin ? origin->listing : NULL);
    XMI_FOREACH_NODE (file, g_hash_table_size(aliases) > 0 ? folder->listing : NULL) {
        g_autofree char *stem = file->change ? xmi_node_stem(file) : NULL;
        const XmiNode *alias = stem ? g_hash_table_lookup(aliases, stem) : NULL;
        const XmiNode *holder = alias ? xmi_listing_find(folder->listing, alias->name) : NULL;
        if (alias && (!holder || holder == file) &&
            is_copy(tree, file, xmi_listing_find(folder->listing, xmi_node_primary(alias)->name))) {
            g_hash_table_insert(replaced, file, (void *)alias);
            g_hash_table_remove(aliases, stem);
        }
    }
    return replaced;
}

/* A link keeps its text when its member is renamed, as on a disk; the alias follows the member. */
XmiAlias xmi_alias_of_link(const XmiNode *link)
{
    const XmiListing *listing = xmi_node_parent(link)->listing;
    XmiAlias alias = {xmi_node_member(link) ? xmi_node_origin(link) : NULL, xmi_node_target(link)};
    while (g_str_has_prefix(alias.target, "./"))
        alias.target += strlen("./");
    if (!alias.original || xmi_listing_find(listing, alias.target))
        return alias;
    XMI_FOREACH_NODE (node, listing)
        if (xmi_node_origin(node) == xmi_node_primary(alias.original) &&
            !xmi_node_is_leftover(node))
            alias.target = xmi_node_name(node);
    return alias;
}

XmiAlias xmi_alias_of(const XmiNode *node, GHashTable *replaced)
{
    if (xmi_node_type(node) == S_IFLNK)
        return xmi_alias_of_link(node);
    const XmiNode *original = g_hash_table_lookup(replaced, node);
    return (XmiAlias){original, original ? xmi_node_primary(original)->name : NULL};
}

bool xmi_alias_fail_misfit(const char *target, GError **error)
{
    return xmi_fail(error, XMI_ERROR_INVALID,
                    "is an alias of the module that %s was, and does not fit the one that it is "
                    "now; remove it, or bring that module back",
                    target);
}

/* The entry of a load module's alias has that module's size, entry point and addresses. */
bool xmi_alias_check(XmiAlias alias, const XmiNode *folder, GError **error)
{
    const XmiNode *file = xmi_listing_find(folder->listing, alias.target);
    for (size_t i = 0; file && xmi_node_type(file) == S_IFLNK && i < XMI_MAX_LINKS; i++)
        file = xmi_listing_find(folder->listing, xmi_alias_of_link(file).target);
    const XmiMember *member = file ? xmi_node_member(file) : NULL;
    bool is_module = member && member->ttr_count > 0;
    if (!alias.original)
        return !is_module || xmi_fail(error, XMI_ERROR_UNSUPPORTED, XMI_NEW_ALIAS_OF_MODULE);
    return !file || (member && member->body == alias.original->member->body) ||
           (!is_module && alias.original->member->ttr_count == 0) ||
           xmi_alias_fail_misfit(alias.target, error);
}
