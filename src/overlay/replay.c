#include "overlay/replay.h"

#include "overlay/ancestry.h"
#include "overlay/grafts.h"
#include "overlay/identity.h"
#include "overlay/namesake.h"
#include "overlay/placement.h"
#include "overlay/rebase.h"
#include "overlay/recovery.h"
#include "overlay/settle.h"
#include "tree/eviction.h"

typedef struct {
    XmiOverlay *overlay;
    XmiOverlayOptions options;
    GHashTable *texts;  /* each id's latest record */
    GPtrArray *records; /* by rising id */
    XmiRebase *rebase;  /* NULL unless the archive has changed */
} Replay;

static void clear_replay(Replay *self)
{
    g_hash_table_unref(self->texts);
    g_ptr_array_unref(self->records);
    g_clear_pointer(&self->rebase, xmi_rebase_free);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Replay, clear_replay)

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
            return xmi_fail(error, XMI_ERROR_DAMAGED,
                            "its journal makes no sense; the changed files are in its files/");
        note_number(self, id);
        if (is_void)
            g_hash_table_remove(self->texts, GSIZE_TO_POINTER(id));
        else
            g_hash_table_insert(self->texts, GSIZE_TO_POINTER(id), g_strdup(*record));
    }
    return true;
}

static int compare_ids(const void *one, const void *other)
{
    return (one > other) - (one < other);
}

static bool read_records(Replay *self, GError **error)
{
    XmiOverlay *overlay = self->overlay;
    if (!xmi_journal_replay(&overlay->journal, overlay->folder.folder, self->options.salvage,
                            take_line, self, error) ||
        !(overlay->unclaimed = xmi_changes_folder_list(&overlay->folder, error)))
        return false;
    if (g_hash_table_size(overlay->unclaimed) > 0 && !overlay->journal.exists &&
        !self->options.salvage)
        return xmi_fail(error, XMI_ERROR_DAMAGED,
                        "its journal is missing; the changed files are in its files/");
    XMI_FOREACH (number, name, overlay->unclaimed)
        note_number(self, GPOINTER_TO_SIZE(number));
    g_autoptr(GList) ids = g_list_sort(g_hash_table_get_keys(self->texts), compare_ids);
    for (const GList *id = ids; id; id = id->next) {
        XmiRecord *record =
            xmi_record_parse(overlay, g_hash_table_lookup(self->texts, id->data), error);
        if (!record)
            return false;
        note_number(self, record->content_number);
        g_ptr_array_add(self->records, record);
    }
    return true;
}

static bool follow_keys(const Replay *self, bool locates, GError **error)
{
    for (guint i = 0; i < self->records->len; i++) {
        XmiRecord *record = self->records->pdata[i];
        XmiNode *base = NULL;
        XmiNode *origin = NULL;
        if (!xmi_key_follow(self->overlay, &record->base, &base, error) ||
            !xmi_key_follow(self->overlay, &record->origin, &origin, error) ||
            (locates && !xmi_record_locate(self->overlay, record, base, origin, error)))
            return false;
    }
    return true;
}

/* A folder of archives has no fingerprint; there the keys tell whether one has changed. */
static bool locate_records(Replay *self, GError **error)
{
    if (!self->overlay->folder.is_outdated &&
        (!self->options.rebase || follow_keys(self, false, NULL)))
        return follow_keys(self, true, error);
    self->rebase = xmi_rebase_new(self->overlay);
    return xmi_rebase_locate(self->rebase, self->records, error);
}

static bool is_hidden(const Replay *self, const XmiNode *origin)
{
    return origin && xmi_node_is_inside(origin) &&
           (xmi_grafts_number(self->overlay, origin->home) > 0
                ? self->overlay->tree->options.nonested
                : origin->cookie == 0);
}

/* A node at home takes the name that its origin has under the present options. */
static void give_change(const Replay *self, XmiRecord *record)
{
    XmiNode *node = record->node;
    XmiChange *change = g_steal_pointer(&record->change);
    change->parent = record->parent;
    /* A home of version 1 may have moved since: see overlay/former_positions.h. */
    if (record->is_at_home &&
        (!record->is_version_1 || change->parent == xmi_node_home_folder(change->origin))) {
        g_free(change->name);
        change->name = g_strdup(change->origin->name);
    }
    if (node->cookie > 0 &&
        (change->parent != xmi_node_home_folder(node) || !g_str_equal(change->name, node->name)))
        xmi_listing_remove(xmi_node_home_folder(node)->listing, node);
    node->change = change;
    xmi_pin_for_good(self->overlay->tree, node);
    xmi_pin_for_good(self->overlay->tree, change->origin);
    g_hash_table_add(self->overlay->changed, node);
    self->overlay->live_size += xmi_change_own(node)->recorded_size;
}

/* A node of the archive is in the way if it is new there, or the record of its deletion is lost. */
static bool must_give_way(const Replay *self, const XmiNode *rival, const XmiChange *change)
{
    if (self->rebase)
        return !rival->change;
    return self->overlay->journal.hole_count > 0 && rival == change->origin &&
           xmi_node_type(rival) != S_IFDIR && !xmi_node_has_own_content(rival);
}

/* Other options can give two files one name. */
static void give_place(const Replay *self, const XmiRecord *record)
{
    XmiOverlay *overlay = self->overlay;
    XmiNode *node = record->node;
    XmiChange *change = node->change;
    if (change->parent && !change->parent->change)
        xmi_transaction_touch(overlay, change->parent, NULL);
    if (change->parent && record->is_hidden)
        g_ptr_array_add(overlay->tree->hidden, node);
    if (!change->parent || node->cookie > 0 || record->is_hidden)
        return;
    XmiListing *listing = xmi_tree_list(overlay->tree, change->parent, NULL);
    XmiNode *rival = xmi_listing_find(listing, change->name);
    if (rival && must_give_way(self, rival, change) &&
        xmi_transaction_touch(overlay, rival, NULL)) {
        xmi_placement_remove(overlay, rival);
        if (self->rebase)
            xmi_rebase_note_conflict(self->rebase, rival);
    }
    char *name = xmi_listing_free_name(listing, change->name, &(unsigned){0});
    g_free(change->name);
    change->name = name;
    xmi_listing_add_late(listing, node);
}

static void apply_records(const Replay *self, XmiRecovery *recovery)
{
    XmiRecord **records = (XmiRecord **)self->records->pdata;
    guint count = self->records->len;
    for (guint i = 0; i < count; i++) {
        if (records[i]->node)
            xmi_recovery_claim_content(recovery, records[i]);
        records[i]->is_hidden = records[i]->node && is_hidden(self, records[i]->change->origin);
    }
    for (guint i = 0; i < count; i++)
        if (records[i]->node)
            give_change(self, records[i]);
    for (int is_at_home = 1; is_at_home >= 0; is_at_home--)
        for (guint i = 0; i < count; i++)
            if (records[i]->node && records[i]->is_at_home == is_at_home)
                give_place(self, records[i]);
}

/* A link names its member with the suffix that it had when the link was made, or with none. */
static void aim_link(const Replay *self, XmiChange *link)
{
    if ((!link->has_suffix && !self->overlay->tree->options.suffixes) ||
        xmi_listing_find(link->parent->listing, link->target) || strchr(link->target, '/'))
        return;
    const char *name = xmi_namesake_respell(self->overlay, link->parent, link->target);
    if (name) {
        g_free(link->target);
        link->target = g_strdup(name);
        link->has_suffix = self->overlay->tree->options.suffixes;
    }
}

/* A mount has settled its nodes as it went, unless it was of version 1, or was cut short. */
static void settle_records(const Replay *self, bool settles_all)
{
    for (guint i = 0; i < self->records->len; i++) {
        const XmiRecord *record = self->records->pdata[i];
        XmiNode *node = record->node;
        if (!node || !xmi_node_parent(node))
            continue;
        if (xmi_node_type(node) == S_IFDIR && xmi_node_origin(node) && node->role == XMI_ROLE_NEW)
            xmi_tree_list(self->overlay->tree, node->change->origin, NULL);
        if (node->change->target && !record->is_hidden)
            aim_link(self, node->change);
        if (record->is_version_1)
            xmi_identity_note_time(node);
        if (settles_all || record->is_version_1)
            xmi_settle_replayed(self->overlay, node);
    }
}

static void tell_of_holes(const Replay *self)
{
    g_message("the journal of the changes has lost what it recorded in %" G_GUINT64_FORMAT
              " place%s; a file that was changed, renamed or deleted only there is as it was "
              "before",
              self->overlay->journal.hole_count, self->overlay->journal.hole_count == 1 ? "" : "s");
}

/* A journal that has lost its end shows no hole. A writable mount sets these files aside. */
static void tell_of_unclaimed(const XmiOverlay *overlay)
{
    struct stat status;
    XMI_FOREACH (number, name, overlay->unclaimed)
        if (fstatat(overlay->folder.files, name, &status, 0) == 0 && status.st_size > 0)
            g_message("note: files/%s in the changes folder has no record, and is left out",
                      (char *)name);
}

XmiReplayOutcome xmi_replay(XmiOverlay *overlay, XmiOverlayOptions options, GError **error)
{
    g_auto(Replay) self = {overlay, options, g_hash_table_new_full(NULL, NULL, NULL, g_free),
                           g_ptr_array_new_with_free_func((GDestroyNotify)xmi_record_free), NULL};
    if (!read_records(&self, error) || !locate_records(&self, error) ||
        !xmi_ancestry_link(overlay, self.records, !self.rebase && overlay->journal.hole_count == 0,
                           error))
        return XMI_REPLAY_FAILED;
    bool is_remade = self.rebase || overlay->journal.hole_count > 0;
    XmiRecovery recovery = {overlay,
                            options.access == XMI_ACCESS_READ &&
                                xmi_changes_folder_is_mounted(&overlay->folder),
                            options.access == XMI_ACCESS_WRITE, overlay->folder.version == 1};
    apply_records(&self, &recovery);
    settle_records(&self, !recovery.writes || recovery.has_mended || is_remade);
    if (self.rebase)
        xmi_rebase_finish(self.rebase, self.records);
    if (overlay->journal.hole_count > 0)
        tell_of_holes(&self);
    if (!recovery.writes && !recovery.is_mounted)
        tell_of_unclaimed(overlay);
    return is_remade             ? XMI_REPLAY_REMADE
           : recovery.has_mended ? XMI_REPLAY_MENDED
                                 : XMI_REPLAY_EXACT;
}
