#include "format/cms/file.h"

#include "format/ebcdic.h"

enum {
    EBCDIC_F = 0xC6,
    EBCDIC_V = 0xE5,
    FIRST_YEAR = 60 /* some writers do not tell the century */
};

static uint8_t digits_at(uint64_t date, unsigned index)
{
    unsigned pair = date >> 8 * (XMI_CMS_DATE_SIZE - 1 - index) & 0xFF;
    return pair >> 4 > 9 || (pair & 0x0F) > 9 ? UINT8_MAX : (uint8_t)((pair >> 4) * 10 + pair % 16);
}

/* Like ISPF's, a CMS time has no zone. */
static int64_t time_of(const XmiCmsFile *file, int64_t otherwise)
{
    unsigned year = digits_at(file->date, 0);
    XmiCivilTime time = {
        (uint16_t)(year + (file->is_after_1999 || year < FIRST_YEAR ? 2000 : 1900)),
        digits_at(file->date, 1),
        digits_at(file->date, 2),
        digits_at(file->date, 3),
        digits_at(file->date, 4),
        digits_at(file->date, 5)};
    return xmi_civil_is_valid(time) ? xmi_civil_to_unix(time) : otherwise;
}

bool xmi_cms_file_check(const XmiCmsFile *file, GError **error)
{
    return ((file->recfm == EBCDIC_V || (file->recfm == EBCDIC_F && file->lrecl > 0)) &&
            file->lrecl <= XMI_MAX_RECORD) ||
           xmi_fail(error, XMI_ERROR_DAMAGED, "a file has an impossible record format");
}

XmiDataSet *xmi_cms_file_add(XmiArchive *archive, const XmiCmsFile *file, XmiHeader *header,
                             GError **error)
{
    XmiDataSet *data_set = xmi_archive_add_data_set(archive, error);
    if (!data_set) {
        xmi_header_free(header);
        return NULL;
    }
    GByteArray *name = g_byte_array_new();
    xmi_append(name, xmi_span_trim(file->name, XMI_EBCDIC_BLANK));
    xmi_append_number(name, 1, XMI_EBCDIC_DOT);
    xmi_append(name, xmi_span_trim(file->type, XMI_EBCDIC_BLANK));
    data_set->name = g_byte_array_free_to_bytes(name);
    data_set->time = time_of(file, archive->time);
    xmi_header_add_ebcdic(header, "cms.filemode", xmi_span_trim(file->mode, XMI_EBCDIC_BLANK));
    g_ptr_array_add(data_set->headers, header);

    XmiLayout *layout = &data_set->layout;
    layout->is_cms = true;
    layout->dcb = file->recfm == EBCDIC_F ? (XmiDcb){XMI_RECFM_F, file->lrecl, 0}
                                          : (XmiDcb){XMI_RECFM_V, file->lrecl + XMI_WORD_SIZE, 0};
    layout->framing.length = file->lrecl;
    return data_set;
}

void xmi_cms_file_set_source(XmiArchive *archive, XmiDataSet *data_set, XmiSource *decoded)
{
    if (!archive->state) {
        archive->state = g_ptr_array_new_with_free_func((GDestroyNotify)xmi_source_free);
        archive->free_state = (GDestroyNotify)g_ptr_array_unref;
    }
    g_ptr_array_add(archive->state, decoded);
    data_set->layout.source = decoded;
}
