/* The folder of an extracted archive, with all its data sets. */
#include "format/receiver/rules.h"
#include "pack/create/parts.h"
#include "pack/manifest/syntax.h"
#include "tree/names.h"
#include "tree/populate.h"

static bool has_manifest(const XmiItem *folder)
{
    g_autofree char *path = g_build_filename(folder->path, XMI_MANIFEST_NAME, NULL);
    return g_file_test(path, G_FILE_TEST_EXISTS);
}

/* The top of a repository also has its README.md, LICENSE and docs/. */
static bool is_data_set(const XmiCreating *self, const XmiItem *item)
{
    if (item->is_listed || item->holder || self->plan->origin ||
        g_str_equal(item->name, XMI_MESSAGE_NAME))
        return true;
    if (xmi_item_is_folder(item))
        return !strpbrk(item->name, G_CSET_a_2_z) || has_manifest(item);
    return xmi_name_is_qualified(item->name);
}

/* In the manifest's order, and then the new ones. */
static GPtrArray *select_items(const XmiCreating *self, const XmiScan *scan)
{
    GPtrArray *items = g_ptr_array_new();
    for (guint i = 0; i < scan->manifest->lines->len; i++) {
        XmiItem *item = g_hash_table_lookup(scan->by_line, scan->manifest->lines->pdata[i]);
        if (item)
            g_ptr_array_add(items, item);
    }
    for (guint i = 0; i < scan->items->len; i++)
        if (!((XmiItem *)scan->items->pdata[i])->is_listed)
            g_ptr_array_add(items, scan->items->pdata[i]);
    guint kept = 0;
    for (guint i = 0; i < items->len; i++) {
        XmiItem *item = items->pdata[i];
        if (!item->skipped && !is_data_set(self, item))
            item->skipped = "its name is not a data set's, and the manifest has no line for it";
        if (!item->skipped && self->options.message && item->line && item->line->is_message)
            item->skipped = "-o message= names another";
        if (item->holder || xmi_create_leave_out(self, item))
            continue;
        if (item->is_inside)
            xmi_create_check_stray(self, item);
        else
            items->pdata[kept++] = item;
    }
    g_ptr_array_set_size(items, (gint)kept);
    return items;
}

static bool is_message(const XmiItem *item)
{
    return item->is_listed ? item->line->is_message && !item->is_renamed
                           : g_str_equal(item->name, XMI_MESSAGE_NAME);
}

static bool has_name(const XmiPlannedDataSet *data_set, GBytes *name)
{
    return name && data_set->name ? g_bytes_equal(name, data_set->name) : name == data_set->name;
}

/* A data set of a nested archive keeps its control records and its transmission. */
static void find_origin(XmiPlannedDataSet *data_set, const XmiArchive *archive, GHashTable *taken)
{
    for (guint i = 0; i < archive->data_sets->len; i++) {
        const XmiDataSet *origin = archive->data_sets->pdata[i];
        data_set->transmission = origin->transmission;
        if (!has_name(data_set, origin->name) || origin->is_message != data_set->is_message ||
            !origin->library != !data_set->members || !g_hash_table_add(taken, (void *)origin))
            continue;
        if (!data_set->origin && xmi_dcb_is_same(&origin->layout.dcb, &data_set->dcb) &&
            (!origin->library || xmi_rules_is_pdse(origin) == data_set->is_pdse)) {
            data_set->origin = origin;
            g_clear_pointer(&data_set->name, g_bytes_unref);
        }
        return;
    }
}

/* A dsname that no folder of the archive had was typed into the manifest, and so it wins. */
bool xmi_create_is_renamed_library(const XmiManifest *archive, const char *folder_name,
                                   const XmiManifest *library)
{
    if (!archive || archive->kind != XMI_MANIFEST_ARCHIVE ||
        xmi_manifest_find(archive, folder_name) || strpbrk(folder_name, G_CSET_a_2_z))
        return false;
    if (!library || !library->head->dsname)
        return true;
    const XmiCodepage *page = xmi_codepage_1047();
    g_autofree char *stated = xmi_name_decode_value(page, xmi_span_of_bytes(library->head->dsname));
    g_autoptr(GBytes) valid = xmi_name_encode_data_set(page, stated, NULL);
    return !valid || xmi_manifest_find(archive, stated);
}

static XmiPlannedDataSet *plan_item(const XmiCreating *self, const XmiScan *scan, XmiItem *item)
{
    XmiCreating own = *self;
    XmiCreateSource source = {.path = item->path, .is_renamed = item->is_renamed};
    g_autoptr(XmiManifest) loaded = NULL;
    GError *failure = NULL;
    size_t problems = self->report->problem_count;
    if (is_message(item) && !item->is_listed)
        return xmi_create_message(self, item->path);
    if (is_message(item))
        own.options = (XmiCreateOptions){.is_reproducible = self->options.is_reproducible};
    if (!xmi_item_is_folder(item)) {
        source.scan = scan;
        source.item = item;
    } else if (item->line && item->line->inside) {
        source.manifest = item->line->inside;
    } else {
        loaded = xmi_manifest_load(item->path, self->report);
        source.manifest = loaded;
        source.is_renamed = xmi_create_is_renamed_library(scan->manifest, item->name, loaded);
    }
    if (self->report->problem_count > problems)
        return NULL;
    if (source.manifest && source.manifest->kind != XMI_MANIFEST_LIBRARY)
        xmi_fail(&failure, XMI_ERROR_INVALID, "is no library, by its manifest");
    XmiPlannedDataSet *data_set = failure ? NULL : xmi_create_data_set(&own, &source, &failure);
    if (failure)
        xmi_report_error(self->report, item->path, &failure);
    return data_set;
}

bool xmi_create_data_sets(const XmiCreating *self, const XmiCreateSource *source, GError **error)
{
    g_autoptr(XmiScan) scan =
        xmi_scan_new(source->path, source->manifest, NULL, self->report, error);
    if (!scan)
        return false;
    g_autoptr(GPtrArray) items = select_items(self, scan);
    g_autoptr(GHashTable) taken = g_hash_table_new(NULL, NULL);
    guint count = 0, new_count = 0;
    for (guint i = 0; i < items->len; i++) {
        count += !is_message(items->pdata[i]);
        new_count += !is_message(items->pdata[i]) && !((XmiItem *)items->pdata[i])->is_listed;
    }
    if (items->len == 0)
        return xmi_fail(error, XMI_ERROR_INVALID, "has no data set, so there is nothing to write");
    if (self->options.dsname && count != 1)
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "has %u data sets, but -o dsname= can name only one", count);
    if (count > 1 && (!source->origin || new_count > 0))
        xmi_report(self->report, XMI_REMARK_NOTE, source->path, 0,
                   "has %u data sets, and z/OS receives only one from a transmission; to send one, "
                   "give that as SOURCE",
                   count);
    xmi_create_check_partial(self, source);
    for (guint i = 0; i < items->len; i++) {
        XmiPlannedDataSet *data_set = plan_item(self, scan, items->pdata[i]);
        if (data_set && source->origin)
            find_origin(data_set, source->origin, taken);
    }
    return true;
}
