/* A VMARC archive: CMS files one after another, each starting on a new card. It has no directory,
 * so only decoding a file finds the next. */
#include "format/cms/file.h"
#include "format/ebcdic.h"
#include "format/lzw/stream.h"
#include "io/window.h"

enum {
    NAME_AT = 10,
    EXTENSION_SIZE = 12,
    MAX_ZEROS = 3 * XMI_CARD_SIZE, /* VMARC fills one card, and a transfer may add 128 bytes */
    SMALLEST_BLOCK = 512,          /* of a CMS disk */
    LARGEST_BLOCK = 4096,

    IS_S2 = 0x80,
    IS_STORED = 0x40,
    IS_AFTER_1999 = 0x20,
    IS_EXTENDED = 0x01
};

typedef struct {
    XmiArchive *archive;
    XmiWindow window;
    GError *fault;
    uint64_t position; /* of the fault, or after the last file */
} Reading;

static uint64_t next_card(uint64_t offset)
{
    return (offset + XMI_CARD_SIZE - 1) / XMI_CARD_SIZE * XMI_CARD_SIZE;
}

static bool get_card(Reading *self, uint64_t offset, XmiSpan *card, GError **error)
{
    bool is_read = xmi_window_get(&self->window, offset, XMI_CARD_SIZE, card, error);
    *card = is_read ? xmi_span_slice(*card, 0, XMI_CARD_SIZE) : (XmiSpan){0};
    return is_read;
}

/* Adds the file whose header is at the position, which then moves to its data. */
static XmiDataSet *take_header(Reading *self, uint8_t *flags)
{
    XmiSpan card;
    XmiCmsFile file;
    if (!get_card(self, self->position, &card, &self->fault))
        return NULL;
    XmiCursor cursor = xmi_cursor(card, NAME_AT);
    file.name = xmi_cursor_take(&cursor, XMI_CMS_NAME_SIZE);
    file.type = xmi_cursor_take(&cursor, XMI_CMS_NAME_SIZE);
    file.mode = xmi_cursor_take(&cursor, XMI_CMS_MODE_SIZE);
    file.lrecl = xmi_cursor_u16(&cursor);
    file.date = xmi_cursor_number(&cursor, XMI_CMS_DATE_SIZE);
    file.recfm = xmi_cursor_u8(&cursor);
    *flags = xmi_cursor_u8(&cursor);
    file.is_after_1999 = *flags & IS_AFTER_1999;
    if (*flags & IS_EXTENDED)
        file.lrecl = (uint32_t)xmi_span_number(xmi_cursor_take(&cursor, EXTENSION_SIZE), 0, 4);
    if (cursor.overrun) {
        xmi_fail(&self->fault, XMI_ERROR_TRUNCATED, "truncated");
        return NULL;
    }
    XmiHeader *header = xmi_header_new(":CFF", xmi_span_slice(card, 0, cursor.at));
    xmi_header_add_text(header, "vmarc.method",
                        *flags & IS_STORED ? "ASIS"
                        : *flags & IS_S2   ? "S2"
                                           : "LZW");
    XmiDataSet *data_set = xmi_cms_file_add(self->archive, &file, header, &self->fault);
    if (data_set && xmi_cms_file_check(&file, &self->fault))
        self->position += cursor.at;
    return data_set;
}

static bool read_stored(Reading *self, XmiDataSet *data_set)
{
    data_set->layout.framing.kind = XMI_FRAMED_COUNTED;
    return xmi_body_scan_framed(&data_set->layout, self->position, &data_set->body, &self->position,
                                &self->fault);
}

static bool read_packed(Reading *self, XmiDataSet *data_set, XmiLzwMethod method)
{
    XmiLayout *layout = &data_set->layout;
    bool is_fixed = xmi_dcb_is_fixed(&layout->dcb);
    XmiSource *decoded = xmi_lzw_source(self->archive->source, self->position, method, !is_fixed);
    uint64_t position = 0;
    xmi_cms_file_set_source(self->archive, data_set, decoded);
    layout->framing.may_end_short = true; /* vma does not pad a binary file */
    layout->framing.kind = is_fixed ? XMI_FRAMED_FIXED : XMI_FRAMED_MARKED;
    bool is_whole = xmi_body_scan_framed(layout, 0, &data_set->body, &position, &self->fault);
    self->position = is_whole ? xmi_lzw_end(decoded) : xmi_lzw_locate(decoded, position);
    return is_whole;
}

static bool is_padding(XmiSpan bytes)
{
    return xmi_span_trim(xmi_span_trim(bytes, XMI_EBCDIC_BLANK), 0).size == 0;
}

/* A data set that holds the archive may have filled up its last record too, or a disk its block. */
static size_t most_zeros(const XmiArchive *archive)
{
    const XmiDcb *dcb = archive->hints.holder ? &archive->hints.holder->layout->dcb : NULL;
    size_t in_record = dcb && xmi_dcb_is_fixed(dcb) ? dcb->lrecl : 0;
    size_t in_block = archive->source->size % SMALLEST_BLOCK == 0 ? LARGEST_BLOCK : 0;
    return MAX_ZEROS + MAX(in_record, in_block);
}

/* Damage can look like the end of a file, so that counts only if padding and a header follow, or
 * padding alone. A cut may leave only part of the header. Zeros that replace the rest of a file
 * read as its end, and bytes lost from the last file show only in a short card. */
static bool pass_padding(Reading *self)
{
    uint64_t end = self->position;
    size_t zeros = 0;
    if (next_card(end) > self->archive->source->size) {
        self->position = self->archive->source->size;
        return xmi_fail(&self->fault, XMI_ERROR_TRUNCATED, "truncated");
    }
    for (XmiSpan card; self->position < self->archive->source->size; self->position += card.size) {
        size_t within = self->position % XMI_CARD_SIZE;
        if (!get_card(self, self->position, &card, &self->fault))
            return false;
        card = xmi_span_slice(card, 0, XMI_CARD_SIZE - within);
        if (within == 0 && (xmi_vmarc_matches(card) || (card.size < NAME_AT && !is_padding(card))))
            return true;
        if (!is_padding(card))
            return xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "no header follows the end of a file");
        zeros += card.size - xmi_span_trim(card, 0).size;
        if (zeros > most_zeros(self->archive)) {
            self->position = end;
            return xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "zeros have replaced the data");
        }
    }
    return true;
}

static bool read_records(Reading *self, XmiDataSet *data_set, uint8_t flags)
{
    return flags & IS_STORED
               ? read_stored(self, data_set)
               : read_packed(self, data_set, flags & IS_S2 ? XMI_LZW_VMARC_S2 : XMI_LZW_VMARC_LZW);
}

/* A damaged file may seem to run on over later ones, so the search starts just after its header.
 * What is read twice is paid for. */
static bool find_header(Reading *self, uint64_t after, GError **error)
{
    if (!xmi_source_charge(self->archive->source, self->position - after, error))
        return false;
    XmiSpan card = {0};
    for (self->position = next_card(after + 1); get_card(self, self->position, &card, error);
         self->position += XMI_CARD_SIZE)
        if (card.size == 0 || xmi_vmarc_matches(card))
            return true;
    return false;
}

static bool read_file(Reading *self, GError **error)
{
    uint64_t start = self->position;
    uint8_t flags = 0;
    XmiDataSet *data_set = take_header(self, &flags);
    if (!self->fault && read_records(self, data_set, flags) && pass_padding(self))
        return true;
    g_autofree char *where = data_set ? xmi_data_set_describe(data_set) : NULL;
    if (data_set)
        g_clear_pointer(&data_set->body, xmi_body_free);
    return xmi_archive_note(self->archive, &self->fault, self->position, where, error) &&
           find_header(self, start, error);
}

bool xmi_vmarc_read(XmiArchive *archive, GError **error)
{
    Reading self = {.archive = archive, .window = xmi_window(archive->source, XMI_NO_HINT)};
    bool is_read = true;
    while (is_read && self.position < archive->source->size)
        is_read = read_file(&self, error);
    xmi_window_clear(&self.window);
    return is_read;
}
