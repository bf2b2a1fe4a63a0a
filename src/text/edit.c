#include "text/edit.h"

#include "text/diff.h"
#include "text/numbering.h"

/* A line that cannot be read ends the text here, and is reported when the records are made. */
static XmiBaseline *baseline_of_file(const XmiImport *import, XmiSource *file, uint64_t mask,
                                     GError **error)
{
    g_autoptr(XmiLineReader) reader = xmi_import_open_lines(import, file, error);
    g_autoptr(XmiBaseline) baseline = xmi_baseline_new();
    g_autoptr(GError) failure = NULL;
    XmiSpan lines;
    baseline->mask = mask;
    while (reader && xmi_line_reader_next(reader, &lines, &failure) == XMI_STEP_ITEM)
        for (XmiCursor cursor = xmi_cursor(lines, 0); xmi_cursor_left(&cursor) > 0;)
            xmi_baseline_add_line(baseline, xmi_import_take_line(import, &cursor));
    if (failure && !g_error_matches(failure, XMI_ERROR, XMI_ERROR_INVALID)) {
        xmi_fail_copy(error, failure);
        return NULL;
    }
    return reader ? g_steal_pointer(&baseline) : NULL;
}

static void choose_numbers(XmiEdit *self, const XmiImport *import, const GArray *old_numbers)
{
    XmiNumbering numbering = xmi_numbering_choose(old_numbers, self->pairs, self->count);
    self->numbers = numbering.numbers;
    if (numbering.first_repeated > 0)
        xmi_import_remark(import, XMI_REMARK_NOTE, numbering.first_repeated,
                          "the new lines do not fit between their neighbours' sequence numbers, so "
                          "a number is repeated; ISPF's RENUM mends that");
    if (numbering.first_out_of_order > 0)
        xmi_import_remark(import, XMI_REMARK_NOTE, numbering.first_out_of_order,
                          "moved lines keep their sequence numbers, which are now out of order; "
                          "ISPF's RENUM mends that");
}

static void keep_numbers(XmiEdit *self, const GArray *numbers)
{
    self->count = numbers->len;
    self->numbers = g_new(uint32_t, self->count);
    xmi_span_copy(xmi_span(numbers->data, self->count * sizeof(uint32_t)), self->numbers);
}

bool xmi_edit_find(XmiEdit *self, const XmiImport *import, XmiSource *file, GError **error)
{
    g_autoptr(XmiBaseline) original = NULL;
    if (import->original && !(original = xmi_baseline_of(import->original, &import->form, error)))
        return false;
    const XmiBaseline *old = original ? original : import->baseline;
    g_autoptr(XmiNotSigns) listed =
        import->not_signs ? xmi_not_signs_parse(import->not_signs) : NULL;
    if (import->is_unedited && old)
        keep_numbers(self, old->numbers);
    if (import->is_unedited || (!old && !listed))
        return true;

    g_autoptr(XmiBaseline) edited =
        baseline_of_file(import, file, old ? old->mask : UINT64_MAX, error);
    if (!edited)
        return false;
    xmi_not_signs_match(edited->not_signs, listed ? listed : old->not_signs);
    self->not_signs = g_steal_pointer(&edited->not_signs);
    self->count = edited->digests->len;
    self->pairs = old ? xmi_baseline_diff(old, edited) : NULL;
    if (old && import->form.is_numbered && old->numbers->len == old->digests->len)
        choose_numbers(self, import, old->numbers);
    return true;
}

bool xmi_edit_keeps(const XmiEdit *self, uint64_t line)
{
    return self->pairs && line < self->count && self->pairs[line] != XMI_DIFF_NONE;
}

void xmi_edit_clear(XmiEdit *self)
{
    g_free(self->pairs);
    g_free(self->numbers);
    xmi_not_signs_free(self->not_signs);
}
