#include "pack/padding.h"

#include <inttypes.h>

#include "format/ebcdic.h"

typedef struct {
    XmiContent content;
    XmiContent *unpadded;
    XmiDcb dcb;
    XmiReport *report;
} Padded;

typedef struct {
    XmiRunSink sink;
    XmiRunSink *next;
    const XmiContent *content;
    size_t least;
    uint64_t records, padded, first_padded;
} Padder;

static void pad_run(XmiRunSink *sink, XmiRun run)
{
    Padder *self = (Padder *)sink;
    self->records += run.count;
    if (run.length >= self->least) {
        self->next->put(self->next, run);
        return;
    }
    if (self->padded == 0)
        self->first_padded = self->records - run.count + 1;
    self->padded += run.count;
    g_autoptr(GByteArray) record = g_byte_array_new();
    for (size_t i = 0; i < run.count; i++) {
        g_byte_array_set_size(record, 0);
        xmi_append(record, xmi_span_slice(xmi_span(run.data, run.length * run.count),
                                          i * run.length, run.length));
        xmi_append_fill(record, self->least - run.length,
                        self->content->is_ascii ? ' ' : XMI_EBCDIC_BLANK);
        self->next->put(self->next, (XmiRun){record->data, record->len, 1});
    }
}

static bool produce(XmiContent *content, XmiRunSink *sink, GError **error)
{
    const Padded *self = (Padded *)content;
    bool is_fixed = xmi_dcb_is_fixed(&self->dcb);
    Padder padder = {.sink = {pad_run},
                     .next = sink,
                     .content = self->unpadded,
                     .least = is_fixed ? self->dcb.lrecl : 1};
    if (!xmi_plan_pour(self->unpadded, &self->dcb, &padder.sink, error))
        return false;
    g_autofree char *others =
        padder.padded > 1 ? g_strdup_printf(" (and %" PRIu64 " more)", padder.padded - 1) : NULL;
    if (padder.padded > 0)
        xmi_report(self->report, XMI_REMARK_NOTE, content->path, padder.first_padded, "%s%s",
                   is_fixed ? "a record that is shorter than LRECL is padded with blanks"
                            : "an empty record is written as one blank, for MVS 3.8",
                   others ? others : "");
    return true;
}

XmiContent *xmi_padding_add(XmiPlan *plan, XmiContent *content, const XmiDcb *dcb, const char *name,
                            XmiReport *report)
{
    Padded *self = xmi_plan_add_content(plan, sizeof *self);
    const char *path = content->path ? content->path : g_string_chunk_insert(plan->store, name);
    *self = (Padded){{.produce = produce, .path = path}, content, *dcb, report};
    return &self->content;
}
