/* The import of the binary and rdw views; that of text is in import_text.c. */
#include "text/import.h"

#include <inttypes.h>

#include "format/records/rdw.h"
#include "format/records/rendering.h"
#include "io/window.h"
#include "text/text_or_binary.h"

enum {
    STEP = 64 * 1024
};

static bool held_ascii_text(const XmiBody *body)
{
    uint8_t head[XMI_HEAD_SIZE];
    size_t size = MIN(body->bytes, sizeof head);
    return xmi_rendering_read(&xmi_rendering_binary, body, 0, head, size, NULL) &&
           xmi_head_is_text(xmi_span(head, size));
}

/* In an encoding such as Shift JIS, text is only evident once it is decoded. */
static bool is_encoded_text(XmiSpan head, const char *encoding)
{
    gsize read, size; /* with `read`, the last character may be cut */
    g_autofree char *text = encoding ? g_convert((const char *)head.data, (gssize)head.size,
                                                 "UTF-8", encoding, &read, &size, NULL)
                                     : NULL;
    return text && !xmi_head_is_binary(xmi_span(text, size), false);
}

bool xmi_import_choose_view(XmiImport *import, XmiSource *file, GError **error)
{
    XmiForm *form = &import->form;
    uint8_t bytes[XMI_HEAD_SIZE];
    XmiSpan head = xmi_span(bytes, MIN(file->size, sizeof bytes));
    if (form->view == XMI_VIEW_RDW || (form->is_stated && form->view == XMI_VIEW_BINARY))
        return true;
    if (!xmi_source_read(file, 0, bytes, head.size, error))
        return false;
    const XmiFormat *format = xmi_format_detect(head);
    if (form->view == XMI_VIEW_BINARY) {
        if ((!format || format->is_text) && xmi_head_is_text(head) && import->original &&
            !held_ascii_text(import->original)) {
            form->view = XMI_VIEW_TEXT;
            xmi_import_remark(import, XMI_REMARK_NOTE, 0,
                              "was binary, but now holds text, which is translated; to prevent "
                              "that, set its attribute user.xmi.view to binary");
        }
    } else if (xmi_head_is_binary(head, form->view == XMI_VIEW_TEXT) &&
               (format || !is_encoded_text(head, import->encoding))) {
        form->view = XMI_VIEW_BINARY;
        xmi_import_remark(import, XMI_REMARK_NOTE, 0, "packed as binary, because it %s%s",
                          format ? "is " : "has NUL bytes", format ? format->title : "");
    } else {
        form->view = XMI_VIEW_TEXT;
    }
    return true;
}

static bool import_fixed(XmiImport *import, XmiSource *file, GError **error)
{
    size_t length = import->dcb.lrecl;
    if (length > XMI_MAX_RECORD)
        return xmi_iterator_fail_too_long(error) != XMI_STEP_FAIL;
    size_t step = MAX(STEP / length, 1) * length;
    g_autofree uint8_t *buffer = g_malloc(step);
    for (uint64_t at = 0; at < file->size; at += step) {
        size_t size = MIN(step, file->size - at);
        size_t count = (size + length - 1) / length;
        if (!xmi_source_read(file, at, buffer, size, error))
            return false;
        memset(buffer + size, 0, count * length - size);
        xmi_import_put(import, (XmiRun){buffer, length, count});
    }
    return true;
}

/* The binary view does not show where records end, so they keep the lengths that they had. */
static bool import_unmarked(XmiImport *import, XmiSource *file, GError **error)
{
    bool has_lengths = import->original && !xmi_dcb_is_fixed(&import->original->layout->dcb);
    g_autoptr(XmiReader) original = has_lengths ? xmi_reader_new_whole(import->original) : NULL;
    g_autofree uint8_t *buffer = g_malloc(XMI_MAX_RECORD);
    size_t capacity = xmi_dcb_capacity(&import->dcb);
    for (uint64_t at = 0;;) {
        XmiRun old = {NULL, capacity, 1};
        XmiStep step = original ? xmi_reader_next(original, &old, error) : XMI_STEP_END;
        if (step == XMI_STEP_FAIL)
            return false;
        if (at == file->size && old.length > 0)
            return true;
        size_t length = MIN(MIN(old.length, capacity), file->size - at);
        if (!xmi_source_read(file, at, buffer, length, error))
            return false;
        xmi_import_put(import, (XmiRun){buffer, length, 1});
        at += length;
    }
}

static bool import_rdw(XmiImport *import, XmiSource *file, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(file, XMI_NO_HINT);
    size_t capacity = xmi_dcb_capacity(&import->dcb);
    for (uint64_t at = 0, number = 1; at < file->size; number++) {
        XmiSpan bytes;
        if (!xmi_window_get(&window, at, UINT16_MAX, &bytes, error))
            return false;
        XmiCursor cursor = xmi_cursor(bytes, 0);
        XmiSpan record;
        if (!xmi_rdw_take(&cursor, &record)) {
            xmi_import_remark(import, XMI_REMARK_PROBLEM, number,
                              "there is no whole record with a descriptor word at byte %" PRIu64,
                              at);
            break;
        }
        if (xmi_dcb_is_fixed(&import->dcb) ? record.size != capacity : record.size > capacity)
            xmi_import_remark(import, XMI_REMARK_PROBLEM, number,
                              "the record has %zu bytes, but the data set's hold %zu", record.size,
                              capacity);
        else
            xmi_import_put(import, (XmiRun){record.data, record.size, 1});
        at += cursor.at;
    }
    return true;
}

bool xmi_import(XmiImport *import, XmiSource *file, GError **error)
{
    import->records = import->changed_records = 0;
    if (import->form.view == XMI_VIEW_TEXT)
        return xmi_import_text(import, file, error);
    if (import->form.view == XMI_VIEW_RDW)
        return import_rdw(import, file, error);
    return (xmi_dcb_is_fixed(&import->dcb) ? import_fixed : import_unmarked)(import, file, error);
}
