#include "overlay/transaction.h"

#include <errno.h>

#include "overlay/journal_record.h"
#include "overlay/node_key.h"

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
        node->change = xmi_change_new(overlay, node, ++overlay->last_number);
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

static bool is_void(const XmiNode *node)
{
    return node->role == XMI_ROLE_NEW && !node->change->parent;
}

/* A failure leaves the longer journal, which is as good. */
static void compact(XmiOverlay *overlay)
{
    g_autoptr(GPtrArray) lines = g_ptr_array_new_with_free_func(g_free);
    XMI_FOREACH (node, same, overlay->changed)
        if (!is_void(node))
            g_ptr_array_add(lines, record_of(overlay, node));
    if (!xmi_journal_replace(&overlay->journal, lines, NULL))
        overlay->compact_after = 2 * overlay->journal.size;
}

bool xmi_transaction_commit(XmiOverlay *overlay, GError **error)
{
    g_autoptr(GString) line = g_string_new(NULL);
    XMI_FOREACH (node, same, overlay->touched) {
        XmiOwnChange *own = xmi_change_own(node);
        if (line->len > 0)
            g_string_append(line, XMI_RECORD_SEPARATOR);
        size_t start = line->len;
        xmi_record_append(overlay, node, line);
        overlay->live_size -= own->recorded_size;
        own->recorded_size = is_void(node) ? 0 : line->len - start;
        overlay->live_size += own->recorded_size;
    }
    g_hash_table_remove_all(overlay->touched);
    /* The tree is now ahead of the journal, so nothing more may be built on it. */
    if (!overlay->failure && !xmi_journal_append(&overlay->journal, line->str, &overlay->failure))
        g_message("%s; nothing more can be changed until it is mounted again",
                  overlay->failure->message);
    if (overlay->failure)
        return xmi_fail_copy(error, overlay->failure);
    if (overlay->journal.size >
        MAX(overlay->compact_after, COMPACT_FROM + COMPACT_RATIO * overlay->live_size))
        compact(overlay);
    return true;
}

void xmi_transaction_collect(XmiOverlay *overlay, XmiNode *node)
{
    if (!is_void(node) || xmi_change_own(node)->references > 0 ||
        g_hash_table_contains(overlay->sessions, node))
        return;
    g_hash_table_remove(overlay->changed, node);
    g_hash_table_remove(overlay->touched, node);
    xmi_change_release(node);
}
