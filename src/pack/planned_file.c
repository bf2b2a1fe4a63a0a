#include "pack/planned_file.h"

#include "text/line_reader.h"

static void pass_remark(const XmiImport *import, XmiRemark kind, uint64_t line, const char *what)
{
    const XmiSupply *supply = import->context;
    xmi_report(supply->report, kind, supply->path, line, "%s", what);
}

static void fill_counts(const XmiSupply *supply)
{
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    XmiIspfStats stats;
    if (!supply->user_data ||
        !xmi_ispf_decode(xmi_span(supply->user_data, supply->user_size), &stats))
        return;
    uint32_t most = supply->user_size == XMI_ISPF_SIZE ? XMI_ISPF_MAX_SHORT_COUNT : INT32_MAX;
    stats.lines = (uint32_t)MIN(supply->import.records, most);
    if (supply->is_new_member)
        stats.initial_lines = stats.lines;
    if (xmi_ispf_encode(&stats, encoded) == supply->user_size)
        memcpy(supply->user_data, encoded, supply->user_size);
}

/* A file that cannot be read is one more problem, and the others are still checked. */
static bool produce(XmiContent *content, XmiRunSink *sink, GError **error G_GNUC_UNUSED)
{
    XmiSupply *supply = (XmiSupply *)content;
    GError *failure = NULL;
    g_autoptr(XmiSource) file = supply->open(supply, &failure);
    supply->import.sink = sink;
    supply->import.remark = pass_remark;
    supply->import.context = supply;
    if (file && xmi_import_choose_view(&supply->import, file, &failure) &&
        xmi_import(&supply->import, file, &failure))
        fill_counts(supply);
    if (supply->extracted_records > 0 && supply->import.form.view == XMI_VIEW_BINARY &&
        !xmi_dcb_is_fixed(&supply->import.dcb) &&
        supply->import.records != supply->extracted_records)
        xmi_report(supply->report, XMI_REMARK_NOTE, supply->path, 0,
                   "its bytes are kept, but not where its records end; to keep that too, extract "
                   "it with -o view=rdw");
    if (failure)
        xmi_report_error(supply->report, supply->path, &failure);
    return true;
}

void *xmi_supply_add(XmiPlan *plan, size_t size, XmiReport *report, const char *path)
{
    XmiSupply *supply = xmi_plan_add_content(plan, size);
    supply->content.produce = produce;
    supply->report = report;
    supply->path = g_string_chunk_insert(plan->store, path);
    return supply;
}

void xmi_supply_set_stats(XmiPlan *plan, XmiMember *entry, const XmiIspfStats *stats)
{
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    entry->user_size = (uint8_t)xmi_ispf_encode(stats, encoded);
    entry->user_data =
        (uint8_t *)g_string_chunk_insert_len(plan->store, (char *)encoded, entry->user_size);
    entry->ttr_count = 0;
}

void xmi_supply_count_into(XmiSupply *supply, const XmiMember *entry, bool is_new_member)
{
    supply->user_data = (uint8_t *)entry->user_data;
    supply->user_size = entry->user_size;
    supply->is_new_member = is_new_member;
}

bool xmi_supply_is_long(XmiSupply *supply)
{
    XmiImport import = {.form = supply->import.form, .dcb = supply->import.dcb};
    g_autoptr(XmiSource) file = supply->open(supply, NULL);
    if (!file || !xmi_import_choose_view(&import, file, NULL))
        return false;
    if (import.form.view != XMI_VIEW_TEXT)
        return xmi_import(&import, file, NULL) && import.records > XMI_ISPF_MAX_SHORT_COUNT;
    g_autoptr(XmiIntake) intake = xmi_intake_new(file, supply->import.encoding, NULL);
    size_t count = 0;
    for (XmiSpan lines; intake && count <= XMI_ISPF_MAX_SHORT_COUNT &&
                        xmi_intake_next(intake, &lines, NULL) == XMI_STEP_ITEM;)
        for (size_t i = 0; i < lines.size; i++)
            count += lines.data[i] == '\n';
    return count > XMI_ISPF_MAX_SHORT_COUNT;
}

XmiSource *xmi_supply_open_nothing(XmiSupply *supply G_GNUC_UNUSED, GError **error G_GNUC_UNUSED)
{
    return NULL;
}
