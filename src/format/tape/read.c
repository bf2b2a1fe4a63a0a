/* A tape: files between tape marks, which labels may group into data sets. */
#include <inttypes.h>

#include "format/iebcopy/read.h"
#include "format/stated.h"
#include "format/tape/ansi.h"
#include "format/tape/aws.h"
#include "format/tape/labels.h"
#include "format/tape/unlabelled.h"

typedef struct {
    XmiArchive *archive;
    XmiIterator *iterator;
    GError *fault;
    bool is_labelled;
    unsigned file_number;

    GPtrArray *labels;    /* header labels that wait for their data */
    XmiDataSet *open;     /* the data set that waits for its trailer */
    uint64_t blocks;      /* how many it had */
    size_t damage_before; /* the count of damage when it began */
    bool has_leapt;       /* part of the tape was skipped in it */
} Reading;

static bool note_fault(Reading *self, const XmiDataSet *data_set, GError **error)
{
    g_autofree char *where = data_set ? xmi_data_set_describe(data_set) : NULL;
    return xmi_archive_note(self->archive, &self->fault, self->iterator->position, where, error);
}

/* After a failure, reads on to the end of the tape file. */
static bool abandon_file(Reading *self, const XmiDataSet *data_set, GError **error)
{
    for (XmiStep step = XMI_STEP_FAIL; step != XMI_STEP_END;) {
        XmiSpan block;
        if (step == XMI_STEP_FAIL) {
            bool is_at_end = g_error_matches(self->fault, XMI_ERROR, XMI_ERROR_INCOMPLETE);
            if (!note_fault(self, data_set, error))
                return false;
            if (is_at_end || !xmi_iterator_recover(self->iterator))
                break;
        }
        step = xmi_iterator_next(self->iterator, &block, &self->fault);
    }
    return true;
}

/* Nothing shows that the data after the first fault is still this data set's. */
static void doubt_open(Reading *self)
{
    const GArray *damage = self->archive->damage;
    xmi_data_set_lose(self->open, self->damage_before < damage->len
                                      ? g_array_index(damage, XmiDamage, self->damage_before).offset
                                      : 0);
}

static void close_without_trailer(Reading *self)
{
    if (!self->open)
        return;
    if (self->archive->damage_count == self->damage_before) {
        bool is_cut = xmi_aws_at_end(self->iterator);
        g_autofree char *where = xmi_data_set_describe(self->open);
        xmi_archive_note_text(self->archive, is_cut ? XMI_ERROR_TRUNCATED : XMI_ERROR_DAMAGED,
                              self->iterator->position, where,
                              is_cut ? "truncated" : "the trailer label is missing");
    }
    if (self->has_leapt)
        doubt_open(self);
    self->open = NULL;
}

static void close_with_trailer(Reading *self, const XmiHeader *trailer, uint64_t offset)
{
    XmiDataSet *data_set = self->open;
    const XmiHeader *hdr1 = xmi_labels_find(data_set->headers, "HDR1");
    uint64_t stated;
    if (self->has_leapt && !(hdr1 && xmi_labels_agree(hdr1, trailer)))
        doubt_open(self);
    if (g_str_equal(trailer->title, "EOV1")) {
        data_set->is_partial = true;
        xmi_archive_excuse(self->archive, self->damage_before, XMI_ERROR_INCOMPLETE);
    }
    if (self->archive->damage_count > self->damage_before) {
        g_clear_pointer(&data_set->body, xmi_body_free);
    } else if (!xmi_label_counts(trailer, self->blocks, &stated)) {
        g_autofree char *where = xmi_data_set_describe(data_set);
        g_autofree char *what =
            g_strdup_printf("the block count is %" PRIu64 ", but %" PRIu64 " in %s", self->blocks,
                            stated, trailer->title);
        xmi_archive_note_text(self->archive, XMI_ERROR_DAMAGED, offset, where, what);
        xmi_data_set_lose(data_set, 0);
    }
}

static bool is_titled(const XmiHeader *label, const char *one, const char *other)
{
    return g_str_has_prefix(label->title, one) || g_str_has_prefix(label->title, other);
}

/* `owner` is the data set whose trailer labels these may be. */
static void take_label(Reading *self, XmiHeader *label, XmiDataSet **owner)
{
    if (is_titled(label, "VOL", "UVL")) {
        g_ptr_array_add(self->archive->headers, label);
    } else if (is_titled(label, "HDR", "UHL")) {
        close_without_trailer(self);
        g_ptr_array_add(self->labels, label);
    } else {
        if (self->open && is_titled(label, "EOF1", "EOV1")) {
            close_with_trailer(self, label, self->iterator->position);
            *owner = g_steal_pointer(&self->open);
        }
        g_ptr_array_add(*owner ? (*owner)->headers : self->archive->headers, label);
    }
}

static bool read_labels(Reading *self, GError **error)
{
    XmiDataSet *owner = NULL;
    XmiSpan block;
    XmiStep step;
    self->is_labelled = true;
    while ((step = xmi_iterator_next(self->iterator, &block, &self->fault)) == XMI_STEP_ITEM) {
        XmiHeader *label = xmi_label_parse(block);
        if (!label) {
            xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "a block among the labels is no label");
            break;
        }
        take_label(self, label, &owner);
        if (!xmi_source_charge(self->archive->source, XMI_COST_DATA_SET, error))
            return false;
    }
    const XmiHeader *hdr1 = xmi_labels_find(self->labels, "HDR1");
    /* Without all of its labels, a data set's records cannot be told apart. */
    if (step != XMI_STEP_END || (hdr1 && xmi_label_is_dummy(hdr1)))
        g_ptr_array_set_size(self->labels, 0);
    return step == XMI_STEP_END || abandon_file(self, self->open, error);
}

static bool read_unload(Reading *self, XmiDataSet *data_set, GError **error)
{
    g_autoptr(XmiIterator) records = xmi_variable_iterator(self->iterator, XMI_LEVEL_TAPE_BLOCK,
                                                           self->iterator->mark, XMI_BLOCKING_IBM);
    XmiSpan copyr1;
    bool has_more;
    XmiStep step = xmi_iterator_next(records, &copyr1, &self->fault);
    if (step == XMI_STEP_FAIL)
        return abandon_file(self, data_set, error);
    data_set->layout.is_on_tape = true;
    return xmi_unload_read(self->archive, data_set, copyr1, records, &has_more, error);
}

static bool read_sequential(Reading *self, XmiDataSet *data_set, XmiSpan first, GError **error)
{
    XmiLayout *layout = &data_set->layout;
    const XmiDcb *stated = &self->archive->hints.dcb;
    if (xmi_stated_is_given(stated) && !xmi_labels_find(data_set->headers, "HDR2") &&
        !xmi_unlabelled_apply(data_set, stated, first, error))
        return false;
    g_autoptr(XmiIterator) ansi =
        layout->is_ascii ? xmi_ansi_iterator(self->iterator, layout) : NULL;
    layout->open = ansi ? xmi_ansi_open : NULL;
    bool is_whole =
        xmi_body_scan(layout, ansi ? ansi : self->iterator, &data_set->body, &self->fault);
    bool may_continue = g_error_matches(self->fault, XMI_ERROR, XMI_ERROR_INCOMPLETE);
    if (self->is_labelled ? xmi_aws_at_end(self->iterator) || !(is_whole || may_continue)
                          : !is_whole)
        g_clear_pointer(&data_set->body, xmi_body_free);
    return (is_whole || abandon_file(self, data_set, error)) &&
           (!data_set->is_stated || xmi_stated_widen(data_set, stated, error));
}

static XmiDataSet *start_data_set(Reading *self, GError **error)
{
    close_without_trailer(self);
    XmiDataSet *data_set = xmi_archive_add_data_set(self->archive, error);
    if (!data_set)
        return NULL;
    g_ptr_array_unref(data_set->headers);
    data_set->headers = self->labels;
    self->labels = xmi_headers_new();
    data_set->file_number = ++self->file_number;
    data_set->layout.carrier = xmi_aws_iterator;
    xmi_labels_apply(data_set);
    self->damage_before = self->archive->damage_count;
    return data_set;
}

static void count_blocks(XmiDataSet *data_set, uint64_t blocks)
{
    XmiHeader *count = xmi_header_new("data", (XmiSpan){0});
    xmi_header_add_number(count, "tape.sequence", data_set->file_number);
    xmi_header_add_number(count, "tape.blocks", blocks);
    g_ptr_array_add(data_set->headers, count);
}

/* `step` and `first` are what peeking at the file gave. */
static bool read_data(Reading *self, XmiStep step, XmiSpan first, GError **error)
{
    bool has_labels = self->labels->len > 0;
    uint64_t blocks_before = xmi_aws_count(self->iterator);
    unsigned leaps_before = self->iterator->leaps;
    XmiDataSet *data_set = start_data_set(self, error);
    if (!data_set) {
        g_clear_error(&self->fault);
        return false;
    }
    bool is_read = true;
    if (step == XMI_STEP_FAIL) {
        is_read = abandon_file(self, data_set, error);
    } else if (step == XMI_STEP_END) {
        data_set->body = xmi_aws_at_end(self->iterator) ? NULL : g_new0(XmiBody, 1);
        if (data_set->body)
            data_set->body->layout = &data_set->layout;
    } else if (xmi_unload_starts(xmi_span_slice(first, 2 * (size_t)XMI_WORD_SIZE, SIZE_MAX))) {
        is_read = read_unload(self, data_set, error);
    } else {
        is_read = read_sequential(self, data_set, first, error);
    }
    self->blocks = xmi_aws_count(self->iterator) - blocks_before;
    self->has_leapt = self->iterator->leaps > leaps_before;
    count_blocks(data_set, self->blocks);
    self->open = data_set;
    if (!has_labels) {
        /* A file that has lost its labels has lost its record format. After a leap on a tape
         * without any, no file's number is sure. */
        if (self->iterator->leaps > 0 || (self->is_labelled && self->damage_before > 0))
            doubt_open(self);
        if (!self->has_leapt && self->is_labelled && self->damage_before > 0)
            xmi_data_set_lose(data_set, 0);
        self->open = NULL;
    }
    return is_read;
}

static bool is_label_file(const Reading *self, XmiSpan first)
{
    g_autoptr(XmiHeader) label = xmi_label_parse(first);
    return label && self->labels->len == 0 &&
           (self->is_labelled || (self->file_number == 0 && is_titled(label, "VOL1", "HDR1")));
}

/* Without labels, an empty file counts only if another follows: two tape marks end a tape. */
static bool add_empty_files(Reading *self, unsigned *count, GError **error)
{
    for (; *count > 0; --*count)
        if (!self->is_labelled && !read_data(self, XMI_STEP_END, (XmiSpan){0}, error))
            return false;
    return true;
}

/* Two tape marks in a row end a tape. What follows counts only if it is sound and fits in; anything
 * else is padding, or what is left of an older recording. */
static bool is_past_end(const Reading *self, unsigned empty_count, XmiStep step, XmiSpan first)
{
    if (empty_count == 0 || self->labels->len > 0 || self->open ||
        self->archive->damage_count > 0 || (self->fault && !xmi_error_is_damage(self->fault)))
        return false;
    if (!self->is_labelled)
        return step == XMI_STEP_FAIL && self->file_number > 0;
    g_autoptr(XmiHeader) label = step == XMI_STEP_ITEM ? xmi_label_parse(first) : NULL;
    return self->file_number > 0 && !(label && is_titled(label, "VOL1", "HDR1"));
}

static bool read_files(Reading *self, GError **error)
{
    for (unsigned empty_count = 0; !xmi_aws_at_end(self->iterator);) {
        XmiSpan first = {0};
        XmiStep step = xmi_aws_peek(self->iterator, &first, &self->fault);
        bool is_read;
        if (step == XMI_STEP_END && self->labels->len == 0) {
            empty_count++;
            continue;
        }
        if (is_past_end(self, empty_count, step, first)) {
            g_clear_error(&self->fault);
            break;
        }
        if (self->is_labelled)
            empty_count = 0;
        if (step == XMI_STEP_ITEM && is_label_file(self, first))
            is_read = read_labels(self, error);
        else if (step == XMI_STEP_FAIL && self->is_labelled && self->labels->len == 0)
            is_read = abandon_file(self, self->open, error);
        else
            is_read =
                add_empty_files(self, &empty_count, error) && read_data(self, step, first, error);
        if (!is_read)
            return false;
    }
    return self->labels->len == 0 || read_data(self, XMI_STEP_END, (XmiSpan){0}, error);
}

bool xmi_tape_read(XmiArchive *archive, GError **error)
{
    g_autoptr(XmiIterator) iterator = xmi_aws_iterator_paying(archive->source);
    Reading self = {.archive = archive, .iterator = iterator, .labels = xmi_headers_new()};
    bool is_read = read_files(&self, error);
    close_without_trailer(&self);
    g_clear_error(&self.fault);
    g_ptr_array_unref(self.labels);
    archive->advice = "bytes were changed, lost or added on the way; get a new copy";
    return is_read;
}
