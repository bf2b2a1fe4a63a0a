#include "pack/create/scan.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

#include "io/fd.h"
#include "pack/xattrs.h"
#include "tree/names.h"
#include "tree/populate.h"

static const char *reason_to_skip(const XmiScan *self, const char *name)
{
    const XmiManifest *manifest = self->manifest;
    if (!xmi_name_is_ignored(name))
        return manifest && manifest->kind == XMI_MANIFEST_ARCHIVE && manifest->head->is_foreign
                   ? "it is none of the data sets in .zigi/dsn"
                   : NULL;
    bool is_own = g_str_has_prefix(name, ".git") || g_str_has_prefix(name, ".xmifs-") ||
                  g_str_equal(name, ".zigi");
    return is_own && manifest ? "" : XMI_IGNORED_REASON;
}

/* The name in the same folder that a link leads to; NULL if it leads elsewhere. */
static char *sibling_of(const char *folder, const XmiItem *link)
{
    g_autofree char *target = xmi_item_link_text(link);
    g_autofree char *real_folder = realpath(folder, NULL);
    if (!target || !real_folder)
        return NULL;
    g_autofree char *whole =
        g_path_is_absolute(target) ? g_strdup(target) : g_build_filename(real_folder, target, NULL);
    g_autofree char *parent = g_path_get_dirname(whole);
    g_autofree char *real_parent = realpath(parent, NULL);
    return g_strcmp0(real_parent, real_folder) == 0 ? g_path_get_basename(whole) : NULL;
}

static void add_item(XmiScan *self, const char *name, bool may_be_skipped)
{
    XmiItem *item = xmi_item_new(self->path, name);
    XmiManifestLine *line = xmi_manifest_find(self->manifest, name);
    g_ptr_array_add(self->items, item);
    g_hash_table_insert(self->by_name, (char *)item->name, item);
    if (line && line->is_folder == xmi_item_is_folder(item))
        xmi_scan_pair(self, item, line, false);
    else if (may_be_skipped)
        item->skipped = reason_to_skip(self, name);
    if (item->is_link)
        item->target = sibling_of(self->path, item);
}

static bool add_items(XmiScan *self, const char *only, GError **error)
{
    if (only) {
        g_autofree char *inside = g_strconcat(only, XMI_INSIDE_SUFFIX, NULL);
        add_item(self, only, false);
        add_item(self, inside, false);
        return true;
    }
    g_auto(XmiFd) fd = open(self->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return xmi_refuse(error, errno);
    g_autoptr(GPtrArray) names = xmi_fd_list(fd, error);
    for (guint i = 0; names && i < names->len; i++)
        add_item(self, names->pdata[i], true);
    return names != NULL;
}

/* A scan of one file needs the NAME.d that a rename of that file has left behind. */
static void add_earlier_inside(XmiScan *self, const XmiItem *item)
{
    g_autofree char *name =
        item->is_listed ? g_strconcat(item->line->file, XMI_INSIDE_SUFFIX, NULL) : NULL;
    if (name && !g_hash_table_contains(self->by_name, name))
        add_item(self, name, false);
}

/* NAME.d may have been renamed with its NAME, or left behind. */
static void find_holder(XmiScan *self, XmiItem *folder)
{
    g_autofree char *name =
        g_str_has_suffix(folder->name, XMI_INSIDE_SUFFIX)
            ? g_strndup(folder->name, strlen(folder->name) - strlen(XMI_INSIDE_SUFFIX))
            : NULL;
    XmiItem *holder = folder->line ? xmi_scan_follow(self, folder->line->holder) : NULL;
    folder->is_inside = folder->line ? folder->line->holder != NULL : name != NULL;
    if (!holder && name && folder->is_inside)
        holder = g_hash_table_lookup(self->by_name, name);
    if (!holder || !S_ISREG(holder->status.st_mode) || holder->skipped || holder->target ||
        holder->inside)
        return;
    g_autofree char *earlier =
        holder->is_listed ? g_strconcat(holder->line->file, XMI_INSIDE_SUFFIX, NULL) : NULL;
    XmiManifestLine *line = folder->line ? NULL : xmi_manifest_find(self->manifest, earlier);
    if (line && line->is_folder && !g_hash_table_contains(self->by_line, line))
        xmi_scan_pair(self, folder, line, false);
    folder->holder = holder;
    holder->inside = folder;
}

/* Members with the same data have one NAME.d, and links to that. */
static void hide_link_to_inside(const XmiScan *self, XmiItem *item)
{
    const XmiItem *target = item->target ? g_hash_table_lookup(self->by_name, item->target) : NULL;
    bool is_listed_link = self->manifest && item->is_listed && item->line->link && item->target &&
                          self->manifest->kind == XMI_MANIFEST_LIBRARY;
    if ((target && target->is_inside) || is_listed_link)
        item->skipped = "";
}

static void take_attributes(XmiItem *item, XmiReport *report)
{
    XmiExtracted extracted = xmi_extracted_read(item->path, &item->status, report);
    item->line = extracted.line;
    item->is_edited = extracted.is_edited;
    item->extracted_records = extracted.records;
    if (extracted.is_unedited && !item->content)
        item->content = extracted.line;
}

XmiScan *xmi_scan_new(const char *folder, const XmiManifest *manifest, const char *only,
                      XmiReport *report, GError **error)
{
    g_autoptr(XmiScan) self = g_new(XmiScan, 1);
    *self = (XmiScan){g_strdup(folder),
                      manifest,
                      g_ptr_array_new_with_free_func((GDestroyNotify)xmi_item_free),
                      g_hash_table_new(g_str_hash, g_str_equal),
                      g_hash_table_new(NULL, NULL),
                      only != NULL};
    if (!add_items(self, only, error))
        return NULL;
    if (manifest)
        xmi_scan_match(self);
    if (only)
        add_earlier_inside(self, self->items->pdata[0]);
    for (guint i = 0; i < self->items->len; i++) {
        XmiItem *item = self->items->pdata[i];
        if (xmi_item_is_folder(item) && !item->skipped)
            find_holder(self, item);
        else if (xmi_item_is_file(item) && !item->line && !item->target && !item->has_moved_in)
            take_attributes(item, report);
    }
    for (guint i = 0; i < self->items->len; i++)
        hide_link_to_inside(self, self->items->pdata[i]);
    return g_steal_pointer(&self);
}

void xmi_scan_free(XmiScan *self)
{
    g_hash_table_unref(self->by_name);
    g_hash_table_unref(self->by_line);
    g_ptr_array_unref(self->items);
    g_free(self->path);
    g_free(self);
}
