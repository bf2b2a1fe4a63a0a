#include "tree/handle.h"

#include "tree/numbering.h"

uint64_t xmi_handle_of(const XmiTree *tree, const XmiNode *node)
{
    return xmi_tree_evictable_root(tree, node->home) ? 2ULL * node->number + 1
                                                     : GPOINTER_TO_SIZE(node);
}

static XmiNode *find(XmiTree *tree, uint32_t number, XmiPin **pin, GError **error)
{
    XmiNumberRange range;
    if (!xmi_numbering_find(tree, number, &range)) {
        xmi_fail_changed(error);
        return NULL;
    }
    XmiNode *folder = range.root;
    if (range.folder == range.root->number)
        *pin = xmi_pin(tree, range.root);
    else
        folder = find(tree, range.folder, pin, error);
    const XmiListing *listing = folder ? xmi_tree_list(tree, folder, error) : NULL;
    if (!listing)
        return NULL;
    uint32_t index = number - range.first;
    XmiNode *node =
        listing->original_count == range.count ? &listing->originals[index % range.count] : NULL;
    if (node && index >= range.count)
        node = xmi_node_type(node) == S_IFDIR ? NULL : node->inside;
    if (node && node->number == number)
        return node;
    xmi_fail_changed(error);
    return NULL;
}

XmiNode *xmi_handle_resolve(XmiTree *tree, uint64_t handle, XmiPin **pin, GError **error)
{
    *pin = NULL;
    if (!xmi_handle_is_address(handle))
        return find(tree, (uint32_t)(handle / 2), pin, error);
    XmiNode *node = GSIZE_TO_POINTER((size_t)handle);
    *pin = xmi_pin(tree, node);
    return node;
}
