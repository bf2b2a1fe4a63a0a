/* A TERSE file: a header, the codes of one data set, a stamp, and padding. */
#include "format/ebcdic.h"
#include "format/terse/header.h"
#include "format/terse/library.h"
#include "io/decoded.h"
#include "io/window.h"

enum {
    RECORD_SIZE = 1024, /* of the file on the mainframe, whose last one ends in stale bytes */
    MAX_STAMP_REACH = 64
};

static bool read_sequential(XmiDataSet *data_set, uint64_t *position, GError **error)
{
    XmiLayout *layout = &data_set->layout;
    /* LRECL=X, for spanned records of any length, is stored as a length like any other. */
    bool is_unbounded =
        (layout->dcb.recfm & XMI_RECFM_SPANNED) && layout->dcb.lrecl > XMI_MAX_BLKSIZE;
    layout->framing = (XmiFraming){
        .kind = xmi_dcb_is_fixed(&layout->dcb) ? XMI_FRAMED_FIXED : XMI_FRAMED_MARKED,
        .length = is_unbounded ? XMI_MAX_RECORD : (uint32_t)xmi_dcb_capacity(&layout->dcb)};
    return xmi_body_scan_framed(layout, 0, &data_set->body, position, error);
}

/* Zeros that have replaced some codes read as the end, and then much follows it. */
static bool check_end(XmiSource *packed, uint64_t end, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(packed, XMI_NO_HINT);
    XmiSpan rest;
    for (uint64_t at = (end + MAX_STAMP_REACH) / RECORD_SIZE * RECORD_SIZE + RECORD_SIZE;
         at < packed->size; at += rest.size) {
        if (!xmi_window_get(&window, at, 1, &rest, error))
            return false;
        if (xmi_span_trim(xmi_span_trim(rest, XMI_EBCDIC_BLANK), 0).size > 0)
            return xmi_fail(error, XMI_ERROR_DAMAGED, "the data goes on after an end code");
    }
    return true;
}

static char *describe_last(const XmiDataSet *data_set)
{
    const GArray *members = data_set->library ? data_set->library->members : NULL;
    if (!members || members->len == 0 || g_array_index(members, XmiMember, members->len - 1).body)
        return xmi_data_set_describe(data_set);
    g_autofree char *name =
        xmi_ebcdic_decode(xmi_member_name(&g_array_index(members, XmiMember, members->len - 1)));
    return g_strdup_printf("member %s", name);
}

static bool read_data_set(XmiArchive *archive, const XmiTerseHeader *header, GError **error)
{
    XmiDataSet *data_set = xmi_archive_add_data_set(archive, error);
    if (!data_set)
        return false;
    XmiSource *decoded = archive->state =
        xmi_lzw_source(archive->source, header->size, header->method,
                       header->is_library || !xmi_dcb_is_fixed(&header->dcb));
    archive->free_state = (GDestroyNotify)xmi_source_free;
    data_set->layout.source = decoded;
    data_set->layout.dcb = header->dcb;
    GError *fault = NULL;
    uint64_t position = 0;
    if ((header->is_library ? xmi_terse_library_read : read_sequential)(data_set, &position,
                                                                        &fault) &&
        check_end(archive->source, xmi_lzw_end(decoded), &fault))
        return true;
    g_clear_pointer(&data_set->body, xmi_body_free);
    g_autofree char *where = describe_last(data_set);
    uint64_t offset = xmi_error_is_damage(fault) ? xmi_lzw_locate(decoded, position) : 0;
    /* A wrong code spoils what follows it, and may be noticed only much later. */
    if (fault->code != XMI_ERROR_TRUNCATED)
        xmi_data_set_lose(data_set, 0);
    return xmi_archive_note(archive, &fault, offset, where, error);
}

/* Such a file has no records, so it is what it holds, like a gzip file. */
static bool read_native(XmiArchive *archive, const XmiTerseHeader *header, GError **error)
{
    g_autoptr(XmiSource) content =
        xmi_lzw_source(archive->source, header->size, header->method, false);
    g_autoptr(GError) fault = NULL;
    if (xmi_decoded_finish(content, &fault))
        return xmi_archive_unwrap(archive, g_steal_pointer(&content), error);
    if (!xmi_error_is_damage(fault))
        return xmi_fail_copy(error, fault);
    return xmi_fail(error, (XmiErrorCode)fault->code,
                    "%s at byte %" G_GUINT64_FORMAT "; get a new copy", fault->message,
                    xmi_lzw_locate(content, content->size));
}

bool xmi_terse_read(XmiArchive *archive, GError **error)
{
    uint8_t bytes[XMI_TERSE_HEADER_SIZE];
    XmiSpan head = xmi_span(bytes, (size_t)MIN(sizeof bytes, archive->source->size));
    XmiTerseHeader header;
    if (!xmi_source_read(archive->source, 0, bytes, head.size, error))
        return false;
    if (!xmi_terse_header_parse(head, &header))
        return xmi_fail_changed(error);
    XmiHeader *facts = xmi_header_new("TERSE", xmi_span_slice(head, 0, header.size));
    xmi_header_add_text(facts, "terse.method",
                        header.method == XMI_LZW_TERSE_PACK ? "PACK" : "SPACK");
    g_ptr_array_add(archive->headers, facts);
    return (header.is_native ? read_native : read_data_set)(archive, &header, error);
}
