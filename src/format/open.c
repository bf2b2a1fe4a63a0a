/* Gives a source to the reader of its format, or says why there is none. */
#include "format/archive.h"

static bool read_as_format(XmiArchive *archive, GError **error)
{
#define READ_AS(name, ...)                                                                         \
    if (archive->format == &xmi_format_##name)                                                     \
        return xmi_##name##_read(archive, error);
    XMI_FORMAT_TABLE(READ_AS)
    XMI_CHOSEN_FORMAT_TABLE(READ_AS)
    g_return_val_if_reached(false);
}

static bool refuse(const XmiFormat *format, XmiSpan head, GError **error)
{
    if (head.size == 0)
        return xmi_fail(error, XMI_ERROR_FOREIGN, "is empty; download it again");
    if (!format && xmi_span_trim(head, 0).size == 0)
        return xmi_fail(error, XMI_ERROR_FOREIGN,
                        "starts with nothing but zeros, as an unfinished download does");
    if (format == &xmi_format_translated)
        return xmi_fail(error, XMI_ERROR_DAMAGED,
                        "was transferred in text mode (EBCDIC was translated); %s", format->advice);
    if (!format)
        return xmi_fail(error, XMI_ERROR_FOREIGN,
                        "is not an XMI file (it has no INMR01 record), nor any other archive that "
                        "xmifs reads; if it is a data set downloaded in binary, give its format, "
                        "as in -o recfm=fb,lrecl=80");
    return xmi_fail(error, XMI_ERROR_FOREIGN, "is %s, not an XMI file%s%s", format->title,
                    format->advice ? "; " : "", format->advice ? format->advice : "");
}

static const XmiFormat *format_of(XmiSource *source, const XmiHints *hints)
{
    if (hints->format)
        return hints->format;
    if (hints->may_be_download && source->size > 0)
        return xmi_format_sniff_download(source);
    const XmiFormat *format = xmi_format_sniff(source);
    return format ? format : xmi_format_search(source);
}

XmiArchive *xmi_archive_open_with(XmiSource *source, const XmiHints *hints, GError **error)
{
    uint8_t bytes[XMI_HEAD_SIZE];
    XmiSpan head = xmi_span(bytes, (size_t)MIN(source->size, sizeof bytes));
    if (!xmi_source_read(source, 0, bytes, head.size, error))
        return NULL;
    const XmiFormat *format = format_of(source, hints);
    if (!xmi_format_is_archive(format)) {
        refuse(format, head, error);
        return NULL;
    }
    g_autoptr(XmiArchive) archive = xmi_archive_new(source, hints->time);
    archive->hints = *hints;
    archive->format = format;
    /* The reader of a compressed stream may put its content in the place of the source. */
    for (source = NULL; source != archive->source;) {
        source = archive->source;
        if (!read_as_format(archive, error))
            return NULL;
    }
    return g_steal_pointer(&archive);
}
