#include "overlay/settle.h"

#include "io/fd.h"
#include "overlay/content_files.h"
#include "overlay/identity.h"
#include "overlay/namesake.h"
#include "tree/compare.h"
#include "tree/content.h"
#include "tree/eviction.h"
#include "tree/xattr_values.h"

/* A folder that the user has given another record format is not the library of that name. */
static bool has_format_of(const XmiNode *folder, const XmiNode *original)
{
    if (original->role != XMI_ROLE_LIBRARY || !folder->change || !folder->change->attributes)
        return true;
    const XmiDcb *wanted = &original->data_set->layout.dcb;
    XmiDcb dcb = *wanted;
    XMI_FOREACH (name, value, folder->change->attributes) {
        g_autofree char *text = xmi_span_to_text(xmi_span_of_bytes(value));
        if (xmi_attributes_is_dcb(name))
            xmi_attributes_set_dcb(&dcb, name, text, NULL);
    }
    return dcb.recfm == wanted->recfm && dcb.lrecl == wanted->lrecl &&
           dcb.blksize == wanted->blksize;
}

/* The NAME.d of a damaged archive has a listing too, though it cannot be entered. */
static void become_folder(XmiOverlay *overlay, XmiNode *folder, XmiNode *original)
{
    if (original && xmi_node_origin(folder) != original && has_format_of(folder, original) &&
        (xmi_tree_list(overlay->tree, original, NULL) || original->listing) &&
        xmi_transaction_touch(overlay, folder, NULL)) {
        xmi_pin_for_good(overlay->tree, original);
        folder->change->origin = original;
    }
}

static void restore_folders_above(XmiOverlay *overlay, const XmiNode *node)
{
    for (XmiNode *folder = xmi_node_parent(node); folder; folder = xmi_node_parent(folder))
        become_folder(overlay, folder, xmi_namesake_by_path(overlay, folder));
}

static void settle_folder(XmiOverlay *overlay, XmiNode *folder)
{
    XmiChange *change = folder->change;
    if (!change)
        return;
    if (folder->role == XMI_ROLE_NEW && change->origin && !has_format_of(folder, change->origin))
        change->origin = NULL;
    if (!change->origin)
        become_folder(overlay, folder, xmi_namesake_nearest(overlay, folder));
    /* An empty library has no file to be known by. */
    XmiNode *namesake = folder->listing && xmi_listing_count(folder->listing) == 0
                            ? xmi_namesake_by_path(overlay, folder)
                            : NULL;
    if (namesake && namesake->role == XMI_ROLE_LIBRARY &&
        namesake->data_set->library->members->len == 0)
        become_folder(overlay, folder, namesake);
}

static bool become_link(XmiOverlay *overlay, XmiNode *link, XmiNode *original)
{
    if (!original || xmi_node_origin(link) == original)
        return original != NULL;
    XmiNode unchanged = xmi_node_unchanged(original, XMI_VIEW_AUTO);
    if (!g_str_equal(xmi_node_target(link), xmi_node_target(&unchanged)) ||
        !xmi_transaction_touch(overlay, link, NULL))
        return false;
    g_clear_pointer(&link->change->target, g_free);
    xmi_change_set_origin(link->change, original);
    return true;
}

static void settle_link(XmiOverlay *overlay, XmiNode *link)
{
    if (become_link(overlay, link, xmi_namesake_by_path(overlay, link)))
        restore_folders_above(overlay, link);
    else
        become_link(overlay, link, xmi_namesake_nearest(overlay, link));
}

/* It then reads as the archive's file does, and so needs no content. */
static bool become_file(XmiOverlay *overlay, XmiNode *file, XmiNode *original)
{
    XmiNode unchanged = xmi_node_unchanged(original, (XmiView)file->view);
    bool is_already = !xmi_node_has_own_content(file) && xmi_node_origin(file) == original;
    if (is_already && (!file->change || file->change->has_set_counts))
        return true;
    if (!(is_already || xmi_compare_files(overlay->tree, file, &unchanged)) ||
        !xmi_transaction_touch(overlay, file, NULL))
        return false;
    XmiOwnChange *own = xmi_change_own(file);
    xmi_change_set_origin(file->change, original);
    xmi_fd_close(&file->change->fd);
    file->change->is_original = own->has_set_form = false;
    *own->unsynced = '\0';
    xmi_content_files_release(overlay, own, g_steal_pointer(&file->change->content), !own->saved);
    return true;
}

/* It keeps its content, because it must read as it was written. */
static bool become_file_in_form(XmiOverlay *overlay, XmiNode *file, XmiNode *original, XmiForm form)
{
    if (!xmi_compare_in_form(overlay->tree, file, original, form) ||
        !xmi_transaction_touch(overlay, file, NULL))
        return false;
    xmi_change_set_origin(file->change, original);
    file->change->form = form;
    file->change->is_original = true;
    return true;
}

/* A copy that was taken from another mount, or from .xmifs. Text that only lacks sequence numbers
 * is none, for that is how they are removed; nor is an empty file, since records may be empty. */
static bool become_file_of_other_view(XmiOverlay *overlay, XmiNode *file, XmiNode *original)
{
    if (!xmi_node_has_own_content(file) || file->change->size == 0 ||
        original->role == XMI_ROLE_ENTRY)
        return false;
    for (XmiView view = XMI_VIEW_TEXT; view < XMI_VIEW_COUNT; view++) {
        XmiNode unchanged = xmi_node_unchanged(original, view);
        XmiForm form;
        if (!xmi_content_form(overlay->tree, &unchanged, &form, NULL))
            continue;
        if (become_file_in_form(overlay, file, original, form))
            return true;
        bool may_have_numbers =
            form.is_numbered &&
            file->change->size >= XMI_SEQUENCE_SIZE * xmi_node_body(&unchanged)->records;
        form.is_numbered = false;
        if (may_have_numbers && become_file_in_form(overlay, file, original, form))
            return true;
    }
    return false;
}

static bool is_restored(XmiOverlay *overlay, XmiNode *file, XmiNode *original)
{
    return original && (become_file(overlay, file, original) ||
                        become_file_of_other_view(overlay, file, original));
}

static void settle_file(XmiOverlay *overlay, XmiNode *file)
{
    XmiNode *namesake = xmi_namesake_by_path(overlay, file);
    if (is_restored(overlay, file, namesake)) {
        restore_folders_above(overlay, file);
        return;
    }
    XmiNode *nearest = xmi_namesake_nearest(overlay, file);
    nearest = nearest ? nearest : xmi_namesake_by_stem(overlay, file);
    if ((nearest != namesake && is_restored(overlay, file, nearest)) ||
        !xmi_node_has_own_content(file))
        return;
    XmiNode *origin = file->change->origin;
    if (origin != namesake && origin != nearest)
        is_restored(overlay, file, origin);
}

void xmi_settle(XmiOverlay *overlay, XmiNode *node)
{
    if (xmi_node_type(node) == S_IFDIR)
        settle_folder(overlay, node);
    else if (xmi_node_type(node) == S_IFLNK)
        settle_link(overlay, node);
    else
        settle_file(overlay, node);
}

/* A file with unsaved writes is settled when it is saved. */
void xmi_settle_below(XmiOverlay *overlay, XmiNode *folder)
{
    const XmiNode *namesake = xmi_namesake_by_path(overlay, folder);
    if (!namesake || (namesake == folder && !folder->change))
        return;
    XMI_FOREACH_NODE (node, xmi_tree_list(overlay->tree, folder, NULL)) {
        if (!xmi_transaction_prepare(overlay, 0, false, NULL))
            return;
        if (!xmi_node_origin(node) && xmi_transaction_touch(overlay, node, NULL))
            xmi_identity_inherit(overlay, node, NULL);
        if (!node->change || !xmi_change_own(node)->saved)
            xmi_settle(overlay, node);
        xmi_transaction_commit(overlay, NULL);
        if (xmi_node_type(node) == S_IFDIR)
            xmi_settle_below(overlay, node);
    }
}

/* Statistics that were set may have been set after the content. */
void xmi_settle_replayed(XmiOverlay *overlay, XmiNode *node)
{
    XmiChange *change = node->change;
    XmiChange before = *change;
    XmiForm form;
    if (xmi_node_type(node) != S_IFREG) {
        xmi_settle(overlay, node);
        return;
    }
    XmiNode *namesake = xmi_node_is_edited(node) ? xmi_namesake_by_path(overlay, node) : NULL;
    if (!namesake || !xmi_content_form(overlay->tree, node, &form, NULL) ||
        (change->size == 0 && form.view != XMI_VIEW_TEXT) ||
        !become_file_in_form(overlay, node, namesake, form))
        return;
    restore_folders_above(overlay, node);
    if (before.has_set_counts) {
        change->stats = before.stats;
        change->has_stats = change->has_set_counts = true;
    }
}
