/* Writes the NETDATA envelope around a plan's data sets. An origin's control records are kept,
 * with only those text units replaced that the changes have outdated. */
#include "format/iebcopy/write.h"
#include "format/ebcdic.h"
#include "format/netdata/control_records.h"
#include "format/netdata/segments.h"
#include "format/netdata/write.h"

enum {
    FULLWORD = 4,
    SPARE_DIRECTORY_BLOCKS = 5,
    UNLOAD_RECFM = (XMI_RECFM_V | XMI_RECFM_SPANNED) << 8 | XMI_INMRECFM_NO_WORDS,
    UNLOAD_LRECL = 32756,
    UNLOAD_BLKSIZE = 3120
};

/* One transmission: `count` data sets of the plan, from `data_sets` on. */
typedef struct {
    const XmiPlan *plan;
    XmiSink *sink;
    const XmiTransmission *origin; /* or NULL */
    XmiPlannedDataSet **data_sets;
    size_t count;
    size_t *directory_blocks;
} Writing;

typedef struct {
    XmiRunSink sink;
    XmiSink *target;
    uint64_t size;
} RecordSink;

static void put_control(XmiSink *sink, GByteArray *taken)
{
    xmi_segments_write(sink, xmi_span_of(taken), true);
    g_byte_array_unref(taken);
}

static void put_record(XmiSink *sink, XmiSpan record)
{
    xmi_segments_write(sink, record, false);
}

static void pad_to_card(XmiSink *sink, uint64_t start)
{
    size_t size = (XMI_CARD_SIZE - (xmi_sink_tell(sink) - start) % XMI_CARD_SIZE) % XMI_CARD_SIZE;
    memset(xmi_sink_claim(sink, size), XMI_EBCDIC_BLANK, size);
}

static GByteArray *new_header(const XmiPlan *plan)
{
    g_autoptr(GDateTime) moment = g_date_time_new_from_unix_utc(plan->time);
    g_autofree char *time = moment ? g_date_time_format(moment, "%Y%m%d%H%M%S") : g_strdup("1970");
    GByteArray *record = xmi_control_new(XMI_INMR01_HEADER, 0);
    xmi_control_set_number(record, XMI_INMLRECL, 1, XMI_CARD_SIZE);
    xmi_control_set_word(record, XMI_INMFNODE, plan->from_node);
    xmi_control_set_word(record, XMI_INMFUID, plan->from_user);
    xmi_control_set_word(record, XMI_INMTNODE, plan->to_node);
    xmi_control_set_word(record, XMI_INMTUID, plan->to_user);
    xmi_control_set_word(record, XMI_INMFTIME, time);
    return record;
}

static void set_shape(GByteArray *record, unsigned dsorg, unsigned recfm, uint32_t lrecl)
{
    xmi_control_set_number(record, XMI_INMSIZE, FULLWORD, 0);
    xmi_control_set_number(record, XMI_INMDSORG, 2, dsorg);
    xmi_control_set_number(record, XMI_INMLRECL, FULLWORD, lrecl);
    xmi_control_set_number(record, XMI_INMRECFM, 2, recfm);
}

/* RECEIVE allocates by these. Their fields' sizes must not depend on the values, because the
 * records are written again when the values are known. */
static void set_space(GByteArray *record, const XmiPlannedDataSet *data_set, const XmiHeader *old)
{
    uint64_t size = MAX(data_set->size, old ? xmi_control_number(old, XMI_INMSIZE) : 0);
    xmi_control_set_number(record, XMI_INMSIZE, FULLWORD, MIN(size, INT32_MAX));
    if (old && xmi_control_has(old, XMI_INMLSIZE))
        xmi_control_set_number(record, XMI_INMLSIZE, FULLWORD,
                               MAX(xmi_control_number(old, XMI_INMLSIZE), (size >> 20) + 1));
    xmi_control_remove(record, XMI_INMRECCT);
}

static void describe_original(const Writing *self, size_t index, GByteArray *record,
                              const XmiHeader *old)
{
    const XmiPlannedDataSet *data_set = self->data_sets[index];
    if (data_set->is_message && !(old && xmi_control_has(old, XMI_INMTERM)))
        xmi_control_set_flag(record, XMI_INMTERM);
    if (!data_set->is_message)
        xmi_control_remove(record, XMI_INMTERM);
    if (data_set->name)
        xmi_control_set_name(record, xmi_span_of_bytes(data_set->name));
    if (!data_set->members || xmi_plan_keeps_data(data_set))
        return;
    uint64_t had = old ? xmi_control_number(old, XMI_INMDIR) : 0;
    size_t needed = self->directory_blocks[index];
    xmi_control_set_number(record, XMI_INMDIR, FULLWORD - 1,
                           had >= needed ? had : needed + SPARE_DIRECTORY_BLOCKS);
    xmi_control_remove(record, XMI_INMMEMBR); /* a list of the members that were selected */
    if (data_set->is_pdse && !(old && xmi_control_number(old, XMI_INMTYPE) != 0))
        xmi_control_set_number(record, XMI_INMTYPE, 1, XMI_INMTYPE_DATA_LIBRARY);
}

static void put_new_descriptors(const Writing *self, size_t index)
{
    const XmiPlannedDataSet *data_set = self->data_sets[index];
    bool has_words = xmi_dcb_is_variable(&data_set->dcb) && !data_set->members;
    GByteArray *record = xmi_control_new(XMI_INMR02_DESCRIPTOR, (uint32_t)index + 1);
    xmi_control_set_word(record, XMI_INMUTILN, data_set->members ? "IEBCOPY" : "INMCOPY");
    set_shape(record, data_set->members ? XMI_DSORG_PO : XMI_DSORG_PS,
              (unsigned)data_set->dcb.recfm << 8 | (has_words ? XMI_INMRECFM_NO_WORDS : 0U),
              data_set->dcb.lrecl);
    xmi_control_set_number(record, XMI_INMBLKSZ, FULLWORD, data_set->dcb.blksize);
    set_space(record, data_set, NULL);
    describe_original(self, index, record, NULL);
    put_control(self->sink, record);
    if (!data_set->members)
        return;
    record = xmi_control_new(XMI_INMR02_DESCRIPTOR, (uint32_t)index + 1);
    xmi_control_set_word(record, XMI_INMUTILN, "INMCOPY");
    set_shape(record, XMI_DSORG_PS, UNLOAD_RECFM, UNLOAD_LRECL);
    xmi_control_set_number(record, XMI_INMBLKSZ, FULLWORD, UNLOAD_BLKSIZE);
    set_space(record, data_set, NULL);
    put_control(self->sink, record);
}

static void put_kept_controls(const Writing *self, size_t index, XmiControlType type)
{
    const XmiPlannedDataSet *data_set = self->data_sets[index];
    const GPtrArray *headers = data_set->origin->headers;
    for (guint i = 0; i < headers->len; i++) {
        if (xmi_control_type(headers->pdata[i]) != type)
            continue;
        GByteArray *record = xmi_control_copy(headers->pdata[i], (uint32_t)index + 1);
        if (!xmi_plan_keeps_data(data_set))
            set_space(record, data_set, headers->pdata[i]);
        if (i == 0)
            describe_original(self, index, record, headers->pdata[i]);
        put_control(self->sink, record);
    }
}

static void put_data_header(const Writing *self, size_t index)
{
    if (xmi_plan_keeps_controls(self->data_sets[index])) {
        put_kept_controls(self, index, XMI_INMR03_DATA);
        return;
    }
    GByteArray *record = xmi_control_new(XMI_INMR03_DATA, 0);
    set_shape(record, XMI_DSORG_PS, XMI_INMRECFM_SHORT_VBS, XMI_CARD_SIZE);
    set_space(record, self->data_sets[index], NULL);
    put_control(self->sink, record);
}

static void put_descriptions(const Writing *self)
{
    const GPtrArray *headers = self->origin ? self->origin->headers : NULL;
    GByteArray *header = headers ? xmi_control_copy(headers->pdata[0], 0) : new_header(self->plan);
    if (!headers || xmi_control_number(headers->pdata[0], XMI_INMNUMF) != self->count)
        xmi_control_set_number(header, XMI_INMNUMF, self->count > UINT8_MAX ? FULLWORD : 1,
                               self->count);
    put_control(self->sink, header);
    guint next = 1;
    for (; headers && next < self->origin->early_count; next++)
        put_control(self->sink, xmi_control_copy(headers->pdata[next], 0));
    for (size_t i = 0; i < self->count; i++) {
        if (xmi_plan_keeps_controls(self->data_sets[i]))
            put_kept_controls(self, i, XMI_INMR02_DESCRIPTOR);
        else
            put_new_descriptors(self, i);
    }
    for (; headers && next < headers->len; next++)
        put_control(self->sink, xmi_control_copy(headers->pdata[next], 0));
}

static void put_records(XmiRunSink *sink, XmiRun run)
{
    RecordSink *self = (RecordSink *)sink;
    XmiSpan bytes = xmi_span(run.data, run.length * run.count);
    for (size_t i = 0; i < run.count; i++)
        put_record(self->target, xmi_span_slice(bytes, i * run.length, run.length));
    self->size += bytes.size + run.count * XMI_WORD_SIZE;
}

static bool put_data(const Writing *self, size_t index, GError **error)
{
    XmiPlannedDataSet *data_set = self->data_sets[index];
    const XmiDataSet *origin = data_set->origin;
    RecordSink records = {{put_records}, self->sink, data_set->dcb.blksize};
    if (xmi_plan_keeps_data(data_set))
        return xmi_sink_copy(self->sink, origin->layout.source, origin->start, origin->end, error);
    if (data_set->members)
        return xmi_unload_write(data_set, self->sink, put_record, &self->directory_blocks[index],
                                error);
    bool is_poured = xmi_plan_pour(data_set->content, &data_set->dcb, &records.sink, error);
    data_set->size = records.size;
    return is_poured;
}

static bool put_transmission(Writing *self, GError **error)
{
    g_autofree size_t *directory_blocks = self->directory_blocks = g_new0(size_t, self->count);
    uint64_t start = xmi_sink_tell(self->sink);
    put_descriptions(self);
    for (size_t i = 0; i < self->count; i++) {
        uint64_t header = xmi_sink_tell(self->sink);
        put_data_header(self, i);
        if (!put_data(self, i, error))
            return false;
        uint64_t end = xmi_sink_tell(self->sink);
        xmi_sink_seek(self->sink, header);
        put_data_header(self, i);
        xmi_sink_seek(self->sink, end);
    }
    put_control(self->sink, xmi_control_new(XMI_INMR06_TRAILER, 0));
    pad_to_card(self->sink, start);
    uint64_t end = xmi_sink_tell(self->sink);
    xmi_sink_seek(self->sink, start);
    put_descriptions(self);
    xmi_sink_seek(self->sink, end);
    return true;
}

/* Cards between transmissions, and acknowledgements, are copied. */
bool xmi_netdata_write(XmiPlan *plan, XmiSink *sink, GError **error)
{
    const XmiArchive *origin = plan->origin;
    guint kept_count = origin ? origin->transmissions->len : 0;
    XmiSource *envelope = kept_count > 0 ? origin->source : NULL;
    uint64_t copied = 0;
    if (envelope && xmi_plan_keeps_all(plan))
        return xmi_sink_copy(sink, envelope, 0, envelope->size, error);

    XmiPlannedDataSet **next = (XmiPlannedDataSet **)plan->data_sets->pdata;
    size_t left = plan->data_sets->len;
    for (guint i = 0; i <= kept_count; i++) {
        const XmiTransmission *old =
            i < kept_count ? &g_array_index(origin->transmissions, XmiTransmission, i) : NULL;
        Writing self = {plan, sink, old, next, 0, NULL};
        for (; left > 0 && (*next)->transmission == i; left--, next++)
            self.count++;
        if (old && !old->has_data_sets)
            continue;
        uint64_t gap_end = old ? old->start : envelope ? envelope->size : 0;
        if (copied < gap_end && !xmi_sink_copy(sink, envelope, copied, gap_end, error))
            return false;
        if (old)
            copied = old->start +
                     (old->end - old->start + XMI_CARD_SIZE - 1) / XMI_CARD_SIZE * XMI_CARD_SIZE;
        if (self.count > 0 && !put_transmission(&self, error))
            return false;
    }
    pad_to_card(sink, 0);
    return true;
}
