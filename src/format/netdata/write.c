/* Writes the NETDATA envelope around a plan's data sets. */
#include "format/iebcopy/write.h"
#include "format/ebcdic.h"
#include "format/iebcopy/tracks.h"
#include "format/netdata/descriptors.h"
#include "format/netdata/segments.h"
#include "format/netdata/write.h"

/* One transmission: `count` data sets of the plan, from `data_sets` on. */
typedef struct {
    const XmiPlan *plan;
    XmiSink *sink;
    const XmiTransmission *origin; /* or NULL */
    XmiPlannedDataSet **data_sets;
    size_t count;
} Writing;

typedef struct {
    XmiRunSink sink;
    XmiSink *target;
    size_t word_size; /* of what each record gains on a disk */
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

static void put_controls(const Writing *self, size_t index, XmiControlType type)
{
    g_autoptr(GPtrArray) records =
        xmi_descriptors_make(self->data_sets[index], type, (uint32_t)index + 1);
    for (guint i = 0; i < records->len; i++)
        put_control(self->sink, records->pdata[i]);
}

static void put_descriptions(const Writing *self)
{
    const GPtrArray *headers = self->origin ? self->origin->headers : NULL;
    put_control(self->sink, xmi_descriptors_header(self->plan, headers ? headers->pdata[0] : NULL,
                                                   self->count));
    guint next = 1;
    for (; headers && next < self->origin->early_count; next++)
        put_control(self->sink, xmi_control_copy(headers->pdata[next], 0));
    for (size_t i = 0; i < self->count; i++)
        put_controls(self, i, XMI_INMR02_DESCRIPTOR);
    for (; headers && next < headers->len; next++)
        put_control(self->sink, xmi_control_copy(headers->pdata[next], 0));
}

static void put_records(XmiRunSink *sink, XmiRun run)
{
    RecordSink *self = (RecordSink *)sink;
    XmiSpan bytes = xmi_span(run.data, run.length * run.count);
    for (size_t i = 0; i < run.count; i++)
        put_record(self->target, xmi_span_slice(bytes, i * run.length, run.length));
    self->size += bytes.size + run.count * self->word_size;
}

static bool put_data(const Writing *self, size_t index, GError **error)
{
    XmiPlannedDataSet *data_set = self->data_sets[index];
    const XmiDataSet *origin = data_set->origin;
    RecordSink records = {
        {put_records}, self->sink, xmi_dcb_is_fixed(&data_set->dcb) ? 0 : XMI_WORD_SIZE, 0};
    if (xmi_plan_keeps_data(data_set))
        return xmi_sink_copy(self->sink, origin->layout.source, origin->start, origin->end, error);
    if (data_set->members)
        return xmi_unload_write(data_set, self->plan->time, self->sink, put_record, error);
    bool is_poured = xmi_plan_pour(data_set->content, &data_set->dcb, &records.sink, error);
    data_set->size = xmi_tracks_space(records.size, data_set->dcb.blksize);
    return is_poured;
}

static bool put_transmission(const Writing *self, GError **error)
{
    uint64_t start = xmi_sink_tell(self->sink);
    put_descriptions(self);
    for (size_t i = 0; i < self->count; i++) {
        uint64_t header = xmi_sink_tell(self->sink);
        put_controls(self, i, XMI_INMR03_DATA);
        if (!put_data(self, i, error))
            return false;
        uint64_t end = xmi_sink_tell(self->sink);
        xmi_sink_seek(self->sink, header);
        put_controls(self, i, XMI_INMR03_DATA);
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
        Writing self = {plan, sink, old, next, 0};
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
