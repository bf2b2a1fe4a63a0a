#include "support/trees.h"

#include <limits.h>

#include "format/receiver/rules.h"
#include "tree/content.h"
#include "tree/info.h"
#include "tree/xattrs.h"

enum {
    ALLOWANCE = 4 << 20, /* for each view, in bytes read */
    NODE_COST = 8 << 10
};

XmiTree *tree_of(XmiSpan archive, XmiTreeOptions options, GError **error)
{
    g_autoptr(GBytes) bytes = g_bytes_new(archive.data, archive.size);
    options.is_quiet = true;
    return xmi_tree_new(xmi_source_new_bytes(bytes), "test.xmi", 0, &options, error);
}

XmiNode *node_at(XmiTree *tree, const char *path)
{
    g_auto(GStrv) names = g_strsplit(path, "/", -1);
    XmiNode *node = tree->root;
    for (char **name = names; node && *name; name++)
        node = xmi_tree_lookup(tree, node, *name, NULL);
    return node;
}

bool visit_tree(XmiTree *tree, XmiNode *folder, Visitor visit, void *context)
{
    const XmiListing *listing = xmi_tree_list(tree, folder, NULL);
    for (XmiNode *node = listing ? xmi_listing_after(listing, 0) : NULL; node;
         node = xmi_listing_after(listing, node->cookie))
        if (!visit(tree, node, context) ||
            (xmi_node_type(node) == S_IFDIR && !visit_tree(tree, node, visit, context)))
            return false;
    return true;
}

GBytes *content_of(XmiTree *tree, const XmiNode *file)
{
    struct stat status;
    if (!xmi_tree_stat(tree, file, &status, NULL))
        return NULL;
    size_t size = (size_t)status.st_size;
    if (xmi_tree_read(tree, file, size / 2, &(char){0}, 1, NULL) < 0)
        return NULL;
    g_autofree char *data = g_malloc(size + 1);
    ssize_t got = xmi_tree_read(tree, file, 0, data, size + 1, NULL);
    g_assert(got < 0 || got == status.st_size);
    return got < 0 ? NULL : g_bytes_new_take(g_steal_pointer(&data), size);
}

static bool keep_content(XmiTree *tree, XmiNode *node, void *files)
{
    GBytes *content = xmi_node_type(node) == S_IFREG ? content_of(tree, node) : NULL;
    if (content)
        g_hash_table_insert(files, xmi_node_path(node), content);
    return true;
}

GHashTable *readable_files(XmiTree *tree)
{
    GHashTable *files =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_bytes_unref);
    visit_tree(tree, tree->root, keep_content, files);
    return files;
}

static bool is_utf8(XmiSpan text)
{
    return text.size == 0 || g_utf8_validate_len((const char *)text.data, text.size, NULL);
}

static void check_name(XmiTree *tree, XmiNode *node)
{
    const char *name = xmi_node_name(node);
    g_assert(*name != '\0' && strlen(name) <= NAME_MAX && !strchr(name, '/'));
    g_assert(!g_str_equal(name, ".") && !g_str_equal(name, ".."));
    const XmiNode *found = xmi_tree_lookup(tree, xmi_node_parent(node), name, NULL);
    g_assert(found == node);
    if (xmi_node_type(node) == S_IFLNK && node->role == XMI_ROLE_ENTRY) {
        g_autofree char *folder = xmi_node_path(xmi_node_parent(node));
        g_autofree char *from = g_build_filename("/\1", folder, NULL);
        g_autofree char *target = g_canonicalize_filename(xmi_node_target(node), from);
        g_assert(g_str_has_prefix(target, "/\1"));
    } else if (xmi_node_type(node) == S_IFLNK) {
        found = xmi_tree_lookup(tree, xmi_node_parent(node), xmi_node_target(node), NULL);
        g_assert(found && xmi_node_type(found) != S_IFLNK);
    }
}

static void check_attributes(XmiTree *tree, XmiNode *node)
{
    g_autoptr(GArray) attributes = xmi_attributes_of(tree, node);
    for (guint i = 0; i < attributes->len; i++)
        g_assert(is_utf8(xmi_span_of_bytes(g_array_index(attributes, XmiAttribute, i).value)));
}

static void check_lines(XmiSpan text, uint64_t records)
{
    uint64_t lines = 0;
    for (XmiSpan rest = text; rest.size > 0; lines++) {
        const uint8_t *end = memchr(rest.data, '\n', rest.size);
        g_assert(end);
        rest = xmi_span_slice(rest, (size_t)(end - rest.data) + 1, SIZE_MAX);
    }
    g_assert(is_utf8(text) && lines == records);
}

static void check_content(XmiTree *tree, const XmiNode *file)
{
    const XmiBody *body = xmi_content_body(file, file->view, NULL);
    g_autoptr(GBytes) content = content_of(tree, file);
    /* What the first pass over the archive has accepted can be read. */
    g_assert(content || !body || file->view == XMI_VIEW_RDW);
    if (!content)
        return;
    XmiSpan whole = xmi_span_of_bytes(content);
    XmiSpan middle = xmi_span_slice(whole, whole.size - whole.size / 3, 100);
    uint8_t part[100];
    ssize_t got = xmi_tree_read(tree, file, whole.size - whole.size / 3, part, sizeof part, NULL);
    g_assert(got >= 0 && xmi_span_equal(xmi_span(part, (size_t)got), middle));
    if (body && file->view == XMI_VIEW_TEXT)
        check_lines(whole, body->records);
}

static bool check_node(XmiTree *tree, XmiNode *node, void *context)
{
    int64_t *allowance = context;
    struct stat status;
    bool has_status = xmi_tree_stat(tree, node, &status, NULL);
    g_assert(has_status && status.st_size >= 0);
    check_name(tree, node);
    if (node->view == XMI_VIEW_AUTO)
        check_attributes(tree, node);
    *allowance -= NODE_COST + MIN(status.st_size, ALLOWANCE);
    if (*allowance > 0 && S_ISREG(status.st_mode))
        check_content(tree, node);
    return *allowance > 0;
}

void exercise_tree(XmiTree *tree)
{
    for (XmiView view = 0; view < XMI_VIEW_COUNT; view++)
        visit_tree(tree, xmi_tree_view_root(tree, view), check_node, &(int64_t){ALLOWANCE});
    XmiSpan info;
    bool has_info = xmi_info(tree, &info, NULL);
    g_assert(has_info && info.size > 0 && is_utf8(info));
    g_autoptr(GPtrArray) breaches = tree->archive->damage_count > 0
                                        ? NULL
                                        : xmi_rules_breaches(tree->archive, XMI_TARGET_MVS38, NULL);
    for (guint i = 0; breaches && i < breaches->len; i++)
        g_assert(is_utf8(xmi_span_of_text(breaches->pdata[i])));
}
