#include "overlay/overlay.h"

#include "format/folder/read.h"
#include "io/fd.h"
#include "overlay/edits.h"
#include "overlay/follow.h"
#include "overlay/grafts.h"
#include "overlay/lost.h"
#include "overlay/namesake.h"
#include "overlay/replay.h"
#include "tree/names.h"

/* A folder of archives has no one fingerprint; each record has that of the file that it lies in. */
static char *fingerprint_of(const XmiTree *tree, GError **error)
{
    return tree->source ? xmi_source_fingerprint(tree->source, error) : g_strdup("folder");
}

/* The label and the journal cannot change in one step. Under a label that fits no archive, the
 * keys of neither journal are trusted, and `rebase` goes by the paths again. */
static bool write_remade(XmiOverlay *overlay, const char *fingerprint, GError **error)
{
    XmiChangesFolder *folder = &overlay->folder;
    return (!overlay->journal.exists ||
            xmi_lost_keep_copy(folder, folder->folder, XMI_JOURNAL_NAME,
                               "the journal as it was before", error)) &&
           xmi_changes_folder_label(folder, folder->is_outdated ? "none" : fingerprint, error) &&
           xmi_transaction_compact(overlay, error) &&
           (!folder->is_outdated || xmi_changes_folder_label(folder, fingerprint, error));
}

/* Records of version 1 are records of version 2 as well, so the label can go first. */
static bool start_journal(XmiOverlay *overlay, XmiReplayOutcome outcome, const char *fingerprint,
                          GError **error)
{
    if (outcome == XMI_REPLAY_REMADE)
        return write_remade(overlay, fingerprint, error);
    if (overlay->folder.version < XMI_CHANGES_FOLDER_VERSION &&
        !xmi_changes_folder_label(&overlay->folder, fingerprint, error))
        return false;
    return (outcome == XMI_REPLAY_MENDED && xmi_transaction_compact(overlay, NULL)) ||
           xmi_journal_start(&overlay->journal, error);
}

/* A NAME.d may be behind: it was hidden when NAME was replaced, or the mount ended in between. */
static void tidy_up(XmiOverlay *overlay)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new();
    XMI_FOREACH (number, name, overlay->unclaimed)
        xmi_lost_set_aside(&overlay->folder, name);
    XMI_FOREACH (node, same, overlay->changed) {
        if (xmi_node_type(node) == S_IFREG && xmi_node_parent(node)) {
            xmi_overlay_remember(node);
            g_ptr_array_add(files, node);
        }
    }
    for (guint i = 0; i < files->len; i++) {
        xmi_follow_holder(overlay, files->pdata[i]);
        xmi_overlay_forget(overlay, files->pdata[i], 1);
    }
    overlay->stale_folder = NULL;
}

XmiOverlay *xmi_overlay_open(XmiTree *tree, const char *path, XmiOverlayOptions options,
                             GError **error)
{
    g_autoptr(XmiOverlay) overlay = g_new(XmiOverlay, 1);
    *overlay =
        (XmiOverlay){.tree = tree,
                     .folder = {.folder = -1, .files = -1, .lock = -1},
                     .journal.fd = -1,
                     /* Or a long search would keep an editor from saving. */
                     .lock = PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP,
                     .user = xmi_name_of_user(),
                     .changed = g_hash_table_new(NULL, NULL),
                     .touched = g_hash_table_new(NULL, NULL),
                     .removed = g_ptr_array_new(),
                     .retired = g_ptr_array_new_with_free_func(g_free),
                     .edits = xmi_edits_new(),
                     .predecessors = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                     .names = xmi_namesake_new_index(),
                     .grafts = xmi_grafts_new(),
                     .checksums = g_hash_table_new_full(NULL, NULL, NULL, g_free),
                     .sums = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    g_autofree char *fingerprint = fingerprint_of(tree, error);
    if (!fingerprint ||
        !xmi_changes_folder_open(&overlay->folder, path, fingerprint, options, error))
        return NULL;
    overlay->boot = xmi_changes_folder_boot(&overlay->folder);
    tree->content_folder = overlay->folder.files;
    xmi_folder_exclude(tree->archive, path);
    XmiReplayOutcome outcome = xmi_replay(overlay, options, error);
    bool writes = options.access == XMI_ACCESS_WRITE;
    if (outcome == XMI_REPLAY_FAILED ||
        (writes && !start_journal(overlay, outcome, fingerprint, error)))
        return NULL;
    if (writes)
        tidy_up(overlay);
    return g_steal_pointer(&overlay);
}

/* The tree's listings still point to the nodes freed here, so it is only fit to be freed. */
void xmi_overlay_free(XmiOverlay *overlay)
{
    if (!overlay)
        return;
    xmi_edits_end(overlay);
    XMI_FOREACH (key, same, overlay->changed)
        xmi_change_release(key);
    GHashTable *tables[] = {overlay->changed,      overlay->touched, overlay->unclaimed,
                            overlay->edits,        overlay->names,   overlay->grafts,
                            overlay->predecessors, overlay->sums,    overlay->checksums};
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_clear_pointer(&tables[i], g_hash_table_unref);
    g_ptr_array_unref(overlay->removed);
    g_ptr_array_unref(overlay->retired);
    g_ptr_array_set_size(overlay->tree->hidden, 0);
    xmi_journal_close(&overlay->journal);
    xmi_changes_folder_close(&overlay->folder);
    pthread_rwlock_destroy(&overlay->lock);
    g_clear_error(&overlay->failure);
    g_free(overlay->user);
    g_free(overlay->boot);
    g_free(overlay);
}

void xmi_overlay_sign(const XmiOverlay *overlay)
{
    xmi_changes_folder_sign(&overlay->folder);
}

bool xmi_overlay_exists(const XmiOverlay *overlay)
{
    return overlay->folder.folder >= 0;
}

bool xmi_overlay_has_open_files(const XmiOverlay *overlay)
{
    return overlay->has_open_files;
}

XmiNode *xmi_overlay_take_stale_folder(XmiOverlay *overlay)
{
    return g_steal_pointer(&overlay->stale_folder);
}

bool xmi_overlay_is_current(const XmiOverlay *overlay)
{
    return xmi_journal_is_current(&overlay->journal);
}

bool xmi_overlay_space(const XmiOverlay *overlay, struct statvfs *space)
{
    return fstatvfs(overlay->folder.folder, space) == 0;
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

/* The archive's own nodes are not counted, but the kernel forgets a node all at once. */
void xmi_overlay_forget(XmiOverlay *overlay, XmiNode *node, uint64_t count)
{
    if (node->role == XMI_ROLE_NEW) {
        xmi_change_own(node)->references -= count;
        xmi_transaction_collect(overlay, node);
    } else if (node->change && !node->change->parent &&
               !g_hash_table_contains(overlay->edits, node)) {
        xmi_fd_close(&node->change->fd);
    }
}
