/* Lines into records. */
#include "text/edit.h"
#include "text/line_encoder.h"
#include "text/numbering.h"

enum {
    BATCH_SIZE = 32 * 1024
};

typedef struct {
    XmiImport *import;
    const XmiCodepage *page;
    bool is_fixed, is_numbered;
    size_t width; /* what a line may take of a record */
    const XmiEdit *edit;
    XmiLineEncoder encoder;

    uint64_t line;
    uint32_t number; /* the latest sequence number */
    uint8_t *batch;  /* of fixed records */
    size_t batched;
} Importing;

static void flush(Importing *self)
{
    xmi_import_put(self->import, (XmiRun){self->batch, self->import->dcb.lrecl, self->batched});
    self->batched = 0;
}

static void put_exactly(Importing *self, XmiSpan record)
{
    flush(self);
    xmi_import_put(self->import, (XmiRun){record.data, record.size, 1});
}

static void write_number(const Importing *self, uint8_t *target)
{
    uint32_t rest = self->number;
    for (size_t i = XMI_SEQUENCE_SIZE; i > 0; i--, rest /= 10)
        target[i - 1] = self->page->from_ascii['0' + rest % 10];
}

static void put_fixed(Importing *self, XmiSpan text)
{
    size_t length = self->import->dcb.lrecl;
    uint8_t *record = self->batch + self->batched++ * length;
    xmi_span_copy(text, record);
    memset(record + text.size, self->page->blank, length - text.size);
    if (self->is_numbered)
        write_number(self, record + self->width);
    if (self->batched * length >= BATCH_SIZE)
        flush(self);
}

/* `text` is in the code page already. */
static void put_line(Importing *self, XmiSpan text)
{
    if (text.size > self->width)
        text = xmi_span_trim(text, self->page->blank);
    if (text.size > self->width) {
        xmi_import_remark(self->import, XMI_REMARK_PROBLEM, self->line,
                          "the line has %zu columns, but LRECL %u leaves room for %zu%s", text.size,
                          self->import->dcb.lrecl, self->width,
                          self->is_numbered ? " beside the sequence number" : "");
        text.size = self->width;
    }
    if (self->is_fixed) {
        put_fixed(self, text);
    } else if (self->is_numbered) {
        write_number(self, self->batch);
        xmi_span_copy(text, self->batch + XMI_SEQUENCE_SIZE);
        put_exactly(self, xmi_span(self->batch, XMI_SEQUENCE_SIZE + text.size));
    } else if (text.size == 0 && xmi_dcb_is_undefined(&self->import->dcb)) {
        put_exactly(self, xmi_span(&self->page->blank, 1)); /* an empty block would end the data */
    } else {
        put_exactly(self, text);
    }
}

static void take_line(Importing *self, XmiSpan text)
{
    const XmiEdit *edit = self->edit;
    bool is_typed = !self->import->is_unedited && !xmi_edit_keeps(edit, self->line);
    self->number = edit->numbers && self->line < edit->count ? edit->numbers[self->line]
                                                             : xmi_numbering_after(self->number);
    self->import->changed_records += is_typed;
    self->line++;
    put_line(self, xmi_line_encoder_encode(&self->encoder, self->line, text, is_typed));
}

/* New text that is all ASCII is translated at once, and divided afterwards. */
static size_t take_ascii_lines(Importing *self, XmiSpan lines)
{
    GByteArray *encoded = self->encoder.encoded;
    size_t plain = xmi_kernels()->find_outside(&self->page->encodable, lines);
    const uint8_t *last = memrchr(lines.data, '\n', plain);
    lines.size = last ? (size_t)(last + 1 - lines.data) : 0;
    g_byte_array_set_size(encoded, (guint)lines.size);
    xmi_kernels()->translate(self->page->from_ascii, lines, encoded->data);
    for (XmiCursor cursor = xmi_cursor(xmi_span_of(encoded), 0); xmi_cursor_left(&cursor) > 0;) {
        self->line++;
        self->import->changed_records += !self->import->is_unedited;
        put_line(self, xmi_line_take(&cursor, self->page->newline));
    }
    return lines.size;
}

static void take_lines(Importing *self, XmiSpan lines)
{
    for (XmiCursor cursor = xmi_cursor(lines, 0); xmi_cursor_left(&cursor) > 0;) {
        if (!self->edit->pairs && !self->is_numbered)
            cursor.at += take_ascii_lines(self, xmi_span_slice(lines, cursor.at, lines.size));
        if (xmi_cursor_left(&cursor) > 0)
            take_line(self, xmi_import_take_line(self->import, &cursor));
    }
}

static bool take_all(Importing *self, XmiLineReader *reader, GError **error)
{
    g_autoptr(GError) failure = NULL;
    XmiSpan lines;
    while (xmi_line_reader_next(reader, &lines, &failure) == XMI_STEP_ITEM)
        take_lines(self, lines);
    if (failure && !g_error_matches(failure, XMI_ERROR, XMI_ERROR_INVALID))
        return xmi_fail_copy(error, failure);
    if (failure)
        xmi_import_remark(self->import, XMI_REMARK_PROBLEM, self->line + 1, "%s", failure->message);
    xmi_line_encoder_finish(&self->encoder);
    flush(self);
    return true;
}

bool xmi_import_text(XmiImport *import, XmiSource *file, GError **error)
{
    size_t capacity = xmi_dcb_capacity(&import->dcb);
    if (capacity > XMI_MAX_RECORD)
        return xmi_iterator_fail_too_long(error) != XMI_STEP_FAIL;
    g_auto(XmiEdit) edit = {0};
    if (!xmi_edit_find(&edit, import, file, error))
        return false;
    g_autoptr(XmiLineReader) reader = xmi_import_open_lines(import, file, error);
    g_autoptr(GByteArray) encoded = g_byte_array_new();
    g_autofree uint8_t *batch = g_malloc(BATCH_SIZE + capacity);
    Importing self = {.import = import,
                      .page = import->form.page,
                      .is_fixed = xmi_dcb_is_fixed(&import->dcb),
                      .is_numbered = import->form.is_numbered && capacity > XMI_SEQUENCE_SIZE &&
                                     !xmi_dcb_is_undefined(&import->dcb),
                      .edit = &edit,
                      .encoder = {.import = import,
                                  .file = file,
                                  .not_signs = edit.not_signs,
                                  .encoded = encoded},
                      .batch = batch};
    self.width = capacity - (self.is_numbered ? XMI_SEQUENCE_SIZE : 0);
    return reader && take_all(&self, reader, error);
}
