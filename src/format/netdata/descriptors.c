#include "format/netdata/descriptors.h"

#include "format/netdata/segments.h"

enum {
    FULLWORD = 4,
    SPARE_DIRECTORY_BLOCKS = 5,
    UNLOAD_RECFM = (XMI_RECFM_V | XMI_RECFM_SPANNED) << 8 | XMI_INMRECFM_NO_WORDS
};

/* z/OS ends it with INMFACK unless told not to, but nobody is here to take an acknowledgement. */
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

GByteArray *xmi_descriptors_header(const XmiPlan *plan, const XmiHeader *old, size_t count)
{
    GByteArray *record = old ? xmi_control_copy(old, 0) : new_header(plan);
    if (!old || xmi_control_number(old, XMI_INMNUMF) != count)
        xmi_control_set_number(record, XMI_INMNUMF, count > UINT8_MAX ? FULLWORD : 1, count);
    return record;
}

static bool has(const XmiHeader *old, XmiUnitKey key)
{
    return old && xmi_control_has(old, key);
}

static uint64_t number_in(const XmiHeader *old, XmiUnitKey key)
{
    return old ? xmi_control_number(old, key) : 0;
}

/* RECEIVE allocates by these. */
static void set_space(GByteArray *record, const XmiPlannedDataSet *data_set, const XmiHeader *old)
{
    uint64_t size = MAX(data_set->size, number_in(old, XMI_INMSIZE));
    xmi_control_set_number(record, XMI_INMSIZE, FULLWORD, MIN(size, INT32_MAX));
    if (has(old, XMI_INMLSIZE))
        xmi_control_set_number(record, XMI_INMLSIZE, FULLWORD,
                               MAX(number_in(old, XMI_INMLSIZE), (size >> 20) + 1));
    xmi_control_remove(record, XMI_INMRECCT);
}

static void set_directory(GByteArray *record, const XmiPlannedDataSet *data_set,
                          const XmiHeader *old)
{
    uint64_t had = number_in(old, XMI_INMDIR);
    size_t needed = data_set->directory_blocks;
    bool was_pdse = number_in(old, XMI_INMTYPE) & XMI_INMTYPE_LIBRARY;
    xmi_control_set_number(record, XMI_INMDIR, FULLWORD - 1,
                           had >= needed ? had : needed + SPARE_DIRECTORY_BLOCKS);
    xmi_control_remove(record, XMI_INMMEMBR); /* a list of the members that were selected */
    if (!old || was_pdse != data_set->is_pdse)
        xmi_control_set_number(record, XMI_INMTYPE, 1,
                               data_set->is_pdse ? XMI_INMTYPE_DATA_LIBRARY : 0);
}

/* The first INMR02. Since the order of its units tells whether its LRECL counts the RDW, a record
 * that is put in order gets the LRECL that z/OS would send. */
static void describe_original(GByteArray *record, const XmiPlannedDataSet *data_set,
                              const XmiHeader *old)
{
    const XmiDcb *dcb = &data_set->dcb;
    bool becomes_message = data_set->is_message && !has(old, XMI_INMTERM);
    if (becomes_message)
        xmi_control_set_flag(record, XMI_INMTERM);
    if (!data_set->is_message)
        xmi_control_remove(record, XMI_INMTERM);
    if (data_set->name)
        xmi_control_set_name(record, xmi_span_of_bytes(data_set->name));
    if (!old || dcb->blksize != data_set->origin->layout.dcb.blksize)
        xmi_control_set_number(record, XMI_INMBLKSZ, FULLWORD, dcb->blksize);
    if (data_set->members && !xmi_plan_keeps_data(data_set))
        set_directory(record, data_set, old);
    if (old && !becomes_message && xmi_control_is_in_order(xmi_span_of(record)))
        return;
    bool is_as_shown = data_set->members || number_in(old, XMI_INMDSORG) == XMI_DSORG_PO;
    xmi_control_set_number(record, XMI_INMLRECL, FULLWORD,
                           is_as_shown ? dcb->lrecl : xmi_dcb_lrecl_without_rdw(dcb));
    xmi_control_sort(record);
}

/* A later INMR02, which describes what a utility has made of the data set. */
static void describe_copy(GByteArray *record, const XmiPlannedDataSet *data_set,
                          const XmiHeader *old)
{
    if (data_set->members && !xmi_plan_keeps_data(data_set)) {
        uint32_t blksize = MAX(data_set->unload_blksize, XMI_WORD_SIZE);
        xmi_control_set_number(record, XMI_INMLRECL, FULLWORD, blksize - XMI_WORD_SIZE);
        xmi_control_set_number(record, XMI_INMBLKSZ, FULLWORD, blksize);
    }
    if (!old || !xmi_control_is_in_order(xmi_span_of(record)))
        xmi_control_sort(record);
}

static GByteArray *new_descriptor(const XmiPlannedDataSet *data_set, uint32_t ordinal,
                                  unsigned dsorg, unsigned recfm)
{
    GByteArray *record = xmi_control_new(XMI_INMR02_DESCRIPTOR, ordinal);
    xmi_control_set_word(record, XMI_INMUTILN, dsorg == XMI_DSORG_PO ? "IEBCOPY" : "INMCOPY");
    set_space(record, data_set, NULL);
    xmi_control_set_number(record, XMI_INMDSORG, 2, dsorg);
    xmi_control_set_number(record, XMI_INMRECFM, 2, recfm);
    return record;
}

static void add_new_descriptors(GPtrArray *records, const XmiPlannedDataSet *data_set,
                                uint32_t ordinal)
{
    bool lacks_words = xmi_dcb_is_variable(&data_set->dcb) && !data_set->members;
    GByteArray *record = new_descriptor(
        data_set, ordinal, data_set->members ? XMI_DSORG_PO : XMI_DSORG_PS,
        (unsigned)data_set->dcb.recfm << 8 | (lacks_words ? XMI_INMRECFM_NO_WORDS : 0U));
    describe_original(record, data_set, NULL);
    g_ptr_array_add(records, record);
    if (!data_set->members)
        return;
    record = new_descriptor(data_set, ordinal, XMI_DSORG_PS, UNLOAD_RECFM);
    describe_copy(record, data_set, NULL);
    g_ptr_array_add(records, record);
}

static GByteArray *new_data_header(const XmiPlannedDataSet *data_set)
{
    GByteArray *record = xmi_control_new(XMI_INMR03_DATA, 0);
    set_space(record, data_set, NULL);
    xmi_control_set_number(record, XMI_INMDSORG, 2, XMI_DSORG_PS);
    xmi_control_set_number(record, XMI_INMLRECL, 2, XMI_CARD_SIZE);
    xmi_control_set_number(record, XMI_INMRECFM, 2, XMI_INMRECFM_SHORT_VBS);
    return record;
}

static void add_kept(GPtrArray *records, const XmiPlannedDataSet *data_set, XmiControlType type,
                     uint32_t ordinal)
{
    const GPtrArray *headers = data_set->origin->headers;
    for (guint i = 0; i < headers->len; i++) {
        const XmiHeader *old = headers->pdata[i];
        if (xmi_control_type(old) != type)
            continue;
        GByteArray *record = xmi_control_copy(old, ordinal);
        if (!xmi_plan_keeps_data(data_set))
            set_space(record, data_set, old);
        if (type == XMI_INMR02_DESCRIPTOR)
            (i == 0 ? describe_original : describe_copy)(record, data_set, old);
        g_ptr_array_add(records, record);
    }
}

GPtrArray *xmi_descriptors_make(const XmiPlannedDataSet *data_set, XmiControlType type,
                                uint32_t ordinal)
{
    GPtrArray *records = g_ptr_array_new();
    if (xmi_plan_keeps_controls(data_set))
        add_kept(records, data_set, type, ordinal);
    else if (type == XMI_INMR02_DESCRIPTOR)
        add_new_descriptors(records, data_set, ordinal);
    else
        g_ptr_array_add(records, new_data_header(data_set));
    return records;
}
