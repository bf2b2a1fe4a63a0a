/* A tape file that TAPE DUMP or VMFPLC2 wrote: CMS files, each some blocks of data and one that
 * describes them. Only its count of records tells where a file ends; the rest is stale. */
#include "format/cms/blocks.h"
#include "format/cms/data.h"
#include "format/cms/file.h"

enum {
    IS_AFTER_1999 = 0x08,
    SHORT_DATE_SIZE = 4
};

/* Where a description has its fields, counted from after the prefix. */
typedef struct {
    const char *title;
    uint8_t name, mode, count, recfm, lrecl, year, short_date, long_count, date;
} Fields;

static const Fields plc_fields = {"PLCH", 0, 24, 26, 30, 32, 38, 16, 56, 62};
static const Fields dump_fields = {"CMSN", 64, 80, 6, 10, 12, 18, 20, 32, 38};

typedef struct {
    XmiArchive *archive;
    XmiIterator *items;
    uint64_t offset; /* of the latest block, among the bytes of all */
    GError *fault;

    XmiCmsBlockKind expected; /* the kind of data that goes on with this file */
    XmiCmsBlocks data;        /* since the last description */
    uint64_t data_offset;
    size_t most;           /* that its next block may have */
    XmiDataSet *described; /* waits for its data */
    bool is_spoilt;        /* a block that is not its own has come among the data */
} Reading;

static bool note(Reading *self, uint64_t offset, const XmiDataSet *data_set, GError **error)
{
    g_autofree char *where = data_set ? xmi_data_set_describe(data_set) : NULL;
    return xmi_archive_note(self->archive, &self->fault, offset, where, error);
}

/* The longer forms of the count and the date may be stale bytes, unless the dates agree. */
static uint32_t parse_description(XmiSpan bytes, const Fields *at, XmiCmsFile *file)
{
    uint64_t year = xmi_span_number(bytes, at->year, 2);
    uint64_t minute = ((year >> 4 & 0xF0) | (year & 0x0F)) << 8 * SHORT_DATE_SIZE |
                      xmi_span_number(bytes, at->short_date, SHORT_DATE_SIZE);
    uint64_t date = xmi_span_number(bytes, at->date, XMI_CMS_DATE_SIZE);
    uint32_t count = (uint32_t)xmi_span_number(bytes, at->count, 2);
    uint32_t long_count = (uint32_t)xmi_span_number(bytes, at->long_count, 4);
    bool is_long = date >> 8 == minute;
    *file = (XmiCmsFile){
        .name = xmi_span_slice(bytes, at->name, XMI_CMS_NAME_SIZE),
        .type = xmi_span_slice(bytes, at->name + (size_t)XMI_CMS_NAME_SIZE, XMI_CMS_NAME_SIZE),
        .mode = xmi_span_slice(bytes, at->mode, XMI_CMS_MODE_SIZE),
        .recfm = (uint8_t)xmi_span_number(bytes, at->recfm, 1),
        .lrecl = (uint32_t)xmi_span_number(bytes, at->lrecl, 4),
        .date = is_long ? date : minute << 8,
        .is_after_1999 = xmi_span_number(bytes, at->recfm + 1U, 1) & IS_AFTER_1999};
    return is_long && long_count > 0 ? long_count : count;
}

static bool describe(Reading *self, XmiSpan block, const Fields *fields, GError **error)
{
    XmiCmsFile file;
    uint32_t count =
        parse_description(xmi_span_slice(block, XMI_CMS_PREFIX_SIZE, SIZE_MAX), fields, &file);
    XmiDataSet *data_set = self->described =
        xmi_cms_file_add(self->archive, &file, xmi_header_new(fields->title, (XmiSpan){0}), error);
    if (!data_set)
        return false;
    XmiLayout *layout = &data_set->layout;
    layout->framing.kind = xmi_dcb_is_fixed(&layout->dcb) ? XMI_FRAMED_FIXED : XMI_FRAMED_COUNTED;
    layout->framing.count = count;
    if (xmi_cms_file_check(&file, &self->fault))
        return true;
    self->is_spoilt = true;
    return note(self, self->offset, data_set, error);
}

static bool read_records(Reading *self, XmiDataSet *data_set)
{
    XmiLayout *layout = &data_set->layout;
    uint64_t position;
    if (layout->framing.count == 0) {
        data_set->body = g_new0(XmiBody, 1);
        data_set->body->layout = layout;
        return self->data.count == 0 ||
               xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "a file has data, but counts no records");
    }
    xmi_cms_file_set_source(self->archive, data_set,
                            xmi_cms_data_source(self->archive->hints.holder->layout, self->data));
    return xmi_body_scan_framed(layout, 0, &data_set->body, &position, &self->fault) &&
           (data_set->body->records == layout->framing.count ||
            xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "a file has too few records"));
}

/* Puts the description and the data together. */
static bool end_file(Reading *self, GError **error)
{
    XmiDataSet *data_set = g_steal_pointer(&self->described);
    uint64_t offset = self->data.count > 0 ? self->data_offset : self->offset;
    if (!self->is_spoilt && !data_set && self->data.count > 0)
        xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "no block describes the data");
    if (!self->is_spoilt && data_set && !read_records(self, data_set))
        g_clear_pointer(&data_set->body, xmi_body_free);
    self->data.count = 0;
    self->is_spoilt = false;
    return !self->fault || note(self, offset, data_set, error);
}

/* Only a file's last block may be short, which shows where a description has been lost. */
static bool take_data(Reading *self, XmiCmsBlockKind kind, size_t size, XmiMark mark,
                      GError **error)
{
    bool goes_on = kind == self->expected && (self->data.count == 0 || size <= self->most);
    if (!goes_on && !end_file(self, error))
        return false;
    self->expected = kind;
    self->most = self->data.count == 0 || size == self->most ? size : 0;
    if (self->data.count++ == 0) {
        self->data.start = mark;
        self->data_offset = self->offset;
    }
    self->data.reach = xmi_iterator_carrier(self->items)->mark.offset;
    return true;
}

static bool take_block(Reading *self, XmiSpan block, XmiMark mark, GError **error)
{
    XmiCmsBlockKind kind = xmi_cms_block_kind(block);
    switch (kind) {
    case XMI_CMS_BLOCK_PLC_HEADER:
        self->expected = XMI_CMS_BLOCK_PLC_DATA;
        return end_file(self, error) && describe(self, block, &plc_fields, error);
    case XMI_CMS_BLOCK_DUMP_TRAILER:
        if (self->expected != XMI_CMS_BLOCK_DUMP_DATA && !end_file(self, error))
            return false;
        return describe(self, block, &dump_fields, error) && end_file(self, error);
    case XMI_CMS_BLOCK_OTHER:
        xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "a block is not one of a CMS dump");
        self->is_spoilt = true;
        return note(self, self->offset, self->described, error);
    default:
        return take_data(self, kind, block.size, mark, error);
    }
}

bool xmi_cms_read(XmiArchive *archive, GError **error)
{
    const XmiBody *holder = archive->hints.holder;
    if (!holder)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is a CMS dump without the lengths of its blocks; open the tape image that "
                        "it came from");
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(holder);
    Reading self = {.archive = archive, .items = xmi_reader_items(reader)};
    for (XmiSpan block; self.offset < holder->bytes; self.offset += block.size) {
        XmiMark mark = self.items->mark;
        XmiStep step = xmi_iterator_next(self.items, &block, error);
        if (step != XMI_STEP_ITEM)
            return step == XMI_STEP_END && xmi_fail_changed(error);
        if (!take_block(&self, block, mark, error))
            return false;
    }
    return end_file(&self, error);
}
