#include "pack/manifest/records.h"

#include "format/netdata/control_records.h"
#include "format/plan.h"
#include "pack/manifest/series.h"
#include "text/baseline.h"
#include "tree/content.h"

/* Past the end of the series, records are as long as the longest in it. Those that a line has
 * kept may be longer than their LRECL, as they were in the archive. */
static bool import_cut(const XmiManifestLine *line, XmiImport *import, XmiSource *file,
                       GError **error)
{
    g_autofree uint8_t *record = g_malloc((size_t)MIN(file->size, XMI_MAX_RECORD) + 1);
    XmiSeriesCursor cursor = {.series = line->lengths};
    size_t capacity = xmi_dcb_capacity(&import->dcb), longest = 0;
    bool is_fixed = xmi_dcb_is_fixed(&import->dcb), was_short = false;
    import->records = import->changed_records = 0;
    for (uint64_t at = 0;;) {
        uint32_t length = (uint32_t)(longest > 0 ? longest : capacity);
        xmi_series_next(&cursor, &length);
        longest = MAX(longest, length);
        if (at == file->size && length > 0)
            return true;
        length = (uint32_t)MIN(length, file->size - at);
        bool is_short = is_fixed && length < capacity;
        if ((length > capacity && (is_fixed || !line->bytes)) || (is_short && was_short)) {
            xmi_import_remark(import, XMI_REMARK_PROBLEM, 0,
                              "has records of %u bytes, but the data set's hold %zu", length,
                              capacity);
            return true;
        }
        if (!xmi_source_read(file, at, record, length, error))
            return false;
        xmi_import_put(import, (XmiRun){record, length, 1});
        was_short = is_short;
        at += length;
    }
}

static XmiBaseline *baseline_in(const XmiManifestLine *line)
{
    XmiBaseline *baseline = xmi_baseline_new();
    XmiSeriesCursor numbers = {.series = line->numbers};
    XmiCursor hashes = xmi_cursor(xmi_span_of_bytes(line->hashes), 0);
    baseline->mask = (1U << 8 * XMI_MANIFEST_HASH_SIZE) - 1;
    for (uint32_t number; xmi_cursor_left(&hashes) > 0 && xmi_series_next(&numbers, &number);) {
        uint64_t digest = xmi_cursor_number(&hashes, XMI_MANIFEST_HASH_SIZE);
        g_array_append_val(baseline->digests, digest);
        g_array_append_val(baseline->numbers, number);
    }
    return baseline;
}

static bool import_records(const XmiManifestLine *line, XmiImport *import, XmiSource *file,
                           GError **error)
{
    if (line->bytes && import->is_unedited) {
        g_autoptr(XmiSource) stored = xmi_source_new_bytes(line->bytes);
        return import_cut(line, import, stored, error);
    }
    if (line->lengths && !line->bytes && import->form.view == XMI_VIEW_BINARY &&
        (import->is_unedited || !xmi_dcb_is_fixed(&import->dcb)))
        return import_cut(line, import, file, error);
    g_autoptr(XmiBaseline) baseline = line->numbers && line->hashes ? baseline_in(line) : NULL;
    import->not_signs = line->not_signs;
    import->baseline = baseline;
    bool is_imported = xmi_import(import, file, error);
    import->baseline = NULL;
    return is_imported;
}

/* The LRECL of a CMS file leaves the RDW out. */
bool xmi_manifest_import(const XmiManifestLine *line, XmiImport *import, XmiSource *file,
                         GError **error)
{
    g_autoptr(XmiHeader) descriptor =
        line->descriptor ? xmi_control_parse(xmi_span_of_bytes(line->descriptor), NULL) : NULL;
    uint32_t lrecl = import->dcb.lrecl;
    if (descriptor && xmi_control_has(descriptor, XMI_INMFFM) &&
        xmi_dcb_is_same(&line->dcb, &import->dcb))
        import->dcb.lrecl = xmi_dcb_lrecl_with_rdw(&import->dcb);
    bool is_imported = import_records(line, import, file, error);
    import->dcb.lrecl = lrecl;
    return is_imported;
}

static bool note_text(XmiManifestLine *line, const XmiBody *body, GError **error)
{
    g_autofree char *not_signs = xmi_baseline_not_signs(body, &line->form, error);
    if (!not_signs)
        return false;
    line->not_signs = *not_signs ? g_steal_pointer(&not_signs) : NULL;
    if (!line->form.is_numbered)
        return true;
    g_autoptr(XmiBaseline) baseline = xmi_baseline_of(body, &line->form, error);
    if (!baseline)
        return false;
    GByteArray *hashes = g_byte_array_new();
    for (guint i = 0; i < baseline->numbers->len; i++) {
        xmi_series_add(&line->numbers, g_array_index(baseline->numbers, uint32_t, i));
        xmi_append_number(hashes, XMI_MANIFEST_HASH_SIZE,
                          g_array_index(baseline->digests, uint64_t, i));
    }
    line->hashes = g_byte_array_free_to_bytes(hashes);
    return true;
}

/* `bytes` may be NULL. */
static bool note_lengths(XmiManifestLine *line, const XmiBody *body, GByteArray *bytes,
                         GError **error)
{
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    XmiStep step;
    g_clear_pointer(&line->lengths, g_array_unref);
    for (XmiRun run; (step = xmi_reader_next(reader, &run, error)) == XMI_STEP_ITEM;) {
        xmi_series_repeat(&line->lengths, (uint32_t)run.length, (uint32_t)run.count);
        if (bytes)
            xmi_append(bytes, xmi_span(run.data, run.length * run.count));
    }
    return step == XMI_STEP_END;
}

typedef struct {
    XmiContent content;
    const XmiManifestLine *line;
    XmiImport import;
    XmiSource *file;
    bool has_problem;
} Trial;

static void note_problem(const XmiImport *import, XmiRemark kind, uint64_t line G_GNUC_UNUSED,
                         const char *what G_GNUC_UNUSED)
{
    ((Trial *)import->context)->has_problem |= kind == XMI_REMARK_PROBLEM;
}

static bool produce_trial(XmiContent *content, XmiRunSink *sink, GError **error)
{
    Trial *trial = (Trial *)content;
    trial->import.sink = sink;
    trial->import.remark = note_problem;
    trial->import.context = trial;
    return xmi_manifest_import(trial->line, &trial->import, trial->file, error);
}

/* The way back is tried now, while the records are at hand. Where it does not lead to them, as for
 * a member that ISPF has packed, the line keeps them. */
static bool secure_records(XmiManifestLine *line, const XmiBody *body, XmiSource *file,
                           GError **error)
{
    const XmiDcb *dcb = &body->layout->dcb;
    XmiContent stored = {.body = body};
    Trial trial = {.content.produce = produce_trial,
                   .line = line,
                   .import = {.form = line->form, .dcb = *dcb, .is_unedited = true},
                   .file = file};
    if (!xmi_plan_pour(&stored, dcb, NULL, error) ||
        !xmi_plan_pour(&trial.content, dcb, NULL, error))
        return false;
    if (!trial.has_problem && trial.content.digest == stored.digest)
        return true;
    GByteArray *bytes = g_byte_array_new();
    bool is_read = note_lengths(line, body, bytes, error);
    line->bytes = g_byte_array_free_to_bytes(bytes);
    return is_read;
}

/* A file that the user has changed in a mount gets no digest, and so counts as edited. */
bool xmi_manifest_note_records(XmiManifestLine *line, XmiTree *tree, const XmiNode *file,
                               GError **error)
{
    const XmiBody *body = xmi_node_body(file);
    g_autoptr(XmiSource) source = xmi_content_source(tree, file, error);
    if (!source || !xmi_content_form(tree, file, &line->form, error))
        return false;
    bool is_text = line->form.view == XMI_VIEW_TEXT;
    bool is_regular = body && xmi_dcb_is_fixed(&body->layout->dcb) &&
                      body->bytes == body->records * body->layout->dcb.lrecl;
    const XmiBody *shown = is_text ? xmi_content_body(file, XMI_VIEW_TEXT, NULL) : NULL;
    if (shown && !note_text(line, shown, error))
        return false;
    if (body && line->form.view == XMI_VIEW_BINARY && !is_regular &&
        !note_lengths(line, body, NULL, error))
        return false;
    bool is_translated = line->form.page == xmi_codepage_latin1();
    if (is_translated)
        line->form.page = xmi_tree_name_page(tree);
    if (!body || xmi_node_has_own_content(file))
        return true;
    line->digest = xmi_manifest_digest(source, line->form.view, error);
    return line->digest && (is_translated || secure_records(line, body, source, error));
}
