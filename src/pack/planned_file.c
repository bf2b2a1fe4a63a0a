#include "pack/planned_file.h"

#include "format/netdata/write.h"
#include "io/fd.h"
#include "io/file.h"
#include "pack/verify.h"
#include "text/line_reader.h"

static void pass_remark(const XmiImport *import, XmiRemark kind, uint64_t line, const char *what)
{
    const XmiPlannedFile *planned = import->context;
    xmi_report(planned->report, kind, planned->path, line, "%s", what);
}

static void fill_counts(const XmiPlannedFile *planned)
{
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    XmiIspfStats stats;
    if (!planned->user_data ||
        !xmi_ispf_decode(xmi_span(planned->user_data, planned->user_size), &stats))
        return;
    uint32_t most = planned->user_size == XMI_ISPF_SIZE ? XMI_ISPF_MAX_SHORT_COUNT : INT32_MAX;
    stats.lines = (uint32_t)MIN(planned->import.records, most);
    if (planned->is_new_member)
        stats.initial_lines = stats.lines;
    if (xmi_ispf_encode(&stats, encoded) == planned->user_size)
        memcpy(planned->user_data, encoded, planned->user_size);
}

static bool convert(XmiPlannedFile *planned, XmiSource *file, GError **error)
{
    return xmi_import_choose_view(&planned->import, file, error) &&
           xmi_import(&planned->import, file, error);
}

/* A file that cannot be read is one more problem, and the others are still checked. */
static bool produce(XmiContent *content, XmiRunSink *sink, GError **error G_GNUC_UNUSED)
{
    XmiPlannedFile *planned = (XmiPlannedFile *)content;
    GError *failure = NULL;
    g_autoptr(XmiSource) file = planned->open(planned, &failure);
    content->is_ascii = planned->import.form.page && !planned->import.form.page->is_ebcdic;
    planned->import.name = planned->path;
    planned->import.sink = sink;
    planned->import.remark = pass_remark;
    planned->import.context = planned;
    if (file && (planned->convert ? planned->convert : convert)(planned, file, &failure))
        fill_counts(planned);
    if (failure)
        xmi_report_error(planned->report, planned->path, &failure);
    return true;
}

void *xmi_planned_file_add(XmiPlan *plan, size_t size, XmiReport *report, const char *path)
{
    XmiPlannedFile *planned = xmi_plan_add_content(plan, size);
    planned->content.produce = produce;
    planned->report = report;
    planned->path = planned->content.path = g_string_chunk_insert(plan->store, path);
    return planned;
}

void xmi_planned_file_set_stats(XmiPlan *plan, XmiMember *entry, const XmiIspfStats *stats)
{
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    entry->user_size = (uint8_t)xmi_ispf_encode(stats, encoded);
    entry->user_data =
        (uint8_t *)g_string_chunk_insert_len(plan->store, (char *)encoded, entry->user_size);
    entry->ttr_count = 0;
}

void xmi_planned_file_count_into(XmiPlannedFile *planned, const XmiMember *entry,
                                 bool is_new_member)
{
    planned->user_data = (uint8_t *)entry->user_data;
    planned->user_size = entry->user_size;
    planned->is_new_member = is_new_member;
}

bool xmi_planned_file_is_long(XmiPlannedFile *planned)
{
    XmiImport import = {.form = planned->import.form, .dcb = planned->import.dcb};
    g_autoptr(XmiSource) file = planned->is_read_once ? NULL : planned->open(planned, NULL);
    if (!file || !xmi_import_choose_view(&import, file, NULL))
        return false;
    if (import.form.view != XMI_VIEW_TEXT)
        return xmi_import(&import, file, NULL) && import.records > XMI_ISPF_MAX_SHORT_COUNT;
    g_autoptr(XmiLineReader) reader = xmi_line_reader_new(file, planned->import.encoding, NULL);
    size_t count = 0;
    for (XmiSpan lines; reader && count <= XMI_ISPF_MAX_SHORT_COUNT &&
                        xmi_line_reader_next(reader, &lines, NULL) == XMI_STEP_ITEM;)
        for (size_t i = 0; i < lines.size; i++)
            count += lines.data[i] == '\n';
    return count > XMI_ISPF_MAX_SHORT_COUNT;
}

XmiSource *xmi_planned_file_open_plan(const XmiPlannedFile *planned, XmiPlan *plan, GError **error)
{
    g_auto(XmiFd) fd = xmi_fd_temporary(error);
    if (fd < 0)
        return NULL;
    g_autoptr(XmiSink) sink = xmi_sink_new(fd, false);
    if (!xmi_netdata_write(plan, sink, error) || !xmi_sink_flush(sink, error))
        return NULL;
    g_autoptr(XmiSource) written = xmi_file_adopt(g_steal_fd(&fd), error);
    if (!written || (planned->report->problem_count == 0 && !xmi_pack_verify(plan, written, error)))
        return NULL;
    return g_steal_pointer(&written);
}

XmiSource *xmi_planned_file_open_nothing(XmiPlannedFile *planned G_GNUC_UNUSED,
                                         GError **error G_GNUC_UNUSED)
{
    return NULL;
}
