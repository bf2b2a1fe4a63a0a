#include "format/lzw/stream.h"

#include "io/decoded.h"
#include "io/window.h"

enum {
    CODE_SIZE = 2 /* the bytes that a code lies in */
};

typedef struct {
    XmiSource *packed;
    uint64_t start;
    XmiLzwMethod method;
    bool has_marks;
    _Atomic uint64_t end;
} Stream;

typedef struct {
    Stream *stream;
    XmiWindow window;
    XmiLzwDecoder *decoder;
} Reading;

static void *reading_open(void *context, XmiSpan state, GError **error G_GNUC_UNUSED)
{
    Stream *stream = context;
    Reading *self = g_new(Reading, 1);
    *self = (Reading){stream, xmi_window(stream->packed, XMI_RAMP_HINT),
                      xmi_lzw_decoder_new(stream->method, stream->has_marks, stream->start, state)};
    return self;
}

static bool read_some(Reading *self, uint64_t most, XmiSpan *bytes, GError **error)
{
    XmiSpan input;
    if (!xmi_window_get(&self->window, xmi_lzw_decoder_status(self->decoder).offset, CODE_SIZE,
                        &input, error))
        return false;
    *bytes = xmi_lzw_decode(self->decoder, input, most);
    XmiLzwStatus status = xmi_lzw_decoder_status(self->decoder);
    if (status.has_ended)
        self->stream->end = status.offset + CODE_SIZE;
    if (bytes->size > 0 || status.has_ended)
        return true;
    return status.fault ? xmi_fail(error, XMI_ERROR_DAMAGED, "%s", status.fault)
                        : xmi_fail(error, XMI_ERROR_TRUNCATED, "truncated");
}

static bool reading_next(void *reading, XmiSpan *bytes, GError **error)
{
    return read_some(reading, UINT64_MAX, bytes, error);
}

static GBytes *reading_save(void *reading)
{
    return xmi_lzw_decoder_save(((Reading *)reading)->decoder);
}

static void reading_close(void *reading)
{
    Reading *self = reading;
    xmi_lzw_decoder_free(self->decoder);
    xmi_window_clear(&self->window);
    g_free(self);
}

XmiSource *xmi_lzw_source(XmiSource *packed, uint64_t start, XmiLzwMethod method, bool has_marks)
{
    static const XmiCodec codec = {reading_open, reading_next, reading_save, reading_close, true};
    Stream *stream = g_new(Stream, 1);
    *stream = (Stream){packed, start, method, has_marks, 0};
    return xmi_decoded_new(packed, XMI_SIZE_UNKNOWN, &codec, stream);
}

uint64_t xmi_lzw_end(const XmiSource *source)
{
    return ((const Stream *)xmi_decoded_stream(source))->end;
}

uint64_t xmi_lzw_locate(const XmiSource *source, uint64_t offset)
{
    Reading *self = reading_open(xmi_decoded_stream(source), (XmiSpan){0}, NULL);
    XmiSpan bytes;
    while (offset > 0 && read_some(self, offset, &bytes, NULL) && bytes.size > 0)
        offset -= MIN(offset, bytes.size);
    uint64_t found = xmi_lzw_decoder_status(self->decoder).offset;
    reading_close(self);
    return found;
}
