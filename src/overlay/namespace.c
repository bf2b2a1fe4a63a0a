/* Making, removing and renaming. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>

#include "overlay/content_files.h"
#include "overlay/edits.h"
#include "overlay/follow.h"
#include "overlay/placement.h"
#include "overlay/save.h"
#include "overlay/settle.h"

/* Sets *node to what is at the place, or to NULL. */
static bool look_at(XmiOverlay *overlay, XmiPlace place, XmiNode **node, GError **error)
{
    if (strlen(place.name) > NAME_MAX)
        return xmi_refuse(error, ENAMETOOLONG);
    if (!xmi_change_is_attached(overlay, place.folder))
        return xmi_refuse(error, ENOENT);
    if (!xmi_tree_list(overlay->tree, place.folder, error))
        return false;
    *node = xmi_tree_lookup(overlay->tree, place.folder, place.name, NULL);
    return true;
}

XmiNode *xmi_overlay_make(XmiOverlay *overlay, XmiNode *folder, const char *name, mode_t mode,
                          const char *target, XmiWriter **writer, GError **error)
{
    XmiPlace place = {folder, name};
    XmiNode *node = NULL;
    char *content = NULL;
    int fd = -1;
    if (!look_at(overlay, place, &node, error) || (node && !xmi_refuse(error, EEXIST)) ||
        !xmi_transaction_touch(overlay, folder, error) ||
        !xmi_transaction_prepare(overlay, strlen(name) + (target ? strlen(target) : 0), false,
                                 error) ||
        (S_ISREG(mode) &&
         (fd = xmi_content_files_create(overlay, name, NULL, 0, &content, error)) < 0))
        return NULL;

    node = xmi_placement_new(overlay, mode);
    node->change->target = g_strdup(target);
    node->change->content = content;
    node->change->fd = fd;
    xmi_placement_put(overlay, node, place, NULL);
    if (S_ISREG(mode)) {
        xmi_identity_note_edit(overlay, node, &(XmiIdentity){0});
        XmiIdentity before = xmi_identity_inherit(overlay, node, NULL);
        *writer = xmi_edits_start_new(overlay, node, &before);
    } else {
        xmi_settle(overlay, node);
    }
    return xmi_transaction_commit(overlay, error) ? node : NULL;
}

/* A folder that looks empty may still have a NAME.d with changes in it that an option hides. */
static bool hides_changes(const XmiOverlay *overlay, const XmiNode *folder)
{
    for (guint i = 0; i < overlay->tree->hidden->len; i++)
        if (xmi_node_parent(overlay->tree->hidden->pdata[i]) == folder)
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
    xmi_placement_remove(overlay, node);
    return xmi_transaction_commit(overlay, error);
}

/* A file that a power cut has cost its content goes back to its origin's, or is gone. That will do
 * only where it is the version that the new name had. */
static bool secure(XmiOverlay *overlay, XmiNode *moved, const XmiNode *folder,
                   const XmiNode *replaced, GError **error)
{
    const XmiNode *origin = xmi_node_origin(moved);
    bool replaces_version = replaced ? xmi_node_has_own_content(replaced) ||
                                           !xmi_node_origin(replaced) ||
                                           (origin && origin != xmi_node_origin(replaced))
                                     : folder->change && xmi_change_own(folder)->has_lost_content;
    return (replaces_version ? xmi_save_durably : xmi_save)(overlay, moved, error);
}

static void arrive(XmiOverlay *overlay, XmiNode *node, const XmiIdentity *replaced)
{
    xmi_identity_inherit(overlay, node, replaced);
    xmi_settle(overlay, node);
    xmi_content_files_relabel(overlay, xmi_change_own(node));
}

static void follow_up(XmiOverlay *overlay, XmiNode *node)
{
    if (xmi_node_type(node) == S_IFDIR)
        xmi_settle_below(overlay, node);
    else
        xmi_follow_holder(overlay, node);
}

static bool exchange(XmiOverlay *overlay, XmiNode *one, XmiPlace from, XmiNode *other, XmiPlace to,
                     GError **error)
{
    XmiIdentity identities[2] = {0};
    bool are_files = xmi_node_type(one) == S_IFREG && xmi_node_type(other) == S_IFREG;
    if (are_files) {
        identities[0] = xmi_identity_of(overlay, one);
        identities[1] = xmi_identity_of(overlay, other);
    }
    xmi_placement_take(one);
    xmi_placement_take(other);
    xmi_placement_put(overlay, one, to, NULL);
    xmi_placement_put(overlay, other, from, NULL);
    arrive(overlay, one, identities[1].origin ? &identities[1] : NULL);
    arrive(overlay, other, identities[0].origin ? &identities[0] : NULL);
    if (!xmi_transaction_commit(overlay, error))
        return false;
    follow_up(overlay, one);
    follow_up(overlay, other);
    return true;
}

/* `sed -i` reads a member through its alias, and puts the result in the place of that. */
static const XmiNode *file_behind(const XmiNode *node)
{
    if (node && xmi_node_type(node) == S_IFLNK && xmi_node_holds_members(xmi_node_parent(node))) {
        node = xmi_listing_find(xmi_node_parent(node)->listing, xmi_node_target(node));
        node = node && !xmi_node_is_module(node) ? node : NULL;
    }
    return node && xmi_node_type(node) == S_IFREG ? node : NULL;
}

static bool move(XmiOverlay *overlay, XmiNode *node, XmiNode *replaced, XmiPlace to, GError **error)
{
    const XmiNode *before = file_behind(replaced);
    XmiIdentity identity = before ? xmi_identity_of(overlay, before) : (XmiIdentity){0};
    xmi_change_own(node)->has_lost_inside = replaced && xmi_change_own(replaced)->has_lost_inside;
    if (!replaced)
        xmi_identity_leave(overlay, node, to);
    xmi_placement_take(node);
    xmi_placement_put(overlay, node, to, replaced);
    arrive(overlay, node, before ? &identity : NULL);
    if (!xmi_transaction_commit(overlay, error))
        return false;
    follow_up(overlay, node);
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
    if (!look_at(overlay, from, &node, error) || !look_at(overlay, to, &other, error) ||
        (node && !secure(overlay, node, to.folder, other, error)) ||
        (is_exchange && other && !secure(overlay, other, from.folder, node, error)))
        return false;
    /* Saving a file may have swapped its NAME.d. */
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
                       : move(overlay, node, other, to, error);
}
