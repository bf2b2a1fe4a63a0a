#include "overlay/replay.h"

#include <fcntl.h>

#include "overlay/identity.h"
#include "overlay/journal_record.h"

typedef struct {
    XmiOverlay *overlay;
    GHashTable *texts; /* each id's latest record */
    GHashTable *files; /* content files that no record has claimed yet */
    GArray *records;   /* by rising id */
    GHashTable *by_id; /* into those */
    bool is_alone;     /* no mount is changing the folder meanwhile */
} Replay;

static bool fail_senseless(GError **error)
{
    return xmi_fail(error, XMI_ERROR_DAMAGED,
                    "its journal makes no sense; the changed files are in its files/");
}

static void note_number(const Replay *self, uint64_t number)
{
    self->overlay->last_number = MAX(self->overlay->last_number, number);
}

static bool take_line(const char *line, void *context, GError **error)
{
    Replay *self = context;
    g_auto(GStrv) records = g_strsplit(line, XMI_RECORD_SEPARATOR, -1);
    for (char **record = records; *record; record++) {
        uint64_t id;
        bool is_void;
        if (!xmi_record_identify(*record, &id, &is_void))
            return fail_senseless(error);
        note_number(self, id);
        if (is_void)
            g_hash_table_remove(self->texts, GSIZE_TO_POINTER(id));
        else
            g_hash_table_insert(self->texts, GSIZE_TO_POINTER(id), g_strdup(*record));
    }
    return true;
}

static XmiRecord *record_at(const Replay *self, size_t index)
{
    return &g_array_index(self->records, XmiRecord, index);
}

static XmiRecord *parent_of(const Replay *self, const XmiRecord *record)
{
    return g_hash_table_lookup(self->by_id, GSIZE_TO_POINTER(record->parent_id));
}

static int compare_ids(const void *one, const void *other)
{
    return (one > other) - (one < other);
}

static bool parse_records(Replay *self, GError **error)
{
    g_autoptr(GList) ids = g_list_sort(g_hash_table_get_keys(self->texts), compare_ids);
    for (const GList *id = ids; id; id = id->next) {
        const char *text = g_hash_table_lookup(self->texts, id->data);
        XmiRecord record;
        bool is_parsed = xmi_record_parse(self->overlay, text, &record, error);
        if (record.change)
            g_array_append_val(self->records, record);
        if (!is_parsed)
            return false;
        if (!record.change)
            continue;
        ((XmiOwnChange *)record.change)->recorded_size = strlen(text);
        self->overlay->live_size += strlen(text);
    }
    for (guint i = 0; i < self->records->len; i++)
        g_hash_table_insert(self->by_id, GSIZE_TO_POINTER(record_at(self, i)->change->id),
                            record_at(self, i));
    return true;
}

/* Each node has one record, and each that is not deleted leads up through folders to the root. */
static bool check_records(const Replay *self, GError **error)
{
    g_autoptr(GHashTable) nodes = g_hash_table_new(NULL, NULL);
    XmiTree *tree = self->overlay->tree;
    for (guint i = 0; i < self->records->len; i++) {
        const XmiRecord *record = record_at(self, i);
        const XmiRecord *above = record;
        if (!g_hash_table_add(nodes, record->node))
            return fail_senseless(error);
        for (guint steps = 0; above->parent_id > 0; steps++) {
            bool is_root = above->node == tree->root;
            above = parent_of(self, above);
            if (is_root || !above || !S_ISDIR(above->change->mode) || steps > self->records->len)
                return fail_senseless(error);
        }
        if (above != record && above->node != tree->root)
            return fail_senseless(error);
        XmiNode *parent = above != record ? parent_of(self, record)->node : NULL;
        if (parent && parent->role != XMI_ROLE_NEW && !xmi_tree_list(tree, parent, error))
            return false;
    }
    return true;
}

/* A content file that is gone costs that one file, which then gives an error. */
static void claim_content(const Replay *self, const XmiRecord *record)
{
    XmiChange *change = record->change;
    void *number = GSIZE_TO_POINTER(record->content_number);
    const char *name = g_hash_table_lookup(self->files, number);
    struct stat status;
    change->content =
        name ? g_strdup(name) : xmi_store_file_name(record->content_number, change->name);
    g_hash_table_remove(self->files, number);
    note_number(self, record->content_number);
    if (fstatat(self->overlay->store.files, change->content, &status, AT_SYMLINK_NOFOLLOW) != 0 ||
        !S_ISREG(status.st_mode)) {
        if (self->is_alone)
            g_message("files/%s is missing from the changes folder, or is not a regular file",
                      change->content);
        change->size = 1;
        return;
    }
    change->size = (uint64_t)status.st_size;
    if (change->is_being_written)
        change->time = xmi_time_of(status.st_mtim);
}

/* A node at home takes the name that its origin has under the present options. */
static void give_change(const Replay *self, const XmiRecord *record)
{
    XmiNode *node = record->node;
    XmiChange *change = record->change;
    change->parent = record->parent_id > 0 ? parent_of(self, record)->node : NULL;
    /* Its home may have moved since: see overlay/former_positions.h. */
    if ((record->is_at_home && change->parent == xmi_node_home_folder(change->origin)) ||
        !change->name) {
        g_free(change->name);
        change->name = g_strdup(change->origin->name);
    }
    bool stays = record->is_at_home && change->parent == xmi_node_home_folder(node);
    if (node->cookie > 0 && !stays) {
        if (!record->is_replaced)
            xmi_identity_leave_ghost(self->overlay, node, !change->parent);
        xmi_listing_remove(xmi_node_home_folder(node)->listing, node);
    }
    node->change = change;
    g_hash_table_add(self->overlay->changed, node);
}

/* Other options can give two files one name. */
static void give_place(const Replay *self, const XmiRecord *record)
{
    XmiNode *node = record->node;
    XmiChange *change = record->change;
    bool is_hidden = self->overlay->tree->options.nonested && node->home &&
                     xmi_node_home_folder(node) != node->home;
    if (!change->parent || node->cookie > 0 || is_hidden)
        return;
    XmiListing *listing = xmi_tree_list(self->overlay->tree, change->parent, NULL);
    unsigned number = 0;
    char *name = xmi_listing_free_name(listing, change->name, &number);
    g_free(change->name);
    change->name = name;
    xmi_listing_add(listing, node);
    xmi_identity_take_ghost(self->overlay, (XmiPlace){change->parent, name}, &(XmiIdentity){0});
}

/* A ghost takes a pass over its file, which those that were replaced can do without. */
static void mark_replaced(const Replay *self)
{
    g_autoptr(GHashTable) replaced = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < self->records->len; i++)
        if (record_at(self, i)->is_at_home)
            g_hash_table_add(replaced, record_at(self, i)->change->origin);
    for (guint i = 0; i < self->records->len; i++)
        record_at(self, i)->is_replaced = g_hash_table_contains(replaced, record_at(self, i)->node);
}

static void apply_records(const Replay *self)
{
    mark_replaced(self);
    for (guint i = 0; i < self->records->len; i++) {
        give_change(self, record_at(self, i));
        if (record_at(self, i)->content_number > 0)
            claim_content(self, record_at(self, i));
    }
    for (int is_at_home = 1; is_at_home >= 0; is_at_home--)
        for (guint i = 0; i < self->records->len; i++)
            if (record_at(self, i)->is_at_home == is_at_home)
                give_place(self, record_at(self, i));
}

static void discard_records(const Replay *self)
{
    for (guint i = 0; i < self->records->len; i++) {
        xmi_change_free(record_at(self, i)->change);
        if (record_at(self, i)->node->role == XMI_ROLE_NEW)
            g_free(record_at(self, i)->node);
    }
}

bool xmi_replay(XmiOverlay *overlay, bool tidies, GError **error)
{
    g_autoptr(GHashTable) texts = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    g_autoptr(GArray) records = g_array_new(false, false, sizeof(XmiRecord));
    g_autoptr(GHashTable) by_id = g_hash_table_new(NULL, NULL);
    Replay self = {overlay, texts, NULL, records, by_id, tidies};
    if (!xmi_journal_replay(&overlay->journal, overlay->store.folder, take_line, &self, error))
        return false;
    g_autoptr(GHashTable) files = self.files = xmi_store_list(&overlay->store, error);
    if (files && g_hash_table_size(files) > 0 && !overlay->journal.exists)
        return xmi_fail(error, XMI_ERROR_DAMAGED,
                        "its journal is missing; the changed files are in its files/");
    if (!files || !parse_records(&self, error) || !check_records(&self, error)) {
        discard_records(&self);
        return false;
    }
    apply_records(&self);
    if (!tidies)
        return true;
    XMI_FOREACH (number, name, files) {
        note_number(&self, GPOINTER_TO_SIZE(number));
        xmi_store_set_aside(&overlay->store, name);
    }
    return true;
}
