#include "overlay/save.h"

#include "io/fd.h"
#include "overlay/content_files.h"
#include "overlay/follow.h"
#include "overlay/settle.h"
#include "tree/content.h"

static bool secure_content(XmiOverlay *overlay, XmiNode *file, GError **error)
{
    XmiOwnChange *own = xmi_change_own(file);
    bool replaces_content = own->is_unwritten
                                ? xmi_change_own(file->change->parent)->has_lost_content
                                : own->saved->change.content != NULL;
    if (replaces_content || !file->change->content || file->change->size == 0)
        return xmi_content_files_sync(overlay, own, error);
    g_autoptr(XmiSource) source = xmi_content_source(overlay->tree, file, error);
    g_autofree char *fingerprint = source ? xmi_source_fingerprint(source, error) : NULL;
    if (fingerprint)
        g_strlcpy(own->unsynced, fingerprint, sizeof own->unsynced);
    return fingerprint != NULL;
}

bool xmi_save(XmiOverlay *overlay, XmiNode *node, GError **error)
{
    XmiOwnChange *own = xmi_change_own(node);
    if (!own || !own->saved || !node->change->parent)
        return true;
    if (!xmi_transaction_begin(overlay, node, true, error))
        return false;
    xmi_settle(overlay, node);
    if (!secure_content(overlay, node, error))
        return false;
    own->is_unwritten = own->is_emptied = false;
    xmi_content_files_release_version(overlay, own, &own->saved);
    xmi_content_files_relabel(overlay, own);
    if (!xmi_transaction_commit(overlay, error))
        return false;
    xmi_follow_holder(overlay, node);
    return true;
}

bool xmi_save_durably(XmiOverlay *overlay, XmiNode *node, GError **error)
{
    if (!xmi_save(overlay, node, error))
        return false;
    return !node->change || !node->change->parent || !*xmi_change_own(node)->unsynced ||
           (xmi_transaction_begin(overlay, node, true, error) &&
            xmi_content_files_sync(overlay, xmi_change_own(node), error) &&
            xmi_transaction_commit(overlay, error));
}

bool xmi_save_go_back(XmiOverlay *overlay, XmiNode *file)
{
    XmiOwnChange *own = xmi_change_own(file);
    const XmiOwnChange *version = own->earlier ? own->earlier : own->saved;
    if (!version || !file->change->parent || !xmi_transaction_begin(overlay, file, true, NULL))
        return false;
    xmi_fd_close(&file->change->fd);
    xmi_content_files_release(overlay, own, xmi_change_take_version(own, version), !own->saved);
    xmi_content_files_release_version(overlay, own, &own->saved);
    xmi_content_files_release_version(overlay, own, &own->earlier);
    own->is_unwritten = own->is_emptied = false;
    if (xmi_transaction_commit(overlay, NULL))
        xmi_follow_holder(overlay, file);
    return true;
}
