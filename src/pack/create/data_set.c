/* A folder as a library, and a file as a sequential data set. */
#include <errno.h>

#include "format/netdata/control_records.h"
#include "format/netdata/segments.h"
#include "pack/create/parts.h"
#include "pack/manifest/original.h"
#include "pack/xattrs.h"
#include "tree/names.h"

enum {
    MESSAGE_LRECL = 255,
    MESSAGE_BLKSIZE = 3120
};

/* Stands for the data set that a descriptor came from, so that the writer keeps its text units. */
typedef struct {
    XmiContent content;
    XmiDataSet data_set;
} Described;

static void clear_described(XmiContent *content)
{
    g_ptr_array_unref(((Described *)content)->data_set.headers);
    g_bytes_unref(((Described *)content)->data_set.name);
}

static void keep_descriptor(XmiPlan *plan, XmiPlannedDataSet *data_set, GBytes *descriptor)
{
    Described *self = xmi_plan_add_content(plan, sizeof *self);
    XmiHeader *header = xmi_control_parse(xmi_span_of_bytes(descriptor), NULL);
    g_autoptr(GByteArray) data = xmi_control_new(XMI_INMR03_DATA, 0);
    xmi_control_set_number(data, XMI_INMSIZE, XMI_WORD_SIZE, 0);
    xmi_control_set_number(data, XMI_INMDSORG, 2, XMI_DSORG_PS);
    xmi_control_set_number(data, XMI_INMLRECL, 2, XMI_CARD_SIZE);
    xmi_control_set_number(data, XMI_INMRECFM, 2, XMI_INMRECFM_SHORT_VBS);
    self->content.clear = clear_described;
    self->data_set = (XmiDataSet){.name = xmi_control_name(header),
                                  .is_transmitted = true,
                                  .headers = xmi_headers_new(),
                                  .layout.dcb = data_set->dcb};
    g_ptr_array_add(self->data_set.headers, header);
    g_ptr_array_add(self->data_set.headers, xmi_control_parse(xmi_span_of(data), NULL));
    data_set->origin = &self->data_set;
    if (data_set->name && self->data_set.name && g_bytes_equal(data_set->name, self->data_set.name))
        g_clear_pointer(&data_set->name, g_bytes_unref);
}

/* A name with capitals alone before a suffix is one that --extract gave. */
static char *name_from_path(const XmiCreateSource *source)
{
    g_autofree char *whole = g_canonicalize_filename(source->path, NULL);
    g_autofree char *name = g_path_get_basename(whole);
    if (source->item && source->item->line && !source->is_renamed)
        return xmi_name_stem(name);
    if (source->item &&
        (source->item->line || source->scan->manifest || xmi_name_is_qualified(name)))
        return xmi_name_stem_of_data_set(name);
    if (source->qualifier && *source->qualifier && !strchr(name, '.'))
        return g_strconcat(source->qualifier, ".", name, NULL);
    return g_steal_pointer(&name);
}

static void choose_name(const XmiCreating *self, const XmiCreateSource *source,
                        const XmiManifestLine *stated, const XmiCodepage *page,
                        XmiPlannedDataSet *data_set)
{
    g_autoptr(GError) failure = NULL;
    g_autofree char *name = name_from_path(source);
    if (stated && !source->is_renamed) {
        data_set->is_message = stated->is_message && !source->is_alone;
        if (data_set->is_message ||
            (!self->options.dsname && (stated->dsname || stated->is_unnamed))) {
            data_set->name = stated->dsname ? g_bytes_ref(stated->dsname) : NULL;
            return;
        }
    }
    data_set->name = xmi_name_encode_data_set(
        page, self->options.dsname ? self->options.dsname : name, &failure);
    if (failure)
        xmi_report(self->report, XMI_REMARK_PROBLEM, source->path, 0, "%s; %s", failure->message,
                   self->depth == 0 && source->is_alone ? "give another with -o dsname="
                                                        : "rename it");
}

/* A folder that was extracted before folders had a code page still has its files'. 037 proves
 * nothing there, as it is also chosen file by file. */
static const XmiCodepage *choose_page(const XmiCreating *self, const XmiManifestLine *head,
                                      const XmiScan *scan)
{
    const XmiItem *in_037 = NULL, *unknown = NULL;
    if (self->tree_options->text.page)
        return self->tree_options->text.page;
    if (head && head->form.page)
        return head->form.page;
    for (guint i = 0; i < scan->items->len; i++) {
        const XmiItem *item = scan->items->pdata[i];
        const XmiCodepage *page = item->line ? item->line->form.page : NULL;
        if (page && page != xmi_codepage_1047() && page != xmi_codepage_037())
            return page;
        in_037 = page == xmi_codepage_037() ? item : in_037;
        unknown = !item->line && !item->target && xmi_item_is_file(item) ? item : unknown;
    }
    if (in_037 && unknown && !(head && head->has_037_brackets))
        xmi_report(self->report, XMI_REMARK_NOTE, scan->path, 0,
                   "code page 1047 is assumed for files without attributes, such as %s, though %s "
                   "is in 037; -o codepage= chooses one for all",
                   unknown->name, in_037->name);
    return xmi_codepage_1047();
}

static XmiCreateFolder folder_of(const XmiCreating *self, const XmiManifestLine *head,
                                 const XmiScan *scan, const XmiPlannedDataSet *data_set)
{
    return (XmiCreateFolder){scan,
                             choose_page(self, head, scan),
                             &data_set->dcb,
                             data_set->members != NULL,
                             head && head->has_037_brackets && !self->tree_options->text.page,
                             data_set->members && xmi_create_is_package(scan, head)};
}

static bool plan_original(const XmiCreating *self, const XmiScan *scan,
                          const XmiManifestLine *stated, const char *changed,
                          XmiPlannedDataSet *data_set, GError **error)
{
    g_autofree char *path = g_build_filename(scan->path, stated->original, NULL);
    if (!xmi_original_plan(self->plan, data_set, path, error)) {
        g_prefix_error(error, "%s: ", stated->original);
        return false;
    }
    return !changed || xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                                "cannot be written with changes, as in %s, because %s", changed,
                                xmi_plan_obstacle(data_set->origin));
}

void xmi_create_check_partial(const XmiCreating *self, const XmiCreateSource *source)
{
    if (source->manifest && source->manifest->head->is_partial)
        xmi_report(self->report, self->plan->origin ? XMI_REMARK_PROBLEM : XMI_REMARK_NOTE,
                   source->path, 0, "only a part of it was extracted, so %s",
                   self->plan->origin ? "packing it again would lose the rest; extract that too"
                                      : "only that is packed");
}

static bool plan_library(const XmiCreating *self, const XmiCreateSource *source,
                         XmiPlannedDataSet *data_set, GError **error)
{
    const XmiManifest *manifest = source->manifest;
    g_autoptr(XmiScan) scan = xmi_scan_new(source->path, manifest, NULL, self->report, error);
    struct stat status;
    if (!scan || (stat(source->path, &status) != 0 && !xmi_refuse(error, errno)))
        return false;
    g_autoptr(XmiManifestLine) head =
        manifest ? xmi_manifest_line_ref(manifest->head)
                 : xmi_extracted_read(source->path, &status, self->report).line;
    XmiCreateFolder folder = folder_of(self, head, scan, data_set);
    choose_name(self, source, head, folder.page, data_set);
    if (head && head->original) {
        XmiChanges changes = {0};
        xmi_create_find_changes(self, source->path, manifest, &changes);
        g_autofree char *changed = changes.first;
        return plan_original(self, scan, head, changed, data_set, error);
    }
    if (!xmi_create_choose_dcb(self, source, head, &folder, &data_set->dcb, error))
        return false;
    if (!xmi_dcb_is_undefined(&data_set->dcb) &&
        xmi_dcb_capacity(&data_set->dcb) > XMI_MAX_UNLOADED_BLOCK)
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "lrecl %u is over %d, the most that a PDS can be sent with",
                        data_set->dcb.lrecl, XMI_MAX_UNLOADED_BLOCK);
    data_set->is_pdse = head && head->is_pdse;
    xmi_create_check_partial(self, source);
    xmi_create_members(self, &folder, data_set);
    return true;
}

/* A member that is packed by itself has its library's format, but not its name. */
static bool plan_sequential(const XmiCreating *self, const XmiCreateSource *source,
                            XmiPlannedDataSet *data_set, GError **error)
{
    XmiItem *item = source->item;
    const XmiManifest *manifest = source->scan->manifest;
    const XmiManifestLine *records = xmi_create_records_line(item);
    bool is_member = manifest && manifest->kind == XMI_MANIFEST_LIBRARY;
    const XmiManifestLine *stated = is_member ? manifest->head : item->line ? item->line : records;
    XmiCreateFolder folder =
        folder_of(self, manifest ? manifest->head : source->around, source->scan, data_set);
    if (is_member && (stated->original || (records && records->ttr_count > 0)))
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is a load module, which runs only from a library; give its folder as "
                        "SOURCE");
    choose_name(self, source, is_member ? NULL : item->line, folder.page, data_set);
    if (stated && stated->original)
        return plan_original(self, source->scan, stated, item->content ? NULL : item->name,
                             data_set, error);
    if (!xmi_create_choose_dcb(self, source, stated ? stated : source->around, &folder,
                               &data_set->dcb, error))
        return false;
    if (stated && stated->descriptor && !self->plan->origin &&
        xmi_dcb_is_same(&stated->dcb, &data_set->dcb))
        keep_descriptor(self->plan, data_set, stated->descriptor);
    data_set->content = xmi_create_content(self, item, xmi_create_holder(self, &folder, item));
    return true;
}

XmiPlannedDataSet *xmi_create_data_set(const XmiCreating *self, const XmiCreateSource *source,
                                       GError **error)
{
    XmiPlannedDataSet *data_set = xmi_plan_add_data_set(self->plan, !source->item);
    if ((source->item ? plan_sequential : plan_library)(self, source, data_set, error))
        return data_set;
    g_ptr_array_remove(self->plan->data_sets, data_set);
    return NULL;
}

XmiPlannedDataSet *xmi_create_message(const XmiCreating *self, const char *path)
{
    XmiPlannedDataSet *message = xmi_plan_add_data_set(self->plan, false);
    message->is_message = true;
    message->dcb = (XmiDcb){XMI_RECFM_V | XMI_RECFM_BLOCKED, MESSAGE_LRECL, MESSAGE_BLKSIZE};
    XmiCreateFolder folder = {.page = xmi_codepage_1047(), .dcb = &message->dcb};
    XmiPlannedFile *planned = xmi_create_file(self, &folder, &(XmiItem){.path = (char *)path});
    planned->import.form.view = XMI_VIEW_TEXT;
    planned->import.form.page = xmi_codepage_or_1047(planned->import.form.page);
    message->content = &planned->content;
    return message;
}
