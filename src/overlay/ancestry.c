#include "overlay/ancestry.h"

typedef struct {
    XmiTree *tree;
    const GPtrArray *records;
    GHashTable *by_node;
} Ancestry;

static void find_parents(const Ancestry *self, bool is_whole)
{
    g_autoptr(GHashTable) folders = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < self->records->len; i++) {
        const XmiRecord *record = self->records->pdata[i];
        if (record->node && S_ISDIR(record->change->mode))
            g_hash_table_insert(folders, GSIZE_TO_POINTER(record->change->id), record->node);
    }
    for (guint i = 0; !is_whole && i < self->records->len; i++) {
        const XmiRecord *record = self->records->pdata[i];
        void *id = GSIZE_TO_POINTER(record->parent_id);
        if (record->node && record->is_at_home && id && !g_hash_table_contains(folders, id))
            g_hash_table_insert(folders, id, xmi_node_home_folder(record->change->origin));
    }
    for (guint i = 0; i < self->records->len; i++) {
        XmiRecord *record = self->records->pdata[i];
        record->parent = g_hash_table_lookup(folders, GSIZE_TO_POINTER(record->parent_id));
    }
}

static bool leads_to_root(const Ancestry *self, const XmiNode *node)
{
    for (guint steps = 0; node && node != self->tree->root && steps <= self->records->len;) {
        const XmiRecord *record = g_hash_table_lookup(self->by_node, node);
        node = record ? record->parent : xmi_node_home_folder(node);
        steps += record != NULL;
    }
    return node == self->tree->root;
}

static bool is_astray(const Ancestry *self, const XmiRecord *record)
{
    return g_hash_table_lookup(self->by_node, record->node) != record ||
           (record->parent_id > 0 &&
            (record->node == self->tree->root || !leads_to_root(self, record->node)));
}

bool xmi_ancestry_link(XmiOverlay *overlay, const GPtrArray *records, bool is_whole, GError **error)
{
    g_autoptr(GHashTable) by_node = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) astray = g_ptr_array_new();
    Ancestry self = {overlay->tree, records, by_node};
    find_parents(&self, is_whole);
    for (guint i = 0; i < records->len; i++)
        if (((XmiRecord *)records->pdata[i])->node)
            g_hash_table_insert(by_node, ((XmiRecord *)records->pdata[i])->node, records->pdata[i]);
    for (guint i = 0; i < records->len; i++) {
        XmiRecord *record = records->pdata[i];
        if (record->node && is_astray(&self, record))
            g_ptr_array_add(astray, record);
        else if (record->node && record->parent && record->parent->role != XMI_ROLE_NEW &&
                 !xmi_tree_list(overlay->tree, record->parent, error))
            return false;
    }
    if (is_whole && astray->len > 0)
        return xmi_fail(error, XMI_ERROR_DAMAGED,
                        "its journal makes no sense; the changed files are in its files/");
    for (guint i = 0; i < astray->len; i++) {
        XmiRecord *record = astray->pdata[i];
        g_message("the change to %s is lost, with the record of its folder", record->change->name);
        xmi_record_drop(record);
    }
    return true;
}
