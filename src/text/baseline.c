#include "text/baseline.h"

#include "io/digest.h"
#include "text/diff.h"
#include "text/lines.h"

XmiBaseline *xmi_baseline_new(void)
{
    XmiBaseline *self = g_new(XmiBaseline, 1);
    *self = (XmiBaseline){.digests = g_array_new(false, false, sizeof(uint64_t)),
                          .mask = UINT64_MAX,
                          .numbers = g_array_new(false, false, sizeof(uint32_t)),
                          .not_signs = xmi_not_signs_new()};
    return self;
}

void xmi_baseline_free(XmiBaseline *self)
{
    if (!self)
        return;
    g_array_unref(self->digests);
    g_array_unref(self->numbers);
    xmi_not_signs_free(self->not_signs);
    g_free(self);
}

void xmi_baseline_add_line(XmiBaseline *self, XmiSpan text)
{
    uint64_t digest = text.size > 0 ? xmi_digest_of(text) & self->mask : XMI_DIFF_BLANK;
    g_array_append_val(self->digests, digest);
    xmi_not_signs_add_line(self->not_signs, self->digests->len, text);
}

static void add_record(XmiBaseline *self, const XmiForm *form, const XmiDcb *dcb, XmiSpan record,
                       GByteArray *text)
{
    XmiRun run = {record.data, record.size, 1};
    uint32_t number;
    g_byte_array_set_size(text, (guint)xmi_lines_room(run));
    xmi_baseline_add_line(self,
                          xmi_span(text->data, xmi_lines_render(form, dcb, run, text->data) - 1));
    if (form->is_numbered && xmi_lines_number(form->page, dcb, record, &number))
        g_array_append_val(self->numbers, number);
}

XmiBaseline *xmi_baseline_of(const XmiBody *body, const XmiForm *form, GError **error)
{
    g_autoptr(XmiBaseline) self = xmi_baseline_new();
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    g_autoptr(GByteArray) text = g_byte_array_new();
    XmiRun run;
    XmiStep step;
    while ((step = xmi_reader_next(reader, &run, error)) == XMI_STEP_ITEM)
        for (size_t i = 0; i < run.count; i++)
            add_record(self, form, &body->layout->dcb, xmi_run_record(run, i), text);
    if (self->numbers->len != self->digests->len)
        g_array_set_size(self->numbers, 0);
    return step == XMI_STEP_END ? g_steal_pointer(&self) : NULL;
}

uint32_t *xmi_baseline_diff(const XmiBaseline *old, const XmiBaseline *edited)
{
    return xmi_diff((const void *)old->digests->data, old->digests->len,
                    (const void *)edited->digests->data, edited->digests->len);
}

char *xmi_baseline_not_signs(const XmiBody *body, const XmiForm *form, GError **error)
{
    if (!form->page->has_false_not)
        return g_strdup("");
    g_autoptr(XmiBaseline) self = xmi_baseline_of(body, form, error);
    return self ? xmi_not_signs_format(self->not_signs) : NULL;
}
