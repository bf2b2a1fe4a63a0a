/* A gzip file is whatever it holds: another archive, or a single file. */
#include <errno.h>
#include <zlib.h>

#include "format/archive.h"
#include "io/inflated.h"
#include "io/window.h"

enum {
    GZIP_ONLY = 16, /* added to zlib's window bits */
    STEP = 64 * 1024,
    MAX_LAYERS = 4
};

static bool run_inflate(XmiSource *packed, z_stream *stream, XmiInflation *inflation,
                        GError **error)
{
    g_auto(XmiWindow) window = xmi_window(packed, XMI_NO_HINT);
    g_autofree uint8_t *buffer = g_malloc(STEP);
    int result = Z_OK;
    for (uint64_t at = 0;;) {
        XmiSpan bytes;
        if (!xmi_window_get(&window, at, XMI_HEAD_SIZE, &bytes, error))
            return false;
        /* Another stream may follow. Anything else is padding, as in fixed records. */
        if (result == Z_STREAM_END && (!xmi_gzip_matches(bytes) || inflateReset(stream) != Z_OK))
            return true;
        stream->next_in = (Bytef *)bytes.data;
        stream->avail_in = (uInt)bytes.size;
        stream->next_out = buffer;
        stream->avail_out = STEP;
        result = inflate(stream, Z_NO_FLUSH);
        at += bytes.size - stream->avail_in;
        if (result == Z_BUF_ERROR)
            return xmi_fail(error, XMI_ERROR_TRUNCATED,
                            "truncated at byte %" G_GUINT64_FORMAT
                            ", inside the gzip stream; download it again",
                            at);
        if (result != Z_OK && result != Z_STREAM_END)
            return xmi_fail(error, XMI_ERROR_DAMAGED,
                            "the gzip stream is damaged before byte %" G_GUINT64_FORMAT
                            " (%s); get a new copy",
                            at, stream->msg ? stream->msg : zError(result));
        if (!xmi_inflation_put(inflation, xmi_span(buffer, STEP - stream->avail_out), error))
            return false;
    }
}

static bool inflate_gzip(void *packed, XmiInflation *inflation, GError **error)
{
    z_stream stream = {0};
    if (inflateInit2(&stream, MAX_WBITS + GZIP_ONLY) != Z_OK)
        return xmi_refuse(error, ENOMEM);
    bool is_inflated = run_inflate(packed, &stream, inflation, error);
    inflateEnd(&stream);
    return is_inflated;
}

bool xmi_gzip_read(XmiArchive *archive, GError **error)
{
    if (archive->unwrapped->len == MAX_LAYERS)
        return xmi_fail(error, XMI_ERROR_LIMIT, "is gzipped past the limit of %d times",
                        MAX_LAYERS);
    XmiSource *content =
        xmi_inflated_new(archive->source, XMI_SIZE_UNKNOWN, inflate_gzip, archive->source, error);
    if (!content)
        return false;
    const XmiFormat *format = xmi_format_sniff(content);
    if (xmi_format_is_archive(format)) {
        g_ptr_array_add(archive->unwrapped, content);
        archive->source = content;
        archive->format = format;
        return true;
    }
    /* The file has no name: it takes that of the gzip file. */
    XmiTime time = {.tv_sec = archive->time};
    XmiEntry *file = xmi_entry_new(NULL, S_IFREG | DEFFILEMODE, time);
    file->source = content;
    file->format = format;
    archive->root = xmi_entry_new(NULL, S_IFDIR | ACCESSPERMS, time);
    g_ptr_array_add(archive->root->children, file);
    return true;
}
