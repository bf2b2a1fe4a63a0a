/* Whether a folder is still as its manifest describes it. */
#include "pack/create/parts.h"
#include "pack/manifest/syntax.h"
#include "pack/xattrs.h"
#include "tree/ispf_attributes.h"
#include "tree/populate.h"

static void add_change(XmiChanges *changes, const char *folder, const char *name)
{
    if (changes->count++ == 0)
        changes->first = g_build_filename(folder, name, NULL);
}

/* Where a disk has no links, one may have been extracted as a copy of what it leads to. */
static bool is_kept_link(const XmiItem *item)
{
    g_autofree char *text = xmi_item_link_text(item);
    return g_strcmp0(text, item->line->link) == 0 || (!item->is_link && item->content);
}

static bool is_changed(const XmiScan *scan, const XmiItem *item)
{
    if (!item->is_listed || item->is_renamed)
        return true;
    if (item->line->link)
        return !is_kept_link(item);
    if (item->line->alias)
        return !xmi_scan_is_kept_alias(scan, item);
    return item->content != item->line;
}

/* Where no manifest was written, the attributes have the statistics. Those that differ from the
 * line's go into it. */
static bool take_statistics(const XmiItem *item)
{
    bool has_changed = false;
    for (size_t i = 0; item->content == item->line && xmi_stats_field(i); i++) {
        g_autofree char *value = xmi_extracted_get(item->path, xmi_stats_field(i));
        if (value &&
            g_strcmp0(value, xmi_manifest_line_stat(item->line, xmi_stats_field(i))) != 0) {
            xmi_manifest_line_set_stat(item->line, xmi_stats_field(i), value);
            has_changed = true;
        }
    }
    return has_changed;
}

/* A NAME.d only shows its NAME, and Git keeps no empty folder. */
static bool may_be_absent(const XmiManifestLine *line)
{
    if (line->holder || (line->link && g_str_has_suffix(line->link, XMI_INSIDE_SUFFIX)))
        return true;
    for (guint i = 0; line->inside && i < line->inside->lines->len; i++)
        if (!may_be_absent(line->inside->lines->pdata[i]))
            return false;
    return line->inside != NULL;
}

void xmi_create_find_changes(const XmiCreating *self, const char *folder,
                             const XmiManifest *manifest, XmiChanges *changes)
{
    g_autoptr(XmiScan) scan = xmi_scan_new(folder, manifest, NULL, self->report, NULL);
    if (!scan) {
        add_change(changes, folder, NULL);
        return;
    }
    for (guint i = 0; i < scan->items->len; i++) {
        const XmiItem *item = scan->items->pdata[i];
        if (xmi_item_is_folder(item) && item->is_listed)
            xmi_create_find_changes_in(self, item, changes);
        else if (!item->skipped &&
                 (is_changed(scan, item) || (!manifest->digest && take_statistics(item))))
            add_change(changes, folder, item->name);
    }
    for (guint i = 0; i < manifest->lines->len; i++) {
        const XmiManifestLine *line = manifest->lines->pdata[i];
        if (!g_hash_table_contains(scan->by_line, line) && !may_be_absent(line))
            add_change(changes, folder, line->file);
    }
}

void xmi_create_find_changes_in(const XmiCreating *self, const XmiItem *folder, XmiChanges *changes)
{
    const XmiManifestLine *line = folder->line;
    g_autoptr(XmiManifest) loaded =
        line->inside ? NULL : xmi_manifest_load(folder->path, self->report);
    if (line->inside || loaded)
        xmi_create_find_changes(self, folder->path, loaded ? loaded : line->inside, changes);
    if (!line->inside && (!loaded || g_strcmp0(loaded->digest, line->digest) != 0))
        add_change(changes, folder->path, XMI_MANIFEST_NAME);
}
