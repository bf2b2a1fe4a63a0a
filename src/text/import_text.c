/* Lines into records. */
#include "text/diff.h"
#include "text/import.h"
#include "text/line_reader.h"
#include "text/lines.h"
#include "text/translate.h"

enum {
    BATCH_SIZE = 32 * 1024,
    USUAL_INCREMENT = 100,
    LAST_NUMBER = 99999999
};

typedef struct {
    XmiImport *import;
    const XmiCodepage *page;
    bool is_fixed, is_numbered;
    size_t width; /* what a line may take of a record */
    XmiDiff *diff;

    uint64_t line;
    unsigned number; /* the latest sequence number */
    bool has_tab, has_invalid;
    GByteArray *encoded;
    uint8_t *batch; /* of fixed records */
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
    unsigned rest = self->number;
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

static bool try_encoding(Importing *self, XmiSpan text, gunichar *lacking)
{
    g_byte_array_set_size(self->encoded, 0);
    return xmi_translate_encode(self->page, text, self->encoded, lacking);
}

/* An accent may be a character of its own. Composing is only a second try, because it also
 * replaces some characters that code pages do have. */
static void encode_line(Importing *self, XmiSpan text)
{
    const char *start = (const char *)text.data;
    gunichar lacking;
    g_byte_array_set_size(self->encoded, 0);
    if (!g_utf8_validate_len(start, text.size, NULL)) {
        if (!self->has_invalid)
            xmi_import_remark(self->import, XMI_REMARK_PROBLEM, self->line,
                              "is not UTF-8 text; name its encoding with -o encoding=, or if it is "
                              "binary, set its attribute user.xmi.view to binary");
        self->has_invalid = true;
        return;
    }
    if (!self->has_tab && memchr(start, '\t', text.size)) {
        self->has_tab = true;
        xmi_import_remark(self->import, XMI_REMARK_NOTE, self->line,
                          "tabs are kept as they are, but few mainframe programs expand them");
    }
    if (try_encoding(self, text, &lacking))
        return;
    g_autofree char *composed = g_utf8_normalize(start, (gssize)text.size, G_NORMALIZE_NFC);
    if (!try_encoding(self, xmi_span_of_text(composed), &lacking)) {
        char shown[XMI_MAX_EXPANSION + 3] = {0};
        g_unichar_to_utf8(g_unichar_isgraph(lacking) ? lacking : '?', shown);
        xmi_import_remark(self->import, XMI_REMARK_PROBLEM, self->line,
                          "code page %s has no character U+%04X (%s)", self->page->name, lacking,
                          shown);
    }
}

static unsigned number_in(const Importing *self, XmiSpan record, unsigned otherwise)
{
    XmiSpan digits = xmi_lines_sequence(&self->import->dcb, record);
    unsigned number = 0;
    for (size_t i = 0; i < digits.size; i++)
        number = number * 10 + (digits.data[i] & 0x0F);
    return digits.size > 0 ? number : otherwise;
}

/* New lines are numbered in the roundest step that fits before the next old one. Where none does
 * they repeat a number, because renumbering would change records that were not edited. */
static void choose_number(Importing *self, const XmiDiffLine *line)
{
    if (line->original.data) {
        self->number = number_in(self, line->original, self->number);
        return;
    }
    unsigned next = number_in(self, line->following, LAST_NUMBER + 1);
    unsigned step = USUAL_INCREMENT;
    while (step > 0 && self->number + (uint64_t)step * line->inserted >= next)
        step /= 10;
    self->number += step > 0 ? step : self->number + 1 < next;
}

static void take_line(const XmiDiffLine *line, void *context)
{
    Importing *self = context;
    self->line++;
    if (self->is_numbered)
        choose_number(self, line);
    if (line->is_kept) {
        put_exactly(self, line->original);
        return;
    }
    self->import->changed_records++;
    encode_line(self, line->text);
    put_line(self, xmi_span_of(self->encoded));
}

static XmiSpan take_until(XmiCursor *cursor, uint8_t end)
{
    const uint8_t *start = cursor->span.data + cursor->at;
    const uint8_t *found = memchr(start, end, xmi_cursor_left(cursor));
    cursor->at += (size_t)(found - start) + 1;
    return xmi_span(start, (size_t)(found - start));
}

/* New text that is all ASCII is translated at once, and divided afterwards. */
static size_t take_ascii_lines(Importing *self, XmiSpan lines)
{
    size_t plain = xmi_kernels()->find_outside(&self->page->encodable, lines);
    const uint8_t *last = memrchr(lines.data, '\n', plain);
    lines.size = last ? (size_t)(last + 1 - lines.data) : 0;
    g_byte_array_set_size(self->encoded, (guint)lines.size);
    xmi_kernels()->translate(self->page->from_ascii, lines, self->encoded->data);
    for (XmiCursor cursor = xmi_cursor(xmi_span_of(self->encoded), 0);
         xmi_cursor_left(&cursor) > 0;) {
        self->line++;
        self->import->changed_records++;
        put_line(self, take_until(&cursor, self->page->newline));
    }
    return lines.size;
}

static bool take_lines(Importing *self, XmiSpan lines, GError **error)
{
    for (XmiCursor cursor = xmi_cursor(lines, 0); xmi_cursor_left(&cursor) > 0;) {
        if (!self->diff && !self->is_numbered)
            cursor.at += take_ascii_lines(self, xmi_span_slice(lines, cursor.at, lines.size));
        if (xmi_cursor_left(&cursor) == 0)
            break;
        XmiSpan text = take_until(&cursor, '\n');
        if (self->is_fixed)
            text = xmi_span_trim(text, ' ');
        if (!self->diff)
            take_line(&(XmiDiffLine){.text = text, .inserted = 1}, self);
        else if (!xmi_diff_add(self->diff, text, error))
            return false;
    }
    return true;
}

static bool take_all(Importing *self, XmiLineReader *reader, GError **error)
{
    g_autoptr(GError) failure = NULL;
    XmiSpan lines;
    while (xmi_line_reader_next(reader, &lines, &failure) == XMI_STEP_ITEM)
        if (!take_lines(self, lines, error))
            return false;
    if (failure && !g_error_matches(failure, XMI_ERROR, XMI_ERROR_INVALID))
        return xmi_fail_copy(error, failure);
    if (self->diff && !xmi_diff_finish(self->diff, error))
        return false;
    if (failure)
        xmi_import_remark(self->import, XMI_REMARK_PROBLEM, self->line + 1, "%s", failure->message);
    flush(self);
    return true;
}

bool xmi_import_text(XmiImport *import, XmiSource *file, GError **error)
{
    size_t capacity = xmi_dcb_capacity(&import->dcb);
    if (capacity > XMI_MAX_RECORD)
        return xmi_iterator_fail_too_long(error) != XMI_STEP_FAIL;
    g_autoptr(XmiLineReader) reader = xmi_line_reader_new(file, import->encoding, error);
    g_autoptr(GByteArray) encoded = g_byte_array_new();
    g_autofree uint8_t *batch = g_malloc(BATCH_SIZE + capacity);
    Importing self = {.import = import,
                      .page = import->form.page,
                      .is_fixed = xmi_dcb_is_fixed(&import->dcb),
                      .is_numbered = import->form.is_numbered && capacity > XMI_SEQUENCE_SIZE &&
                                     !xmi_dcb_is_undefined(&import->dcb),
                      .encoded = encoded,
                      .batch = batch};
    self.width = capacity - (self.is_numbered ? XMI_SEQUENCE_SIZE : 0);
    bool is_reusable =
        import->original && xmi_dcb_holds_records_of(&import->dcb, &import->original->layout->dcb);
    g_autoptr(XmiDiff) diff = self.diff =
        is_reusable ? xmi_diff_new(import->original, &import->form, take_line, &self) : NULL;
    return reader && take_all(&self, reader, error);
}
