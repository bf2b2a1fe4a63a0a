#include "overlay/rebase.h"

#include "overlay/namesake.h"
#include "overlay/placement.h"
#include "tree/eviction.h"

struct XmiRebase {
    XmiOverlay *overlay;
    GHashTable *steps;    /* for each folder of the archive, its nodes by their step in a path */
    GHashTable *origins;  /* of the records that have been located, by id */
    GPtrArray *conflicts; /* nodes of the archive, each ... */
    GHashTable *noted;    /* ... once */
};

XmiRebase *xmi_rebase_new(XmiOverlay *overlay)
{
    XmiRebase self = {
        overlay, g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_hash_table_unref),
        g_hash_table_new(NULL, NULL), g_ptr_array_new(), g_hash_table_new(NULL, NULL)};
    return g_memdup2(&self, sizeof self);
}

void xmi_rebase_free(XmiRebase *self)
{
    g_hash_table_unref(self->steps);
    g_hash_table_unref(self->origins);
    g_ptr_array_unref(self->conflicts);
    g_hash_table_unref(self->noted);
    g_free(self);
}

void xmi_rebase_note_conflict(XmiRebase *self, XmiNode *original)
{
    if (g_hash_table_add(self->noted, original))
        g_ptr_array_add(self->conflicts, original);
}

static XmiNode *step_down(XmiRebase *self, XmiNode *node, const char *step)
{
    if (xmi_node_type(node) != S_IFDIR)
        return g_str_equal(step, ".") ? node->inside : NULL;
    GHashTable *steps = g_hash_table_lookup(self->steps, node);
    if (!steps) {
        xmi_pin_for_good(self->overlay->tree, node);
        const XmiListing *listing = xmi_tree_list(self->overlay->tree, node, NULL);
        steps = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
        for (size_t i = 0; listing && i < listing->original_count; i++)
            g_hash_table_insert(steps, xmi_key_path_step(&listing->originals[i]),
                                &listing->originals[i]);
        g_hash_table_insert(self->steps, node, steps);
    }
    return g_hash_table_lookup(steps, step);
}

static XmiNode *follow_path(XmiRebase *self, const char *path)
{
    g_auto(GStrv) steps = g_strsplit(path, "/", -1);
    XmiNode *node = self->overlay->tree->root;
    for (size_t i = 1; node && steps[0] && steps[i]; i++)
        node = step_down(self, node, steps[i]);
    return node;
}

/* Version 1 has no paths, but a node at home has its name. */
static XmiNode *find(XmiRebase *self, const XmiRecord *record, const XmiReference *reference)
{
    XmiNode *node = NULL;
    mode_t type = record->change->mode & S_IFMT;
    if (g_strcmp0(reference->key, "r") == 0)
        node = self->overlay->tree->root;
    else if (xmi_key_is_in_graft(reference))
        xmi_key_follow(self->overlay, reference, &node, NULL);
    else if (reference->path)
        node = follow_path(self, reference->path);
    else if (reference->key && record->is_at_home)
        node = xmi_namesake_find(
            self->overlay, g_hash_table_lookup(self->origins, GSIZE_TO_POINTER(record->parent_id)),
            record->change->name);
    return node && (type == 0 || type == xmi_node_type(node)) &&
                   xmi_key_note_file(self->overlay, node, NULL)
               ? node
               : NULL;
}

static bool has_changed(const XmiRebase *self, const XmiNode *node, const XmiReference *reference)
{
    bool is_unknown = node && xmi_node_type(node) == S_IFLNK && !reference->sum;
    return node && !is_unknown && !xmi_key_is_in_graft(reference) &&
           g_strcmp0(reference->sum, xmi_key_sum(self->overlay, node)) != 0;
}

static void tell_of_missing(const XmiRecord *record, const XmiReference *source)
{
    const char *name = record->change->name;
    if (record->parent_id == 0 || S_ISDIR(record->change->mode) || !source->key)
        return;
    if (record->content_number > 0)
        g_message("conflict: %s was changed here, and is not in the archive any more; your version "
                  "is kept",
                  name);
    else if (!record->is_at_home)
        g_message("conflict: %s was renamed here, and cannot be found in the archive", name);
}

static bool locate(XmiRebase *self, XmiRecord *record, GError **error)
{
    XmiChange *change = record->change;
    XmiNode *base = find(self, record, &record->base);
    XmiNode *origin = find(self, record, &record->origin);
    const XmiReference *source = record->origin.key ? &record->origin : &record->base;
    XmiNode *found = record->origin.key ? origin : base;
    bool is_outdated = has_changed(self, found, source);
    if (change->is_original && (is_outdated || !found)) {
        record->content_number = 0;
        change->is_original = false;
    }
    if (!found)
        tell_of_missing(record, source);
    if (is_outdated && (record->content_number > 0 || record->parent_id == 0))
        xmi_rebase_note_conflict(self, found);
    if (is_outdated && source->sum && record->content_number == 0 && record->parent_id > 0 &&
        change->has_set_counts) {
        g_message("conflict: %s had its statistics set here, and was changed in the archive, whose "
                  "statistics it now has",
                  change->name);
        change->has_set_counts = false;
    }
    if (!xmi_record_locate(self->overlay, record, base, origin, error))
        return false;
    if (found && (record->content_number == 0 || change->is_original) && !change->has_set_counts)
        xmi_change_set_origin(change, found);
    g_hash_table_insert(self->origins, GSIZE_TO_POINTER(change->id), change->origin);
    return true;
}

static void tell_of_nameless(const GPtrArray *records)
{
    g_autoptr(GHashTable) deleted = g_hash_table_new(g_str_hash, g_str_equal);
    for (guint i = 0; i < records->len; i++) {
        const XmiRecord *record = records->pdata[i];
        if (!record->node && record->parent_id == 0 && !record->base.path &&
            !xmi_key_is_in_graft(&record->base))
            g_hash_table_add(deleted, record->base.key);
    }
    for (guint i = 0; i < records->len; i++)
        if (((XmiRecord *)records->pdata[i])->origin.key)
            g_hash_table_remove(deleted, ((XmiRecord *)records->pdata[i])->origin.key);
    if (g_hash_table_size(deleted) > 0)
        g_message("deletions that an earlier xmifs recorded without their names are not carried "
                  "over: %u",
                  g_hash_table_size(deleted));
}

bool xmi_rebase_locate(XmiRebase *self, const GPtrArray *records, GError **error)
{
    for (guint i = 0; i < records->len; i++)
        if (!locate(self, records->pdata[i], error))
            return false;
    tell_of_nameless(records);
    return true;
}

static XmiNode *put_likeness(XmiOverlay *overlay, XmiNode *original, XmiNode *folder)
{
    const XmiListing *listing = xmi_tree_list(overlay->tree, folder, NULL);
    bool is_taken = xmi_listing_find(listing, original->name) != NULL;
    g_autofree char *wanted =
        g_strconcat(original->name, is_taken ? XMI_CONFLICT_SUFFIX : "", NULL);
    g_autofree char *name = xmi_listing_free_name(listing, wanted, &(unsigned){0});
    xmi_transaction_touch(overlay, folder, NULL);
    XmiNode *likeness = xmi_placement_new_likeness(overlay, original);
    xmi_placement_put(overlay, likeness, (XmiPlace){folder, name}, NULL);
    return likeness;
}

/* The folder that stands for one of the archive's. It is made again if the user has deleted it. */
static XmiNode *folder_for(XmiOverlay *overlay, XmiNode *original, bool *was_deleted)
{
    if (xmi_change_is_attached(overlay, original) && xmi_node_origin(original) == original)
        return original;
    XMI_FOREACH (node, same, overlay->changed)
        if (xmi_node_origin(node) == original && xmi_node_parent(node))
            return node;
    *was_deleted = true;
    XmiNode *above =
        xmi_node_is_inside(original) ? NULL : folder_for(overlay, original->home, was_deleted);
    return above ? put_likeness(overlay, original, above) : NULL;
}

static void bring_back(const XmiRebase *self, XmiNode *original, bool is_conflict)
{
    XmiOverlay *overlay = self->overlay;
    XmiNode *folder = folder_for(overlay, xmi_node_home_folder(original), &is_conflict);
    const XmiListing *listing = folder ? xmi_tree_list(overlay->tree, folder, NULL) : NULL;
    const XmiNode *rival = listing ? xmi_listing_find(listing, original->name) : NULL;
    if (!listing)
        return;
    if (rival && xmi_node_origin(rival) == original && !xmi_node_is_edited(rival)) {
        /* Both sides have added this folder, and it gets the files of both. */
        XMI_FOREACH_NODE (node, xmi_node_type(rival) == S_IFDIR ? original->listing : NULL)
            bring_back(self, node, false);
        return;
    }
    XmiNode *likeness = put_likeness(overlay, original, folder);
    xmi_placement_fill_likeness(overlay, likeness);
    g_autofree char *path = xmi_node_path(rival ? rival : likeness);
    if (rival)
        g_message("conflict: %s was changed here, and %s in the archive too, whose version is now "
                  "%s; keep one of them",
                  path, overlay->folder.version == 1 ? "perhaps" : "changed",
                  xmi_node_name(likeness));
    else if (is_conflict)
        g_message("conflict: %s was deleted or moved here, but is changed or new in the archive; "
                  "it is back",
                  path);
}

/* All that a folder held when it was deleted has a record, so what has none is new. */
static void finish_folder(const XmiRebase *self, const XmiRecord *record)
{
    XmiNode *folder = record->node;
    const XmiListing *listing = xmi_tree_list(self->overlay->tree, folder, NULL);
    bool has_lost_origin = !xmi_node_origin(folder) && (record->base.key || record->origin.key);
    if (has_lost_origin && listing && xmi_listing_count(listing) == 0 && xmi_node_parent(folder))
        xmi_placement_remove(self->overlay, folder);
    if (record->parent_id == 0 && folder != self->overlay->tree->root &&
        !xmi_key_is_in_graft(&record->base)) {
        XMI_FOREACH_NODE (node, listing)
            bring_back(self, node, false);
    }
}

void xmi_rebase_finish(XmiRebase *self, const GPtrArray *records)
{
    for (guint i = 0; i < self->conflicts->len; i++)
        bring_back(self, self->conflicts->pdata[i], true);
    for (guint i = records->len; i > 0; i--) {
        const XmiRecord *record = records->pdata[i - 1];
        if (record->node && xmi_node_type(record->node) == S_IFDIR)
            finish_folder(self, record);
    }
}
