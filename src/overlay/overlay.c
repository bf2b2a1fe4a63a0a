#include "overlay/overlay.h"

#include "format/folder/read.h"
#include "overlay/open_files.h"
#include "overlay/replay.h"
#include "tree/names.h"

/* A folder of archives has no one fingerprint; each record has that of the file that it lies in. */
static char *fingerprint_of(const XmiTree *tree, GError **error)
{
    return tree->source ? xmi_source_fingerprint(tree->source, error) : g_strdup("folder");
}

XmiOverlay *xmi_overlay_open(XmiTree *tree, const char *path, XmiAccess access, GError **error)
{
    g_autoptr(XmiOverlay) overlay = g_new(XmiOverlay, 1);
    *overlay =
        (XmiOverlay){.tree = tree,
                     .store = {-1, -1},
                     .journal.fd = -1,
                     /* Or a long search would keep an editor from saving. */
                     .lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP,
                     .user = xmi_name_of_user(),
                     .changed = g_hash_table_new(NULL, NULL),
                     .touched = g_hash_table_new(NULL, NULL),
                     .sessions = xmi_sessions_new(),
                     .ghosts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                     .checksums = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    g_autofree char *fingerprint = fingerprint_of(tree, error);
    if (!fingerprint || !xmi_store_open(&overlay->store, path, fingerprint, access, error))
        return NULL;
    tree->content_folder = overlay->store.files;
    xmi_folder_exclude(tree->archive, path);
    if (!xmi_replay(overlay, access == XMI_ACCESS_WRITE, error) ||
        (access == XMI_ACCESS_WRITE && !xmi_journal_start(&overlay->journal, error)))
        return NULL;
    return g_steal_pointer(&overlay);
}

/* The tree's listings still point to the nodes freed here, so it is only fit to be freed. */
void xmi_overlay_free(XmiOverlay *overlay)
{
    if (!overlay)
        return;
    xmi_sessions_end(overlay);
    XMI_FOREACH (key, same, overlay->changed)
        xmi_change_release(key);
    g_hash_table_unref(overlay->changed);
    g_hash_table_unref(overlay->touched);
    g_hash_table_unref(overlay->sessions);
    g_hash_table_unref(overlay->ghosts);
    g_hash_table_unref(overlay->checksums);
    xmi_journal_close(&overlay->journal);
    xmi_store_close(&overlay->store);
    pthread_rwlock_destroy(&overlay->lock);
    g_clear_error(&overlay->failure);
    g_free(overlay->user);
    g_free(overlay);
}

bool xmi_overlay_exists(const XmiOverlay *overlay)
{
    return overlay->store.folder >= 0;
}

bool xmi_overlay_is_current(const XmiOverlay *overlay)
{
    return xmi_journal_is_current(&overlay->journal);
}

bool xmi_overlay_space(const XmiOverlay *overlay, struct statvfs *space)
{
    return fstatvfs(overlay->store.folder, space) == 0;
}

void xmi_overlay_lock(XmiOverlay *overlay, bool is_exclusive)
{
    (is_exclusive ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&overlay->lock);
}

void xmi_overlay_unlock(XmiOverlay *overlay)
{
    pthread_rwlock_unlock(&overlay->lock);
}

void xmi_overlay_remember(XmiNode *node)
{
    if (node->role == XMI_ROLE_NEW)
        xmi_change_own(node)->references++;
}

void xmi_overlay_forget(XmiOverlay *overlay, XmiNode *node, uint64_t count)
{
    if (node->role != XMI_ROLE_NEW)
        return;
    xmi_change_own(node)->references -= count;
    xmi_transaction_collect(overlay, node);
}
