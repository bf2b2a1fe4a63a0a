#include "overlay/follow.h"

#include <limits.h>

#include "overlay/grafts.h"
#include "overlay/placement.h"
#include "overlay/settle.h"
#include "tree/compare.h"
#include "tree/content.h"
#include "tree/populate.h"

/* The NAME.d that the archive has for an untouched file, or NULL. */
static XmiNode *inside_of_origin(const XmiNode *file)
{
    const XmiNode *origin = xmi_node_is_edited(file) ? NULL : xmi_node_origin(file);
    if (origin && origin->inside && origin->inside->role == XMI_ROLE_SAME_ARCHIVE)
        origin = xmi_node_primary(origin);
    return origin ? origin->inside : NULL;
}

static bool is_new_archive(XmiTree *tree, const XmiNode *file)
{
    g_autoptr(XmiSource) source =
        xmi_node_is_edited(file) ? xmi_content_source(tree, file, NULL) : NULL;
    return source && xmi_format_is_archive(xmi_format_sniff(source));
}

static XmiNode *new_graft(XmiOverlay *overlay, const XmiNode *file)
{
    XmiNode *inside = xmi_grafts_add(overlay, file, NULL);
    if (!inside || !xmi_transaction_touch(overlay, inside, NULL))
        return NULL;
    inside->change->time = file->change->time;
    return inside;
}

static void swap(XmiOverlay *overlay, XmiNode *file, XmiPlace place, XmiNode *old)
{
    XmiNode *original = inside_of_origin(file);
    bool is_archive = original || is_new_archive(overlay->tree, file);
    size_t growth = original ? xmi_placement_likeness_size(overlay, original) : 0;
    if ((!old && !is_archive) || !xmi_transaction_touch(overlay, file, NULL) ||
        !xmi_transaction_touch(overlay, place.folder, NULL) ||
        (old && !xmi_transaction_touch(overlay, old, NULL)) ||
        !xmi_transaction_prepare(overlay, growth + strlen(place.name), false, NULL))
        return;
    XmiNode *inside = original     ? xmi_placement_new_likeness(overlay, original)
                      : is_archive ? new_graft(overlay, file)
                                   : NULL;
    if (inside)
        xmi_placement_put(overlay, inside, place, old);
    else if (old)
        xmi_placement_remove(overlay, old);
    if (original)
        xmi_placement_fill_likeness(overlay, inside);
    xmi_change_own(file)->has_lost_inside = !inside;
    overlay->stale_folder = place.folder;
    xmi_transaction_commit(overlay, NULL);
}

static bool has_changes(XmiOverlay *overlay, const XmiNode *folder)
{
    for (guint i = 0; i < overlay->tree->hidden->len; i++)
        for (const XmiNode *node = overlay->tree->hidden->pdata[i]; node;
             node = xmi_node_parent(node))
            if (node == folder)
                return true;
    return xmi_compare_has_changes(overlay->tree, folder);
}

void xmi_follow_holder(XmiOverlay *overlay, XmiNode *file)
{
    XmiNode *folder = xmi_node_parent(file);
    if (!folder || xmi_node_type(file) != S_IFREG || overlay->tree->options.nonested)
        return;
    g_autofree char *name = g_strconcat(xmi_node_name(file), XMI_INSIDE_SUFFIX, NULL);
    XmiNode *old = xmi_listing_find(folder->listing, name);
    const XmiNode *origin = old ? xmi_node_origin(old) : NULL;
    if (old ? !origin || !xmi_node_is_inside(origin) ||
                  xmi_compare_holds(overlay->tree, file, origin)
            : !xmi_change_own(file)->has_lost_inside || strlen(name) > NAME_MAX)
        return;
    if (old && xmi_node_type(old) == S_IFDIR && has_changes(overlay, old))
        xmi_settle_below(overlay, old);
    else
        swap(overlay, file, (XmiPlace){folder, name}, old);
}
