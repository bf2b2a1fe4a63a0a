/* Finds the line of each file that is not where, or what, the manifest says. */
#include "io/parallel.h"
#include "pack/create/scan.h"
#include "tree/names.h"

/* Lines by what a file may be recognized by: "n" and its name in capitals without a suffix, "b" or
 * "t" and its digest as bytes or as text, or "a" and the member that it is an alias of. */
typedef struct {
    XmiScan *scan;
    GHashTable *missing; /* queues of the lines whose files are gone */
    GHashTable *any;
    GHashTable *vacated; /* the lines whose files have other bytes now, by digest */
} Matching;

XmiItem *xmi_scan_follow(const XmiScan *self, const char *file)
{
    return g_hash_table_lookup(self->by_line, xmi_manifest_find(self->manifest, file));
}

bool xmi_scan_is_kept_alias(const XmiScan *self, const XmiItem *item)
{
    const XmiItem *member = item->is_listed ? xmi_scan_follow(self, item->line->alias) : NULL;
    return member && g_strcmp0(item->target, member->name) == 0;
}

void xmi_scan_pair(XmiScan *self, XmiItem *item, XmiManifestLine *line, bool is_renamed)
{
    if (item->line)
        g_hash_table_remove(self->by_line, item->line);
    xmi_manifest_line_unref(item->line);
    item->line = xmi_manifest_line_ref(line);
    item->is_listed = true;
    item->is_renamed = is_renamed;
    g_hash_table_insert(self->by_line, line, item);
}

static char *name_key(const char *name)
{
    g_autofree char *stem = xmi_name_stem(name);
    g_autofree char *upper = g_ascii_strup(stem, -1);
    return g_strconcat("n", upper, NULL);
}

static char *digest_key(XmiView view, const char *digest)
{
    return g_strconcat(view == XMI_VIEW_TEXT ? "t" : "b", digest, NULL);
}

static void enter_missing(Matching *self, char *key, XmiManifestLine *line)
{
    GQueue *queue = g_hash_table_lookup(self->missing, key);
    if (queue)
        g_free(key);
    else
        g_hash_table_insert(self->missing, key, queue = g_queue_new());
    g_queue_push_tail(queue, line);
}

static XmiManifestLine *take_missing(Matching *self, char *taken_key)
{
    g_autofree char *key = taken_key;
    GQueue *queue = g_hash_table_lookup(self->missing, key);
    XmiManifestLine *line = NULL;
    while (queue && (line = g_queue_pop_head(queue)) &&
           g_hash_table_contains(self->scan->by_line, line))
        continue;
    return line;
}

/* The end of my.data is no suffix if MY.DATA is gone. */
static XmiManifestLine *take_namesake(Matching *self, const char *name)
{
    g_autofree char *upper = g_ascii_strup(name, -1);
    XmiManifestLine *line = take_missing(self, name_key(upper));
    return line ? line : take_missing(self, name_key(name));
}

/* A scan of one file has not seen the others, so the disk is asked. */
static bool is_gone(const XmiScan *scan, const XmiManifestLine *line)
{
    if (g_hash_table_contains(scan->by_line, line))
        return false;
    g_autofree char *path = g_build_filename(scan->path, line->file, NULL);
    return !scan->is_of_one_file || !g_file_test(path, G_FILE_TEST_EXISTS);
}

static void index_lines(Matching *self)
{
    const XmiManifest *manifest = self->scan->manifest;
    for (guint i = 0; i < manifest->lines->len; i++) {
        XmiManifestLine *line = manifest->lines->pdata[i];
        if (line->is_folder)
            continue;
        if (line->digest)
            g_hash_table_insert(self->any, digest_key(line->form.view, line->digest), line);
        if (!is_gone(self->scan, line))
            continue;
        if (manifest->kind != XMI_MANIFEST_FILES)
            enter_missing(self, name_key(line->file), line);
        if (line->digest)
            enter_missing(self, digest_key(line->form.view, line->digest), line);
        if (line->alias)
            enter_missing(self, g_strconcat("a", line->alias, NULL), line);
    }
}

static bool check_content(size_t index, void *context, GError **error G_GNUC_UNUSED)
{
    XmiItem *item = ((XmiScan *)context)->items->pdata[index];
    XmiManifestLine *line = item->line;
    if (line && line->digest && xmi_item_is_file(item) && !item->target) {
        item->is_edited = g_strcmp0(xmi_item_digest(item, line->form.view), line->digest) != 0;
        item->content = item->is_edited ? NULL : line;
    }
    return true;
}

/* Bytes that an untouched file has too are no sign of a move. */
static void index_vacated(Matching *self)
{
    for (int is_edited = 1; is_edited >= 0; is_edited--) {
        for (guint i = 0; i < self->scan->items->len; i++) {
            const XmiItem *item = self->scan->items->pdata[i];
            if (!item->line || !item->line->digest || item->is_edited != is_edited)
                continue;
            g_autofree char *key = digest_key(item->line->form.view, item->line->digest);
            if (is_edited)
                g_hash_table_insert(self->vacated, g_steal_pointer(&key), item->line);
            else
                g_hash_table_remove(self->vacated, key);
        }
    }
}

/* A file that has another's old bytes was only edited, unless its own have moved on too, or a third
 * has been moved into that other's place. */
static void confirm_moves(const XmiScan *scan)
{
    g_autoptr(GHashTable) moved = g_hash_table_new(NULL, NULL);
    XmiItem **items = (XmiItem **)scan->items->pdata;
    for (guint i = 0; i < scan->items->len; i++)
        if (items[i]->has_moved_in)
            g_hash_table_add(moved, items[i]->content);
    for (guint i = 0; i < scan->items->len; i++) {
        XmiItem *item = items[i];
        const XmiItem *source = g_hash_table_lookup(scan->by_line, item->content);
        if (item->line && !g_hash_table_contains(moved, item->line) && source &&
            !source->has_moved_in)
            item->has_moved_in = false;
        item->is_edited &= !item->has_moved_in;
    }
}

/* A rename leaves a file without its rule in .gitattributes. */
static bool is_converted(const Matching *self, const XmiItem *item)
{
    g_autofree char *digest = xmi_item_unconverted_digest(item);
    g_autofree char *key = digest ? digest_key(XMI_VIEW_BINARY, digest) : NULL;
    const XmiManifestLine *line = key ? g_hash_table_lookup(self->any, key) : NULL;
    return line && line->form.view == XMI_VIEW_BINARY &&
           (line == item->line || g_hash_table_contains(self->missing, key));
}

/* A file with the bytes of one that is gone is that one, renamed, perhaps over another. Where the
 * old name is in use again, both files carry on from its line. */
static void recognize(Matching *self, XmiItem *item)
{
    static const XmiView views[] = {XMI_VIEW_TEXT, XMI_VIEW_BINARY};
    bool is_telling = item->status.st_size > 0;
    bool may_have_moved = !item->line || (is_telling && !item->line->alias);
    for (size_t i = 0; i < G_N_ELEMENTS(views); i++) {
        const char *digest = xmi_item_digest(item, views[i]);
        g_autofree char *key = digest_key(views[i], digest);
        XmiManifestLine *gone = may_have_moved ? take_missing(self, g_strdup(key)) : NULL;
        if (gone) {
            xmi_scan_pair(self->scan, item, item->content = gone, true);
            item->is_edited = false;
            return;
        }
        XmiManifestLine *left = g_hash_table_lookup(self->vacated, key);
        if (left && is_telling && may_have_moved) {
            item->content = left;
            item->has_moved_in = true;
            return;
        }
        if (is_telling && !item->content)
            item->content = g_hash_table_lookup(self->any, key);
    }
    item->is_converted = !item->content && is_converted(self, item);
}

/* Where there are no links, an alias is a file with its member's name in it, or a copy. */
static void find_target(Matching *self, XmiItem *item)
{
    XmiScan *scan = self->scan;
    const char *alias = item->line ? item->line->alias : NULL;
    g_autofree char *text = item->content || item->is_link ? NULL : xmi_item_link_text(item);
    g_autofree char *key = text && !item->line ? g_strconcat("a", text, NULL) : NULL;
    if (text && !g_str_equal(text, item->name) &&
        (g_hash_table_contains(scan->by_name, text) || g_strcmp0(text, alias) == 0 ||
         (key && g_hash_table_contains(self->missing, key))))
        item->target = g_steal_pointer(&text);
    XmiManifestLine *member_line = xmi_manifest_find(scan->manifest, alias);
    XmiItem *member = xmi_scan_follow(scan, alias);
    member = member && !member->is_link ? member : NULL;
    item->has_moved_in |= member_line && !member && item->content == member_line;
    if (member && !item->target && !item->is_link &&
        ((item->content && g_strcmp0(item->content->digest, member->line->digest) == 0) ||
         g_strcmp0(xmi_item_digest(item, XMI_VIEW_BINARY),
                   xmi_item_digest(member, XMI_VIEW_BINARY)) == 0))
        item->target = g_strdup(member->name);
    item->is_edited |= alias && !item->target && !item->has_moved_in;
    item->was_alias_of = item->target ? NULL : member_line;
    if (!item->target)
        return;
    XmiManifestLine *gone =
        item->line ? NULL : take_missing(self, g_strconcat("a", item->target, NULL));
    if (gone)
        xmi_scan_pair(scan, item, gone, true);
    /* A link keeps its text when its member is renamed. */
    member = xmi_scan_follow(scan, item->target);
    if (member && !g_hash_table_contains(scan->by_name, item->target)) {
        g_free(item->target);
        item->target = g_strdup(member->name);
    }
}

void xmi_scan_match(XmiScan *scan)
{
    g_autoptr(GHashTable) missing =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_queue_free);
    g_autoptr(GHashTable) any = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autoptr(GHashTable) vacated = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Matching self = {scan, missing, any, vacated};
    XmiItem **items = (XmiItem **)scan->items->pdata;
    guint count = scan->items->len;
    index_lines(&self);
    for (guint i = 0; i < count; i++) {
        XmiManifestLine *line = xmi_item_is_file(items[i]) && !items[i]->line
                                    ? take_namesake(&self, items[i]->name)
                                    : NULL;
        if (line)
            xmi_scan_pair(scan, items[i], line, false);
    }
    xmi_parallel_for(count, check_content, scan, NULL);
    index_vacated(&self);
    for (guint i = 0; g_hash_table_size(any) > 0 && i < count; i++)
        if (xmi_item_is_file(items[i]) && !items[i]->content && !items[i]->target)
            recognize(&self, items[i]);
    confirm_moves(scan);
    for (guint i = 0; scan->manifest->kind == XMI_MANIFEST_LIBRARY && i < count; i++)
        if (xmi_item_is_file(items[i]))
            find_target(&self, items[i]);
}
