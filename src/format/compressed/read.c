/* compress, bzip2, xz and zstd files, which libarchive decodes. It cannot resume in the middle of a
 * stream, so the content is decoded once and kept. */
#include <inttypes.h>

#include "format/archive.h"
#include "format/compressed/extent.h"
#include "format/libarchive.h"
#include "format/padding.h"
#include "io/inflated.h"

enum {
    MAX_FILTERS = 5 /* it undoes one method as often as it was applied, and counts the file too */
};

typedef struct {
    const char *name;
    int code;
    int (**support)(struct archive *reader);
    uint64_t (*end)(XmiSource *source); /* NULL if libarchive stops there by itself */
} Method;

typedef struct {
    const Method *method;
    XmiSource *packed;
} Stream;

static bool fail_stream(const Stream *stream, const XmiLibarchive *input, GError **error)
{
    const char *cause = xmi_la.error_string(input->reader);
    if (input->failure)
        return xmi_fail_copy(error, input->failure);
    g_autofree char *lower = g_ascii_strdown(cause ? cause : "truncated", -1);
    if (input->has_run_out && (strstr(lower, "truncated") || strstr(lower, "no progress")))
        return xmi_fail(error, XMI_ERROR_TRUNCATED,
                        "truncated at byte %" PRIu64 ", inside the %s stream; download it again",
                        stream->packed->size, stream->method->name);
    if (strstr(lower, "too much memory"))
        return xmi_fail(error, XMI_ERROR_LIMIT,
                        "has a %s window past libarchive's limit of 128 MiB; unpack it first, with "
                        "zstd -d --long=31",
                        stream->method->name);
    return xmi_fail(error, XMI_ERROR_DAMAGED,
                    "the %s stream is damaged before byte %" PRIu64 " (%s); get a new copy",
                    stream->method->name, input->position, cause ? cause : "in its header");
}

static bool decode(void *context, XmiInflation *inflation, GError **error)
{
    const Stream *stream = context;
    const Method *method = stream->method;
    g_auto(XmiLibarchive) input = xmi_libarchive(
        stream->packed, 0, method->end ? method->end(stream->packed) : stream->packed->size);
    struct archive *reader = input.reader;
    struct archive_entry *entry;
    /* With anything but OK, libarchive would run the method's program to do the work. */
    if ((*method->support)(reader) != ARCHIVE_OK)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is compressed with %s, which this system's libarchive was built without; "
                        "unpack it first",
                        method->name);
    xmi_la.read_support_format_raw(reader);
    xmi_la.read_support_format_empty(reader);
    if (!xmi_libarchive_open(&input) || xmi_la.filter_code(reader, 0) != method->code)
        return fail_stream(stream, &input, error);
    if (xmi_la.filter_count(reader) > MAX_FILTERS)
        return xmi_fail(error, XMI_ERROR_LIMIT, "is compressed past the limit of %d times",
                        MAX_FILTERS - 1);
    int result = xmi_la.read_next_header(reader, &entry);
    while (result == ARCHIVE_OK) {
        const void *data;
        size_t size;
        la_int64_t offset;
        result = xmi_la.read_data_block(reader, &data, &size, &offset);
        if (result == ARCHIVE_OK && !xmi_inflation_put(inflation, xmi_span(data, size), error))
            return false;
    }
    if (result != ARCHIVE_EOF || xmi_la.error_string(reader))
        return fail_stream(stream, &input, error);
    /* A further stream whose start is damaged would pass for the end. */
    uint64_t end = (uint64_t)xmi_la.filter_bytes(reader, -1);
    return end >= input.end || xmi_source_ends_in_padding(stream->packed, end) ||
           xmi_fail(error, XMI_ERROR_DAMAGED,
                    "something else follows the %s stream at byte %" PRIu64 "; get a new copy",
                    method->name, end);
}

static bool read_with(XmiArchive *archive, const Method *method, GError **error)
{
    if (!xmi_libarchive_load(error))
        return false;
    Stream *stream = g_new(Stream, 1);
    *stream = (Stream){method, archive->source};
    g_ptr_array_add(archive->kept, stream);
    XmiSource *content = xmi_inflated_new(archive->source, XMI_SIZE_UNKNOWN, decode, stream, error);
    return content && xmi_archive_unwrap(archive, content, error);
}

bool xmi_compress_read(XmiArchive *archive, GError **error)
{
    static const Method method = {"compress", ARCHIVE_FILTER_COMPRESS,
                                  &xmi_la.read_support_filter_compress, xmi_compress_end};
    return read_with(archive, &method, error);
}

bool xmi_bzip2_read(XmiArchive *archive, GError **error)
{
    static const Method method = {"bzip2", ARCHIVE_FILTER_BZIP2, &xmi_la.read_support_filter_bzip2,
                                  NULL};
    return read_with(archive, &method, error);
}

bool xmi_xz_read(XmiArchive *archive, GError **error)
{
    static const Method method = {"xz", ARCHIVE_FILTER_XZ, &xmi_la.read_support_filter_xz,
                                  xmi_xz_end};
    return read_with(archive, &method, error);
}

bool xmi_zstd_read(XmiArchive *archive, GError **error)
{
    static const Method method = {"zstd", ARCHIVE_FILTER_ZSTD, &xmi_la.read_support_filter_zstd,
                                  xmi_zstd_end};
    return read_with(archive, &method, error);
}
