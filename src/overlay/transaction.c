#include "overlay/transaction.h"

#include <errno.h>

#include "overlay/content_files.h"
#include "overlay/grafts.h"
#include "overlay/journal_record.h"

enum {
    ESCAPE_GROWTH = 3,
    /* For the fields that an operation may add to a record, and for a new node's. */
    RECORD_SLACK = 1024,
    /* Compacting when the journal is mostly outdated keeps its cost in step with the appends. */
    COMPACT_RATIO = 4,
    COMPACT_FROM = 256 * 1024
};

/* A record names its parent by id, so every folder above a changed node has a record too. */
bool xmi_transaction_touch(XmiOverlay *overlay, XmiNode *node, GError **error)
{
    if (overlay->failure)
        return xmi_fail_copy(error, overlay->failure);
    if (xmi_node_is_frozen(node))
        return xmi_refuse(error, EROFS);
    if (!node->change) {
        XmiNode *parent = xmi_node_parent(node);
        if ((parent && !parent->change && !xmi_transaction_touch(overlay, parent, error)) ||
            !xmi_key_note_file(overlay, node, error))
            return false;
        bool is_attached = xmi_change_is_attached(overlay, node);
        node->change = xmi_change_new(overlay, node, ++overlay->last_number);
        if (!is_attached)
            node->change->parent = NULL;
    }
    g_hash_table_add(overlay->changed, node);
    g_hash_table_add(overlay->touched, node);
    return true;
}

static char *record_of(XmiOverlay *overlay, const XmiNode *node)
{
    GString *record = g_string_new(NULL);
    xmi_record_append(overlay, node, record);
    return g_string_free(record, false);
}

bool xmi_transaction_prepare(XmiOverlay *overlay, size_t growth, bool frees_space, GError **error)
{
    size_t size = growth * ESCAPE_GROWTH + RECORD_SLACK;
    XMI_FOREACH (node, same, overlay->touched) {
        size_t recorded = xmi_change_own(node)->recorded_size;
        g_autofree char *record = recorded == 0 ? record_of(overlay, node) : NULL;
        size += (record ? strlen(record) : recorded) + RECORD_SLACK;
    }
    return xmi_journal_reserve(&overlay->journal, size, frees_space, error);
}

bool xmi_transaction_begin(XmiOverlay *overlay, XmiNode *node, bool frees_space, GError **error)
{
    return xmi_transaction_touch(overlay, node, error) &&
           xmi_transaction_prepare(overlay, 0, frees_space, error);
}

static bool is_void(const XmiNode *node)
{
    return node->role == XMI_ROLE_NEW && !node->change->parent;
}

static void note_recorded(XmiOverlay *overlay, const XmiNode *node, size_t size)
{
    XmiOwnChange *own = xmi_change_own(node);
    overlay->live_size -= own->recorded_size;
    own->recorded_size = is_void(node) ? 0 : size;
    overlay->live_size += own->recorded_size;
}

static void clean_up(XmiOverlay *overlay)
{
    g_hash_table_remove_all(overlay->touched);
    for (guint i = 0; i < overlay->removed->len; i++) {
        XmiNode *node = overlay->removed->pdata[i];
        xmi_content_files_bury(overlay, xmi_change_own(node));
        xmi_grafts_release(overlay, node);
        xmi_transaction_collect(overlay, node);
    }
    g_ptr_array_set_size(overlay->removed, 0);
    xmi_content_files_purge(overlay);
}

/* Folders are recorded at both ends, so that one hole does not cost all that is in them. */
bool xmi_transaction_compact(XmiOverlay *overlay, GError **error)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    XMI_FOREACH (node, same, overlay->changed)
        if (!is_void(node) && xmi_node_type(node) == S_IFDIR)
            g_ptr_array_add(lines, record_of(overlay, node));
    guint folder_count = lines->len;
    XMI_FOREACH (node, same, overlay->changed)
        if (!is_void(node) && xmi_node_type(node) != S_IFDIR)
            g_ptr_array_add(lines, record_of(overlay, node));
    for (guint i = 0; i < folder_count; i++)
        g_ptr_array_add(lines, g_strdup(lines->pdata[i]));
    if (!xmi_journal_replace(&overlay->journal, lines, error))
        return false;
    clean_up(overlay);
    return true;
}

bool xmi_transaction_commit(XmiOverlay *overlay, GError **error)
{
    g_autoptr(GString) line = g_string_new(NULL);
    XMI_FOREACH (node, same, overlay->touched) {
        if (line->len > 0)
            g_string_append(line, XMI_RECORD_SEPARATOR);
        size_t start = line->len;
        xmi_record_append(overlay, node, line);
        note_recorded(overlay, node, line->len - start);
    }
    /* The tree is now ahead of the journal, so nothing more may be built on it. */
    if (!overlay->failure && line->len > 0 &&
        !xmi_journal_append(&overlay->journal, line->str, &overlay->failure))
        g_message("%s; nothing more can be changed until it is mounted again",
                  overlay->failure->message);
    if (overlay->failure)
        return xmi_fail_copy(error, overlay->failure);
    clean_up(overlay);
    /* A failure leaves the longer journal, which is as good. */
    if (overlay->journal.size >
            MAX(overlay->compact_after, COMPACT_FROM + COMPACT_RATIO * overlay->live_size) &&
        !xmi_transaction_compact(overlay, NULL))
        overlay->compact_after = 2 * overlay->journal.size;
    return true;
}

void xmi_transaction_collect(XmiOverlay *overlay, XmiNode *node)
{
    if (!is_void(node) || xmi_change_own(node)->references > 0 || overlay->failure ||
        g_hash_table_contains(overlay->edits, node))
        return;
    if (overlay->stale_folder == node)
        overlay->stale_folder = NULL;
    g_hash_table_remove(overlay->changed, node);
    g_hash_table_remove(overlay->touched, node);
    xmi_change_release(node);
}
