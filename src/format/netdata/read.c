/* The NETDATA envelope: transmissions, the files that they describe, and each file's data. */
#include "format/iebcopy/read.h"
#include "format/ebcdic.h"
#include "format/netdata/control_records.h"
#include "format/netdata/segments.h"
#include "io/window.h"

enum {
    MAX_CARDS_SIZE = 32 * 1024, /* before a transmission */
    LINE_END_SAMPLE = 4 << 20,
    /* Even plain EBCDIC text has an X'0A' every so often, in a length or an address. */
    LONGEST_WITHOUT_LF = 256 * 1024
};

typedef struct {
    XmiArchive *archive;
    XmiIterator *iterator;
    XmiTransmission *transmission;
    int64_t time;
    guint first;       /* the index of this transmission's first data set */
    guint next_data;   /* that of the one whose data comes next */
    GHashTable *files; /* data sets by ordinal */
    bool has_more;     /* the source has not ended in damage */
    bool is_closed;    /* INMR06 has been read */
    bool is_unsure;    /* a record was lost that may have been a control record */
    uint64_t unsure_from;
    GError *fault;
} Reading;

static XmiDataSet *data_set_at(const Reading *self, guint index)
{
    return self->archive->data_sets->pdata[index];
}

static void become_unsure(Reading *self, uint64_t offset)
{
    self->unsure_from = self->is_unsure ? MIN(self->unsure_from, offset) : offset;
    self->is_unsure = true;
}

static bool note_fault(Reading *self, const XmiDataSet *data_set, GError **error)
{
    g_autofree char *where = data_set ? xmi_data_set_describe(data_set) : NULL;
    become_unsure(self, self->iterator->position);
    if (!xmi_archive_note(self->archive, &self->fault, self->iterator->position, where, error))
        return false;
    self->has_more = xmi_iterator_recover(self->iterator);
    return true;
}

static bool pass_data(Reading *self, const XmiDataSet *data_set, GError **error)
{
    XmiSpan record;
    for (XmiStep step; self->has_more && (step = xmi_iterator_next(self->iterator, &record,
                                                                   &self->fault)) != XMI_STEP_END;)
        if (step == XMI_STEP_FAIL && !note_fault(self, data_set, error))
            return false;
    return true;
}

/* xmi.sent_lrecl also tells --create that an extracted xmi.lrecl counts the RDW. */
static void take_dcb(XmiDataSet *data_set, XmiHeader *control)
{
    data_set->layout.dcb = xmi_control_dcb(control);
    if (xmi_dcb_is_variable(&data_set->layout.dcb) && !xmi_control_has(control, XMI_INMFFM) &&
        xmi_control_number(control, XMI_INMDSORG) != XMI_DSORG_PO)
        xmi_header_add_number(control, "xmi.sent_lrecl", xmi_control_number(control, XMI_INMLRECL));
}

static bool take_descriptor(Reading *self, XmiHeader *taken, GError **error)
{
    g_autoptr(XmiHeader) control = taken;
    void *ordinal = GUINT_TO_POINTER(xmi_control_ordinal(control));
    XmiDataSet *data_set = g_hash_table_lookup(self->files, ordinal);
    if (!data_set) {
        data_set = xmi_archive_add_data_set(self->archive, error);
        if (!data_set)
            return false;
        g_hash_table_insert(self->files, ordinal, data_set);
        data_set->is_transmitted = true;
        data_set->time = self->time;
        data_set->transmission = self->archive->transmissions->len - 1;
        data_set->layout.carrier = xmi_segments_iterator;
        take_dcb(data_set, control);
    }
    if (!data_set->name)
        data_set->name = xmi_control_name(control);
    data_set->is_message |= xmi_control_has(control, XMI_INMTERM);
    g_ptr_array_add(data_set->headers, g_steal_pointer(&control));
    return true;
}

/* Returns whether the data is an unload. Data that some other utility has made stays as it is. */
static bool weigh_utilities(XmiDataSet *data_set)
{
    bool is_unload = false;
    for (guint i = 0; i < data_set->headers->len && !data_set->opaque_because; i++) {
        const XmiHeader *control = data_set->headers->pdata[i];
        g_autofree char *utility = xmi_ebcdic_decode(xmi_control_value(control, XMI_INMUTILN));
        if (g_str_equal(utility, "IEBCOPY"))
            is_unload = true;
        else if (g_str_equal(utility, "AMSCIPHR"))
            data_set->opaque_because = g_strdup("it was enciphered with AMSCIPHR");
        else if (*utility != '\0' && !g_str_equal(utility, "INMCOPY"))
            data_set->opaque_because =
                g_strdup_printf("it was unloaded by %s, which xmifs cannot undo", utility);
    }
    return is_unload && !data_set->opaque_because;
}

static bool read_sequential(Reading *self, XmiDataSet *data_set, GError **error)
{
    if (xmi_body_scan(&data_set->layout, self->iterator, &data_set->body, &self->fault))
        return true;
    g_clear_pointer(&data_set->body, xmi_body_free);
    return note_fault(self, data_set, error) && pass_data(self, data_set, error);
}

static bool read_partitioned(Reading *self, XmiDataSet *data_set, GError **error)
{
    XmiMark start = self->iterator->mark;
    XmiSpan copyr1;
    XmiStep step = xmi_iterator_next(self->iterator, &copyr1, &self->fault);
    if (step == XMI_STEP_FAIL)
        return note_fault(self, data_set, error) && pass_data(self, data_set, error);
    if (step == XMI_STEP_END || !xmi_unload_starts(copyr1)) {
        xmi_archive_note_text(self->archive, XMI_ERROR_DAMAGED, start.offset, NULL,
                              "an IEBCOPY unload lacks its first record");
        return pass_data(self, data_set, error);
    }
    size_t damage_before = self->archive->damage_count;
    unsigned leaps_before = self->iterator->leaps;
    if (!xmi_unload_read(self->archive, data_set, copyr1, self->iterator, &self->has_more, error))
        return false;
    if (self->iterator->leaps > leaps_before)
        become_unsure(self,
                      damage_before < self->archive->damage->len
                          ? g_array_index(self->archive->damage, XmiDamage, damage_before).offset
                          : start.offset);
    return true;
}

static bool read_data(Reading *self, XmiHeader *taken, GError **error)
{
    g_autoptr(XmiHeader) control = taken;
    if (self->next_data++ >= self->archive->data_sets->len) {
        xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "there is data that no INMR02 describes");
        return note_fault(self, NULL, error) && pass_data(self, NULL, error);
    }
    XmiDataSet *data_set = data_set_at(self, self->next_data - 1);
    bool is_unload = weigh_utilities(data_set);
    g_ptr_array_add(data_set->headers, g_steal_pointer(&control));
    data_set->start = self->iterator->mark.offset;
    bool is_read = (is_unload ? read_partitioned : read_sequential)(self, data_set, error);
    data_set->end = self->iterator->mark.offset;
    return is_read;
}

static void take_header(Reading *self, XmiHeader *control)
{
    if (xmi_control_type(control) == XMI_INMR01_HEADER && xmi_control_time(control, &self->time) &&
        self->archive->transmissions->len == 1)
        self->archive->time = self->time;
    g_ptr_array_add(self->archive->headers, control);
    g_ptr_array_add(self->transmission->headers, control);
    if (self->archive->data_sets->len == self->first)
        self->transmission->early_count++;
}

/* Only a sound control record shows that a sequential data set was seen to its end. */
static bool lose_control(Reading *self, uint64_t offset, bool is_stray_data, GError **error)
{
    if (self->next_data > self->first && self->next_data <= self->archive->data_sets->len) {
        XmiDataSet *last = data_set_at(self, self->next_data - 1);
        if ((last->end == offset || is_stray_data) &&
            !g_error_matches(self->fault, XMI_ERROR, XMI_ERROR_TRUNCATED))
            g_clear_pointer(&last->body, xmi_body_free);
    }
    return note_fault(self, NULL, error) && pass_data(self, NULL, error);
}

static bool read_control(Reading *self, GError **error)
{
    uint64_t offset = self->iterator->mark.offset;
    g_autoptr(XmiHeader) control = NULL;
    XmiSpan record;
    XmiStep step = xmi_segments_control(self->iterator, &record, &self->fault);
    if (step == XMI_STEP_END)
        xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "there is data outside any file");
    if (step == XMI_STEP_ITEM)
        control = xmi_control_parse(record, &self->fault);
    if (!control)
        return lose_control(self, offset, step == XMI_STEP_END, error);
    if (!xmi_source_charge(self->archive->source, (control->facts->len + 2ULL) * XMI_COST_FACT,
                           error))
        return false;

    switch (xmi_control_type(control)) {
    case XMI_INMR02_DESCRIPTOR:
        return take_descriptor(self, g_steal_pointer(&control), error);
    case XMI_INMR03_DATA:
        return read_data(self, g_steal_pointer(&control), error);
    case XMI_INMR06_TRAILER:
        self->is_closed = true;
        return true;
    case XMI_INMR01_HEADER:
        if (offset == self->transmission->start)
            break;
        xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "a transmission starts inside another");
        self->iterator->mark.offset = offset;
        self->is_closed = true;
        return xmi_archive_note(self->archive, &self->fault, offset, NULL, error);
    default:
        break;
    }
    take_header(self, g_steal_pointer(&control));
    return true;
}

static bool is_acknowledgement(const XmiTransmission *transmission)
{
    for (guint i = 0; i < transmission->headers->len; i++)
        if (xmi_control_type(transmission->headers->pdata[i]) == XMI_INMR07_NOTIFICATION)
            return true;
    return false;
}

static uint64_t stated_count(const XmiTransmission *transmission)
{
    const XmiHeader *first =
        transmission->headers->len > 0 ? transmission->headers->pdata[0] : NULL;
    return first && xmi_control_has(first, XMI_INMNUMF) ? xmi_control_number(first, XMI_INMNUMF)
                                                        : 1;
}

/* Data is matched to its description by counting. If the count is off, data after a lost record
 * may belong to another data set. One fault can hide both an INMR02 and an INMR03, which only the
 * count in INMR01 shows. */
static void check_count(Reading *self, size_t damage_before)
{
    XmiArchive *archive = self->archive;
    if (is_acknowledgement(self->transmission) && self->next_data == self->first) {
        for (guint i = self->first; i < archive->data_sets->len; i++)
            for (GPtrArray *headers = data_set_at(self, i)->headers; headers->len > 0;)
                g_ptr_array_add(archive->headers, g_ptr_array_steal_index_fast(headers, 0));
        g_ptr_array_set_size(archive->data_sets, (gint)self->first);
    }
    if (self->next_data == archive->data_sets->len &&
        (!self->is_unsure || self->next_data - self->first == stated_count(self->transmission)))
        return;
    if (archive->damage_count == damage_before) {
        g_autofree char *subject = xmi_data_set_describe(data_set_at(self, self->next_data));
        g_autofree char *what = g_strdup_printf("the transmission ends without %s", subject);
        xmi_archive_note_text(archive, XMI_ERROR_DAMAGED, self->iterator->position, NULL, what);
    }
    for (guint i = self->first; self->is_unsure && i < archive->data_sets->len; i++)
        xmi_data_set_lose(data_set_at(self, i), self->unsure_from);
}

static bool read_transmission(XmiArchive *archive, XmiIterator *iterator, uint64_t *offset,
                              GError **error)
{
    XmiTransmission added = {.start = *offset, .headers = g_ptr_array_new()};
    g_array_append_val(archive->transmissions, added);
    iterator->mark.offset = *offset;
    g_autoptr(GHashTable) files = g_hash_table_new(NULL, NULL);
    size_t damage_before = archive->damage_count;
    Reading self = {.archive = archive,
                    .iterator = iterator,
                    .transmission = &g_array_index(archive->transmissions, XmiTransmission,
                                                   archive->transmissions->len - 1),
                    .time = archive->time,
                    .first = archive->data_sets->len,
                    .next_data = archive->data_sets->len,
                    .files = files,
                    .has_more = true};
    while (self.has_more && !self.is_closed)
        if (!read_control(&self, error))
            return false;
    check_count(&self, damage_before);
    self.transmission->has_data_sets = archive->data_sets->len > self.first;
    *offset = self.transmission->end = iterator->mark.offset;
    return xmi_source_charge(archive->source, XMI_COST_DATA_SET, error);
}

static const char *likely_cause(XmiSource *source)
{
    g_auto(XmiWindow) window = xmi_window(source, XMI_NO_HINT);
    uint64_t at = 0, line_feeds = 0, returns = 0, pairs = 0;
    uint8_t previous = 0;
    for (XmiSpan bytes;
         at < MIN(source->size, LINE_END_SAMPLE) && xmi_window_get(&window, at, 1, &bytes, NULL);
         at += bytes.size) {
        for (size_t i = 0; i < bytes.size; previous = bytes.data[i++]) {
            line_feeds += bytes.data[i] == '\n';
            returns += bytes.data[i] == '\r';
            pairs += bytes.data[i] == '\n' && previous == '\r';
        }
    }
    if (line_feeds > 0 && pairs == line_feeds)
        return "bytes were added by line-end conversion (every LF has a CR); transfer it again in "
               "binary";
    if (at > LONGEST_WITHOUT_LF && (line_feeds == 0 || returns == 0))
        return "bytes were lost to line-end conversion (no LF or no CR is left); transfer it again "
               "in binary";
    if (source->size % XMI_CARD_SIZE != 0)
        return "bytes were lost or added on the way, as by line-end conversion; transfer it again "
               "in binary";
    return "bytes were overwritten, lost or added on the way; get a new copy";
}

/* The rest of a last card may be anything, even an echo of the records before it. */
static void note_headless(XmiArchive *archive, uint64_t offset, XmiSpan skipped)
{
    ssize_t data = xmi_segments_find(skipped, "INMR03");
    if (data >= XMI_CARD_SIZE)
        xmi_archive_note_text(archive, XMI_ERROR_DAMAGED, offset + (uint64_t)data, NULL,
                              "a further transmission has lost its start; its data begins");
}

bool xmi_netdata_read(XmiArchive *archive, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(archive->source, XMI_NO_HINT);
    g_autoptr(XmiIterator) iterator = xmi_segments_iterator(archive->source, 0, XMI_NO_HINT);
    for (uint64_t offset = 0; offset < archive->source->size;) {
        XmiSpan bytes;
        if (!xmi_window_get(&window, offset, MAX_CARDS_SIZE, &bytes, error))
            return false;
        ssize_t header = xmi_segments_find(xmi_span_slice(bytes, 0, XMI_CARD_SIZE * 2), "INMR01");
        if (header < 0)
            header = xmi_segments_find(xmi_span_slice(bytes, 0, MAX_CARDS_SIZE), "INMR01");
        note_headless(archive, offset,
                      xmi_span_slice(bytes, 0, header < 0 ? MAX_CARDS_SIZE : (size_t)header));
        if (header < 0) {
            offset += MAX_CARDS_SIZE - XMI_CARD_SIZE;
            continue;
        }
        offset += (uint64_t)header;
        if (!read_transmission(archive, iterator, &offset, error))
            return false;
    }
    if (archive->damage_count > 0)
        archive->advice = likely_cause(archive->source);
    return true;
}
