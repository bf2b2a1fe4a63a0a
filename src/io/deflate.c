/* Inflating can start again between two blocks, given the odd bits and the last 32 KiB. */
#include "io/deflate.h"

#include <errno.h>
#include <inttypes.h>
#include <zlib.h>

#include "io/decoded.h"
#include "io/window.h"

enum {
    GZIP_ONLY = 16, /* added to zlib's window bits */
    HISTORY_SIZE = 1 << MAX_WBITS,
    STEP = 64 * 1024,
    TRAILER_SIZE = 8,

    /* In zlib's data_type. */
    ODD_BITS = 0x07,
    IN_LAST_BLOCK = 0x40,
    BETWEEN_BLOCKS = 0x80
};

typedef struct {
    XmiSource *packed;
    bool is_gzip;
    XmiZipData zip;
    _Atomic bool is_checked; /* so the checksum need not be made again */
} Stream;

/* A saved state is this, and then the history, deflated so that more states fit in memory. */
typedef struct {
    enum {
        IN_HEADER,
        IN_DATA,
        AT_END
    } phase;
    uint64_t at;
    uint32_t crc, size; /* of this gzip member so far */
    int bit_count;
    uint8_t last_byte; /* which has those bits */
} Place;

typedef struct {
    Stream *stream;
    Place place;
    XmiWindow window;
    z_stream zlib;
    uint8_t buffer[STEP];
} Inflater;

static bool fail_damaged(const Inflater *self, const char *cause, GError **error)
{
    if (!self->stream->is_gzip)
        return xmi_fail(error, XMI_ERROR_DAMAGED,
                        "the zip entry is damaged (%s); download it again", cause);
    return xmi_fail(error, XMI_ERROR_DAMAGED,
                    "the gzip stream is damaged before byte %" PRIu64 " (%s); get a new copy",
                    self->place.at, cause);
}

static bool fail_cut(const Inflater *self, GError **error)
{
    if (!self->stream->is_gzip)
        return fail_damaged(self, "its data ends early", error);
    return xmi_fail(error, XMI_ERROR_TRUNCATED,
                    "truncated at byte %" PRIu64 ", inside the gzip stream; download it again",
                    self->window.source->size);
}

static void digest(Inflater *self, XmiSpan bytes)
{
    if (bytes.size > 0 && !self->stream->is_checked)
        self->place.crc = (uint32_t)crc32(self->place.crc, bytes.data, (uInt)bytes.size);
    self->place.size += (uint32_t)bytes.size;
}

/* Another gzip member may follow. Anything else is padding, as in fixed records. */
static bool end_data(Inflater *self, GError **error)
{
    const XmiSpan signature = XMI_LITERAL("\x1F\x8B\x08");
    uint32_t crc = self->stream->zip.crc;
    XmiSpan rest = {0};
    if (self->stream->is_gzip) {
        if (!xmi_window_get(&self->window, self->place.at, TRAILER_SIZE + signature.size, &rest,
                            error))
            return false;
        XmiCursor cursor = xmi_cursor(rest, 0);
        crc = (uint32_t)xmi_cursor_little(&cursor, 4);
        self->place.at += TRAILER_SIZE;
        if (xmi_cursor_little(&cursor, 4) != self->place.size || cursor.overrun)
            return cursor.overrun ? fail_cut(self, error)
                                  : fail_damaged(self, "incorrect length check", error);
    }
    if (crc != self->place.crc && !self->stream->is_checked)
        return fail_damaged(self, "incorrect data check", error);
    self->place = (Place){.phase = xmi_span_has(rest, TRAILER_SIZE, signature) ? IN_HEADER : AT_END,
                          .at = self->place.at};
    inflateReset2(&self->zlib, MAX_WBITS + GZIP_ONLY);
    if (self->place.phase == AT_END)
        self->stream->is_checked = true;
    return true;
}

static bool copy_step(Inflater *self, XmiSpan *bytes, GError **error)
{
    const XmiZipData *zip = &self->stream->zip;
    uint64_t left = zip->start + zip->size - self->place.at;
    if (left == 0)
        return end_data(self, error);
    if (!xmi_window_get(&self->window, self->place.at, 1, bytes, error))
        return false;
    *bytes = xmi_span_slice(*bytes, 0, (size_t)MIN(left, STEP));
    self->place.at += bytes->size;
    digest(self, *bytes);
    return bytes->size > 0 || fail_cut(self, error);
}

static bool is_at(const Inflater *self, int place)
{
    return (self->zlib.data_type & (BETWEEN_BLOCKS | IN_LAST_BLOCK)) == place;
}

/* zlib reads a gzip header, but not the trailer: it could not check that after a restart. */
static bool inflate_step(Inflater *self, XmiSpan *bytes, GError **error)
{
    z_stream *zlib = &self->zlib;
    XmiSpan input;
    if (!xmi_window_get(&self->window, self->place.at, 1, &input, error))
        return false;
    zlib->next_in = (Bytef *)input.data;
    zlib->avail_in = (uInt)input.size;
    zlib->next_out = self->buffer;
    zlib->avail_out = STEP;
    int result = inflate(zlib, Z_BLOCK);
    size_t taken = input.size - zlib->avail_in;
    self->place.at += taken;
    if (taken > 0)
        self->place.last_byte = (uint8_t)xmi_span_number(input, taken - 1, 1);
    if (result == Z_BUF_ERROR && input.size == 0)
        return fail_cut(self, error);
    if (result == Z_MEM_ERROR)
        return xmi_refuse(error, ENOMEM);
    if (result != Z_OK && result != Z_BUF_ERROR)
        return fail_damaged(self, zlib->msg ? zlib->msg : zError(result), error);
    *bytes = xmi_span(self->buffer, STEP - zlib->avail_out);
    digest(self, *bytes);
    if (self->place.phase == IN_HEADER && is_at(self, BETWEEN_BLOCKS)) {
        self->place.phase = IN_DATA;
        inflateReset2(zlib, -MAX_WBITS);
        return true;
    }
    return !is_at(self, BETWEEN_BLOCKS | IN_LAST_BLOCK) || end_data(self, error);
}

static bool inflater_next(void *decoder, XmiSpan *bytes, GError **error)
{
    Inflater *self = decoder;
    for (*bytes = (XmiSpan){0}; bytes->size == 0 && self->place.phase != AT_END;)
        if (!(self->stream->zip.is_stored ? copy_step : inflate_step)(self, bytes, error))
            return false;
    return true;
}

static GBytes *inflater_save(void *decoder)
{
    Inflater *self = decoder;
    if (self->stream->zip.is_stored || self->place.phase != IN_DATA)
        return g_bytes_new(&self->place, sizeof self->place);
    if (!is_at(self, BETWEEN_BLOCKS))
        return NULL;
    uInt history_size = 0;
    uLongf size = compressBound(HISTORY_SIZE);
    g_autofree uint8_t *history = g_malloc(HISTORY_SIZE);
    g_autofree uint8_t *state = g_malloc(sizeof self->place + size);
    self->place.bit_count = self->zlib.data_type & ODD_BITS;
    memcpy(state, &self->place, sizeof self->place);
    if (inflateGetDictionary(&self->zlib, history, &history_size) != Z_OK ||
        compress2(state + sizeof self->place, &size, history, history_size, Z_BEST_SPEED) != Z_OK)
        return NULL;
    return g_bytes_new(state, sizeof self->place + size);
}

static bool restore_history(Inflater *self, XmiSpan deflated)
{
    uLongf size = HISTORY_SIZE;
    int count = self->place.bit_count;
    return uncompress(self->buffer, &size, deflated.data, deflated.size) == Z_OK &&
           inflateSetDictionary(&self->zlib, self->buffer, (uInt)size) == Z_OK &&
           inflatePrime(&self->zlib, count, self->place.last_byte >> (CHAR_BIT - count)) == Z_OK;
}

static void inflater_close(void *decoder)
{
    Inflater *self = decoder;
    inflateEnd(&self->zlib);
    xmi_window_clear(&self->window);
    g_free(self);
}

static void *inflater_open(void *context, XmiSpan state, GError **error)
{
    Stream *stream = context;
    XmiSpan history = xmi_span_slice(state, sizeof(Place), SIZE_MAX);
    Inflater *self = g_new(Inflater, 1);
    self->stream = stream;
    self->place = (Place){.phase = stream->is_gzip ? IN_HEADER : IN_DATA, .at = stream->zip.start};
    self->window = xmi_window(stream->packed, XMI_RAMP_HINT);
    self->zlib = (z_stream){0};
    xmi_span_copy(xmi_span_slice(state, 0, sizeof(Place)), &self->place);
    int bits = self->place.phase == IN_HEADER ? MAX_WBITS + GZIP_ONLY : -MAX_WBITS;
    if (inflateInit2(&self->zlib, bits) == Z_OK &&
        (history.size == 0 || restore_history(self, history)))
        return self;
    inflater_close(self);
    xmi_refuse(error, ENOMEM);
    return NULL;
}

static XmiSource *new_source(XmiSource *packed, bool is_gzip, XmiZipData zip)
{
    static const XmiCodec codec = {inflater_open, inflater_next, inflater_save, inflater_close,
                                   false};
    Stream *stream = g_new(Stream, 1);
    *stream = (Stream){packed, is_gzip, zip, false};
    return xmi_decoded_new(packed, zip.size, &codec, stream);
}

XmiSource *xmi_deflate_gzip(XmiSource *packed, GError **error)
{
    g_autoptr(XmiSource) source = new_source(packed, true, (XmiZipData){.size = XMI_SIZE_UNKNOWN});
    return xmi_decoded_finish(source, error) ? g_steal_pointer(&source) : NULL;
}

XmiSource *xmi_deflate_zip(XmiSource *packed, XmiZipData data)
{
    return new_source(packed, false, data);
}
