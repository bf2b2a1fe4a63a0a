/* Making, removing and renaming. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <unistd.h>

#include "overlay/open_files.h"

/* Sets *node to what is at the place, or to NULL. */
static bool look_at(XmiOverlay *overlay, XmiPlace place, XmiNode **node, GError **error)
{
    if (strlen(place.name) > NAME_MAX)
        return xmi_refuse(error, ENAMETOOLONG);
    if (place.folder != overlay->tree->root && !xmi_node_parent(place.folder))
        return xmi_refuse(error, ENOENT);
    if (!xmi_tree_list(overlay->tree, place.folder, error))
        return false;
    *node = xmi_tree_lookup(overlay->tree, place.folder, place.name, NULL);
    return true;
}

static void take_out(XmiNode *node)
{
    XmiNode *folder = node->change->parent;
    xmi_listing_remove(folder->listing, node);
    folder->change->time = xmi_change_now();
    node->change->parent = NULL;
}

static void put_in(const XmiOverlay *overlay, XmiNode *node, XmiPlace place)
{
    XmiChange *change = node->change;
    char *name = g_strdup(place.name);
    g_free(change->name);
    change->name = name;
    change->name_page = xmi_tree_name_page(overlay->tree);
    change->has_suffix = overlay->tree->options.suffixes;
    change->parent = place.folder;
    xmi_listing_add(place.folder->listing, node);
    place.folder->change->time = xmi_change_now();
}

XmiNode *xmi_overlay_make(XmiOverlay *overlay, XmiNode *folder, const char *name, mode_t mode,
                          const char *target, GError **error)
{
    XmiPlace place = {folder, name};
    XmiNode *node = NULL;
    char *content = NULL;
    int fd = -1;
    if (!look_at(overlay, place, &node, error) || (node && !xmi_refuse(error, EEXIST)) ||
        !xmi_transaction_touch(overlay, folder, error) ||
        !xmi_transaction_prepare(overlay, strlen(name) + (target ? strlen(target) : 0), false,
                                 error) ||
        (S_ISREG(mode) && (fd = xmi_session_create_content(overlay, name, &content, error)) < 0))
        return NULL;

    XmiIdentity ghost = {0};
    bool has_ghost = xmi_identity_take_ghost(overlay, place, &ghost);
    node = xmi_change_new_node(overlay);
    node->change = xmi_change_new(overlay, node, ++overlay->last_number);
    node->change->mode = mode;
    node->change->time = xmi_change_now();
    node->change->target = g_strdup(target);
    node->change->content = content;
    put_in(overlay, node, place);
    xmi_transaction_touch(overlay, node, NULL);
    if (S_ISREG(mode)) {
        xmi_identity_note_edit(overlay, node, &(XmiIdentity){0});
        if (has_ghost)
            xmi_identity_inherit(overlay, node, &ghost);
        node->change->is_being_written = true;
        xmi_session_start_new(overlay, node, fd, &ghost);
    }
    return xmi_transaction_commit(overlay, error) ? node : NULL;
}

/* Under `nonested` a folder that looks empty may still have a NAME.d with changes in it. */
static bool hides_changes(const XmiOverlay *overlay, const XmiNode *folder)
{
    if (!overlay->tree->options.nonested)
        return false;
    XMI_FOREACH (node, same, overlay->changed)
        if (xmi_node_parent(node) == folder)
            return true;
    return false;
}

/* A folder that cannot be read has nothing in it to lose. */
static bool check_removable(XmiOverlay *overlay, XmiNode *node, bool is_folder, GError **error)
{
    if (is_folder != (xmi_node_type(node) == S_IFDIR))
        return xmi_refuse(error, is_folder ? ENOTDIR : EISDIR);
    const XmiListing *listing = is_folder ? xmi_tree_list(overlay->tree, node, NULL) : NULL;
    if (listing && xmi_listing_count(listing) > 0)
        return xmi_refuse(error, ENOTEMPTY);
    return !(listing && hides_changes(overlay, node)) || xmi_refuse(error, ENOTEMPTY);
}

static void bury(XmiOverlay *overlay, XmiNode *node)
{
    xmi_session_drop_content(overlay, node);
    xmi_transaction_collect(overlay, node);
}

bool xmi_overlay_remove(XmiOverlay *overlay, XmiNode *folder, const char *name, bool is_folder,
                        GError **error)
{
    XmiNode *node = NULL;
    if (!look_at(overlay, (XmiPlace){folder, name}, &node, error))
        return false;
    if (!node || xmi_node_is_frozen(node))
        return xmi_refuse(error, node ? EROFS : ENOENT);
    if (!check_removable(overlay, node, is_folder, error) ||
        !xmi_transaction_touch(overlay, node, error) ||
        !xmi_transaction_touch(overlay, folder, error) ||
        !xmi_transaction_prepare(overlay, 0, true, error))
        return false;
    xmi_identity_leave_ghost(overlay, node, true);
    take_out(node);
    if (!xmi_transaction_commit(overlay, error))
        return false;
    bury(overlay, node);
    return true;
}

/* So that a person can tell which file it is. A failure does no harm. */
static void rename_content(const XmiOverlay *overlay, XmiChange *change)
{
    if (!change->content)
        return;
    g_autofree char *name =
        xmi_store_file_name(xmi_store_file_number(change->content), change->name);
    if (renameat(overlay->store.files, change->content, overlay->store.files, name) == 0) {
        g_free(change->content);
        change->content = g_steal_pointer(&name);
    }
}

static bool exchange(XmiOverlay *overlay, XmiNode *one, XmiPlace from, XmiNode *other, XmiPlace to,
                     GError **error)
{
    take_out(one);
    take_out(other);
    put_in(overlay, one, to);
    put_in(overlay, other, from);
    rename_content(overlay, one->change);
    rename_content(overlay, other->change);
    return xmi_transaction_commit(overlay, error);
}

static bool move(XmiOverlay *overlay, XmiNode *node, XmiPlace from, XmiNode *replaced, XmiPlace to,
                 GError **error)
{
    XmiIdentity identity = {0};
    bool has_identity = xmi_identity_take_ghost(overlay, to, &identity);
    if (replaced && xmi_node_type(replaced) == S_IFREG) {
        identity = xmi_identity_of(overlay, replaced);
        has_identity = true;
    }
    if (!replaced || xmi_node_is_at_home(node))
        xmi_identity_leave_ghost(overlay, node, false);
    take_out(node);
    if (replaced)
        take_out(replaced);
    put_in(overlay, node, to);
    /* The name that a member comes home from was only a temporary one. */
    if (xmi_node_is_at_home(node))
        xmi_identity_take_ghost(overlay, from, &(XmiIdentity){0});
    if (has_identity)
        xmi_identity_inherit(overlay, node, &identity);
    if (!xmi_transaction_commit(overlay, error))
        return false;
    /* If its successor cannot be synced, the old content stays, for the next mount to set aside. */
    if (replaced &&
        (!xmi_node_has_own_content(replaced) || xmi_session_make_durable(overlay, node)))
        bury(overlay, replaced);
    rename_content(overlay, node->change);
    return true;
}

static bool lies_in(const XmiNode *node, const XmiNode *folder)
{
    while (node && node != folder)
        node = xmi_node_parent(node);
    return node != NULL;
}

bool xmi_overlay_rename(XmiOverlay *overlay, XmiPlace from, XmiPlace to, unsigned flags,
                        GError **error)
{
    XmiNode *node = NULL;
    XmiNode *other = NULL;
    bool is_exchange = flags == RENAME_EXCHANGE;
    if (!look_at(overlay, from, &node, error) || !look_at(overlay, to, &other, error))
        return false;
    if (!node || (is_exchange && !other))
        return xmi_refuse(error, ENOENT);
    if (other && flags == RENAME_NOREPLACE)
        return xmi_refuse(error, EEXIST);
    if ((flags != 0 && flags != RENAME_NOREPLACE && !is_exchange) || lies_in(to.folder, node) ||
        (is_exchange && lies_in(from.folder, other)))
        return xmi_refuse(error, EINVAL);
    if (node == other)
        return true;
    if ((other && !is_exchange &&
         !check_removable(overlay, other, xmi_node_type(node) == S_IFDIR, error)) ||
        !xmi_transaction_touch(overlay, node, error) ||
        (other && !xmi_transaction_touch(overlay, other, error)) ||
        !xmi_transaction_touch(overlay, from.folder, error) ||
        !xmi_transaction_touch(overlay, to.folder, error) ||
        !xmi_transaction_prepare(overlay, strlen(from.name) + strlen(to.name), other != NULL,
                                 error))
        return false;
    return is_exchange ? exchange(overlay, node, from, other, to, error)
                       : move(overlay, node, from, other, to, error);
}
