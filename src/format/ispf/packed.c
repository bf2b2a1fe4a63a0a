/* Packed data is a header, and then items that each give some bytes of a line. The lines are
 * decoded to records behind descriptor words. */
#include "format/ispf/packed.h"

#include <inttypes.h>

#include "format/ebcdic.h"
#include "format/records/rdw.h"
#include "format/records/rendering.h"
#include "io/decoded.h"
#include "io/window.h"

enum {
    HEADER_SIZE = 8,
    RECFM_AT = 3,
    WIDTH_AT = 4,
    MAX_ITEM_SIZE = 3 + XMI_MAX_BLKSIZE,

    /* An item's first byte is its count, or from LONG_FORM on, flags. */
    END = 0xFF,
    HAS_DATA = 0x80,
    LONG_FORM = 0x78,
    ENDS_LINE = 0x04,
    REPEATS = 0x02,
    HAS_LONG_COUNT = 0x01
};

typedef struct {
    const XmiBody *body;
    size_t width;
    bool is_variable;
} Stream;

typedef struct {
    const Stream *stream;
    XmiWindow window;
    uint64_t at;
    GByteArray *record;
} Unpacker;

typedef struct {
    size_t count;
    XmiSpan data; /* empty if one byte is repeated, ... */
    uint8_t fill; /* ... which is this */
    bool ends_line, is_padding;
} Item;

static Item take_item(XmiCursor *cursor, bool is_variable)
{
    uint8_t first = xmi_cursor_u8(cursor);
    bool is_long = (first & LONG_FORM) == LONG_FORM;
    uint8_t flags = is_long ? first : first & HAS_DATA;
    Item item = {.fill = XMI_EBCDIC_BLANK, .ends_line = flags & ENDS_LINE};
    item.count = 1 + (size_t)(is_long ? xmi_cursor_number(cursor, flags & HAS_LONG_COUNT ? 2 : 1)
                                      : first & ~(unsigned)HAS_DATA);
    if (flags & REPEATS)
        item.fill = xmi_cursor_u8(cursor);
    else if (flags & HAS_DATA)
        item.data = xmi_cursor_take(cursor, item.count);
    else
        item.is_padding = item.ends_line && is_variable;
    return item;
}

static bool fail(const Unpacker *self, const char *what, GError **error)
{
    return xmi_fail(error, XMI_ERROR_DAMAGED,
                    "is packed by ISPF, but %s at byte %" PRIu64
                    "; the binary view has it as it is stored",
                    what, self->at);
}

/* Gives one line. */
static bool unpacker_next(void *unpacker, XmiSpan *bytes, GError **error)
{
    Unpacker *self = unpacker;
    g_byte_array_set_size(self->record, XMI_WORD_SIZE);
    for (size_t left = self->stream->width; left > 0;) {
        XmiSpan input;
        if (!xmi_window_get(&self->window, self->at, MAX_ITEM_SIZE, &input, error))
            return false;
        uint8_t first = (uint8_t)xmi_span_number(input, 0, 1);
        if (first == END) {
            *bytes = (XmiSpan){0};
            return left == self->stream->width || fail(self, "its last line is unfinished", error);
        }
        XmiCursor cursor = xmi_cursor(input, 0);
        Item item = take_item(&cursor, self->stream->is_variable);
        if (cursor.overrun)
            return fail(self, "has no end", error);
        if (first > (HAS_DATA | LONG_FORM) && (first & REPEATS))
            return fail(self, "has an unknown item", error);
        if (item.count > left || (item.is_padding && item.count < left))
            return fail(self, "a line has the wrong width", error);
        if (item.data.size > 0)
            xmi_append(self->record, item.data);
        else if (!item.is_padding)
            xmi_append_fill(self->record, item.count, item.fill);
        left = item.ends_line && self->stream->is_variable ? 0 : left - item.count;
        self->at += cursor.at;
    }
    xmi_rdw_put(self->record->data, self->record->len - XMI_WORD_SIZE);
    *bytes = xmi_span_of(self->record);
    return true;
}

static void *unpacker_open(void *stream, XmiSpan state, GError **error G_GNUC_UNUSED)
{
    Unpacker *self = g_new(Unpacker, 1);
    *self = (Unpacker){stream,
                       xmi_window(xmi_body_source(((Stream *)stream)->body, false), XMI_NO_HINT),
                       HEADER_SIZE, g_byte_array_new()};
    xmi_span_copy(state, &self->at);
    return self;
}

static GBytes *unpacker_save(void *unpacker)
{
    return g_bytes_new(&((Unpacker *)unpacker)->at, sizeof(uint64_t));
}

static void unpacker_close(void *unpacker)
{
    Unpacker *self = unpacker;
    xmi_source_free(self->window.source);
    xmi_window_clear(&self->window);
    g_byte_array_unref(self->record);
    g_free(self);
}

static bool unpack(const XmiBody *body, XmiUnpacked *unpacked, GError **error)
{
    static const XmiCodec codec = {unpacker_open, unpacker_next, unpacker_save, unpacker_close,
                                   false};
    uint8_t bytes[HEADER_SIZE];
    XmiSpan header = xmi_span(bytes, sizeof bytes);
    if (!xmi_rendering_read(&xmi_rendering_binary, body, 0, bytes, sizeof bytes, error))
        return false;
    uint32_t width = (uint32_t)xmi_span_number(header, WIDTH_AT, 4);
    Stream *stream = g_new(Stream, 1);
    *stream = (Stream){body, width, xmi_ebcdic_has(header, RECFM_AT, "V")};

    XmiLayout *layout = &unpacked->layout;
    layout->dcb = body->layout->dcb;
    layout->dcb.recfm &= (uint8_t)~XMI_RECFM_KIND;
    layout->dcb.recfm |= stream->is_variable ? XMI_RECFM_V : XMI_RECFM_F;
    layout->dcb.lrecl = stream->is_variable ? width + XMI_WORD_SIZE : width;
    layout->carrier = xmi_rdw_iterator;
    layout->source = xmi_decoded_new(body->layout->source, XMI_SIZE_UNKNOWN, &codec, stream);
    if (!xmi_decoded_finish(layout->source, error))
        return false;
    g_autoptr(XmiIterator) records = xmi_rdw_iterator(layout->source, 0, XMI_NO_HINT);
    return xmi_body_scan(layout, records, &unpacked->body, error);
}

const XmiBody *xmi_ispf_unpack(const XmiBody *body, GError **error)
{
    if (!body->format || !body->format->is_ispf_packed)
        return body;
    XmiUnpacked *kept = body->unpacked;
    if (!kept) {
        XmiUnpacked *made = g_new0(XmiUnpacked, 1);
        if (!unpack(body, made, &made->failure) && made->failure->domain != XMI_ERROR) {
            g_propagate_error(error, g_steal_pointer(&made->failure)); /* it may pass */
            xmi_unpacked_free(made);
            return NULL;
        }
        if (atomic_compare_exchange_strong(&((XmiBody *)body)->unpacked, &kept, made))
            kept = made;
        else
            xmi_unpacked_free(made);
    }
    return !kept->failure || xmi_fail_copy(error, kept->failure) ? kept->body : NULL;
}
