#include "tree/compare.h"

#include "tree/content.h"
#include "tree/ispf_attributes.h"

enum {
    STEP = 128 * 1024
};

/* A body as text under other options than the tree's, which its own index is bound to. */
typedef struct {
    XmiSource source;
    XmiBody body;
    const XmiTextIndex *index;
} TextSource;

static bool has_bytes(XmiTree *tree, const XmiNode *file, XmiSource *wanted)
{
    g_autoptr(XmiSource) source = wanted ? xmi_content_source(tree, file, NULL) : NULL;
    if (!source || source->size != wanted->size)
        return false;
    g_autofree uint8_t *one = g_malloc(MIN(STEP, source->size));
    g_autofree uint8_t *other = g_malloc(MIN(STEP, source->size));
    for (uint64_t at = 0; at < source->size; at += STEP) {
        size_t size = MIN(STEP, source->size - at);
        if (!xmi_source_read(source, at, one, size, NULL) ||
            !xmi_source_read(wanted, at, other, size, NULL) || memcmp(one, other, size) != 0)
            return false;
    }
    return true;
}

bool xmi_compare_files(XmiTree *tree, const XmiNode *one, const XmiNode *other)
{
    g_autoptr(XmiSource) source = xmi_content_source(tree, other, NULL);
    return has_bytes(tree, one, source);
}

static bool read_text(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error)
{
    const TextSource *self = (TextSource *)source;
    return xmi_text_index_read(self->index, &self->body, offset, buffer, size, error);
}

static bool has_text(XmiTree *tree, const XmiNode *file, const XmiBody *body, XmiForm form)
{
    static const XmiSourceClass class = {.read = read_text};
    TextSource text = {.source.class = &class, .body = *body};
    text.body.index = NULL;
    text.index = xmi_text_index(
        &text.body, &(XmiTextOptions){.page = form.page, .unnum = form.is_numbered}, NULL);
    text.source.size = text.index ? xmi_text_index_size(text.index, &text.body) : 0;
    bool is_same = text.index && has_bytes(tree, file, &text.source);
    g_free(text.body.index);
    return is_same;
}

bool xmi_compare_in_form(XmiTree *tree, const XmiNode *file, const XmiNode *original, XmiForm form)
{
    XmiNode unchanged = xmi_node_unchanged(original, form.view);
    const XmiBody *body = xmi_content_body(&unchanged, form.view, NULL);
    XmiForm shown;
    if (body && form.view == XMI_VIEW_TEXT && xmi_content_form(tree, &unchanged, &shown, NULL) &&
        !xmi_form_is_like(&shown, &form))
        return has_text(tree, file, body, form);
    return xmi_compare_files(tree, file, &unchanged);
}

bool xmi_compare_holds(XmiTree *tree, const XmiNode *file, const XmiNode *inside)
{
    if (xmi_node_type(file) != S_IFREG)
        return false;
    XmiNode holder = xmi_node_unchanged(inside->home, XMI_VIEW_BINARY);
    if (xmi_node_is_edited(file))
        return xmi_compare_files(tree, file, &holder);
    XmiNode origin = xmi_node_unchanged(xmi_node_origin(file), XMI_VIEW_BINARY);
    return xmi_node_origin(file) == inside->home || xmi_compare_files(tree, &origin, &holder);
}

static bool is_alike(XmiTree *tree, XmiNode *one, XmiNode *other)
{
    if (!other || xmi_node_type(one) != xmi_node_type(other))
        return false;
    if (xmi_node_type(one) == S_IFLNK)
        return g_str_equal(xmi_node_target(one), xmi_node_target(other));
    return xmi_node_type(one) == S_IFDIR ? xmi_compare_folders(tree, one, other)
                                         : xmi_compare_files(tree, one, other);
}

bool xmi_compare_folders(XmiTree *tree, XmiNode *one, XmiNode *other)
{
    const XmiListing *ones = xmi_tree_list(tree, one, NULL);
    const XmiListing *others = xmi_tree_list(tree, other, NULL);
    if (!ones || !others || xmi_listing_count(ones) != xmi_listing_count(others))
        return false;
    XMI_FOREACH_NODE (node, ones)
        if (!is_alike(tree, node, xmi_listing_find(others, xmi_node_name(node))))
            return false;
    return true;
}

static bool is_touched(XmiTree *tree, const XmiNode *node)
{
    XmiIspfStats stats;
    if (xmi_node_type(node) == S_IFDIR)
        return xmi_compare_has_changes(tree, node);
    return node->change && xmi_node_type(node) == S_IFREG &&
           (xmi_node_is_edited(node) || node->change->is_being_written ||
            (xmi_stats_of(tree, node, &stats) &&
             !xmi_stats_are_stored(&stats, xmi_node_member(node))));
}

GPtrArray *xmi_compare_hidden_changes(XmiTree *tree, const XmiNode *folder)
{
    GPtrArray *changed = g_ptr_array_new();
    for (guint i = 0; i < tree->hidden->len; i++) {
        XmiNode *inside = tree->hidden->pdata[i];
        if (xmi_node_parent(inside) == folder && is_touched(tree, inside))
            g_ptr_array_add(changed, inside);
    }
    return changed;
}

/* Every folder above a node with a change has one too. */
bool xmi_compare_has_changes(XmiTree *tree, const XmiNode *folder)
{
    const XmiNode *origin = xmi_node_origin(folder);
    size_t kept = 0;
    if (!folder->change || !origin)
        return !origin;
    XMI_FOREACH_NODE (node, folder->listing) {
        bool is_inside = xmi_node_origin(node) && xmi_node_is_inside(xmi_node_origin(node));
        if ((!is_inside && !xmi_node_is_at_home(node)) || is_touched(tree, node))
            return true;
        kept += !is_inside;
    }
    g_autoptr(GPtrArray) hidden = xmi_compare_hidden_changes(tree, folder);
    return hidden->len > 0 || kept != (origin->listing ? origin->listing->original_count : 0);
}
