#include "cli/paths.h"

#include <fnmatch.h>
#include <locale.h>

#include "tree/eviction.h"

typedef struct {
    XmiTree *tree;
    XmiNodeFunc visit;
    void *context;
    size_t count;
    GError **obstacle;
} Search;

char *xmi_path_fold(const char *name)
{
    if (g_str_is_ascii(name) || !g_utf8_validate(name, -1, NULL))
        return g_ascii_strdown(name, -1);
    g_autofree char *upper = g_utf8_strup(name, -1);
    g_autofree char *folded = g_utf8_casefold(upper, -1);
    return g_utf8_normalize(folded, -1, G_NORMALIZE_NFC);
}

static XmiNode *follow(XmiTree *tree, XmiNode *node, unsigned *links)
{
    if (!node || xmi_node_type(node) != S_IFLNK)
        return node;
    const char *target = xmi_node_target(node);
    if (++*links > XMI_MAX_LINKS || *target == '/' || *target == '\0')
        return NULL;
    g_auto(GStrv) parts = g_strsplit(target, "/", -1);
    node = xmi_node_parent(node);
    for (char **part = parts; node && *part; part++) {
        if (g_str_equal(*part, ".."))
            node = xmi_node_parent(node);
        else if (**part != '\0' && !g_str_equal(*part, "."))
            node = follow(tree, xmi_tree_lookup(tree, node, *part, NULL), links);
    }
    return node;
}

XmiNode *xmi_path_follow(XmiTree *tree, XmiNode *node)
{
    return follow(tree, node, &(unsigned){0});
}

/* Names are UTF-8 in every locale. Where the system has no such locale, ? stands for a byte. */
static bool fits_as_utf8(const char *pattern, const char *folded)
{
    static locale_t utf8;
    if (!utf8)
        utf8 = newlocale(LC_CTYPE_MASK, "C.UTF-8", NULL);
    locale_t before = uselocale(utf8);
    bool does_fit = fnmatch(pattern, folded, 0) == 0;
    uselocale(before);
    return does_fit;
}

static bool fits(const char *pattern, const char *folded)
{
    if (g_str_equal(pattern, folded))
        return true;
    bool is_utf8 = !g_str_is_ascii(folded) && g_utf8_validate(folded, -1, NULL);
    return is_utf8 ? fits_as_utf8(pattern, folded) : fnmatch(pattern, folded, 0) == 0;
}

/* A member keeps its bare name under `suffixes`. */
static bool matches(const char *pattern, const XmiNode *node)
{
    g_autofree char *name = xmi_path_fold(xmi_node_name(node));
    if (fits(pattern, name))
        return true;
    if (node->suffix_size == 0 || !xmi_node_is_at_home(node))
        return false;
    name[strlen(name) - node->suffix_size] = '\0';
    return fits(pattern, name);
}

static const XmiListing *list(const Search *self, XmiNode *folder)
{
    g_autoptr(GError) failure = NULL;
    const XmiListing *listing = xmi_tree_list(self->tree, folder, &failure);
    g_autofree char *path = listing ? NULL : xmi_node_path(folder);
    if (!listing && !*self->obstacle)
        xmi_fail(self->obstacle, XMI_ERROR_DAMAGED, "%s: %s", path, failure->message);
    return listing;
}

/* Looks for `parts` from `node` on and, if `is_deep`, from each folder below it. */
static void search(Search *self, XmiNode *node, char **parts, bool is_deep)
{
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, node);
    if (!*parts) {
        self->count++;
        self->visit(node, self->context);
        return;
    }
    XmiNode *folder = xmi_path_follow(self->tree, node);
    if (!folder || xmi_node_type(folder) != S_IFDIR)
        return;
    g_autoptr(XmiPin) folder_pin = xmi_pin(self->tree, folder);
    const XmiListing *listing = list(self, folder);
    XmiNode *exact = listing ? xmi_tree_lookup(self->tree, folder, *parts, NULL) : NULL;
    if (exact && !is_deep) {
        search(self, exact, parts + 1, false);
        return;
    }
    g_autofree char *pattern = xmi_path_fold(*parts);
    XMI_FOREACH_NODE (child, listing) {
        size_t count = self->count;
        if (exact ? child == exact : matches(pattern, child))
            search(self, child, parts + 1, false);
        if (is_deep && self->count == count && xmi_node_type(child) == S_IFDIR)
            search(self, child, parts, true);
    }
}

static GStrv split(const char *path)
{
    GStrv parts = g_strsplit(path, "/", -1);
    char **kept = parts;
    for (char **part = parts; *part; part++) {
        if (**part == '\0' || g_str_equal(*part, "."))
            g_free(*part);
        else
            *kept++ = *part;
    }
    *kept = NULL;
    return parts;
}

static void search_path(Search *self, const char *path, bool is_bare)
{
    g_auto(GStrv) parts = split(path);
    if (!is_bare || !*parts || !strpbrk(*parts, "*?["))
        search(self, self->tree->root, parts, false);
    if (is_bare && self->count == 0)
        search(self, self->tree->root, parts, true);
}

size_t xmi_path_visit(XmiTree *tree, const char *path, XmiNodeFunc visit, void *context,
                      GError **obstacle)
{
    Search self = {tree, visit, context, 0, obstacle};
    bool is_bare = !strchr(path, '/');
    search_path(&self, path, is_bare);
    const char *bracket = strrchr(path, '(');
    if (self.count > 0 || !bracket || !g_str_has_suffix(bracket, ")"))
        return self.count;
    g_autofree char *as_path = g_strndup(path, strlen(path) - 1);
    as_path[bracket - path] = '/';
    search_path(&self, as_path, is_bare && bracket > path && bracket[1] != ')');
    return self.count;
}
