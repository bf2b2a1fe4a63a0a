#include "builder.h"

enum {
    INMDSNAM = 0x0002,
    INMDIR = 0x000C,
    INMTERM = 0x0028,
    INMBLKSZ = 0x0030,
    INMDSORG = 0x003C,
    INMLRECL = 0x0042,
    INMRECFM = 0x0049,
    INMTNODE = 0x1001,
    INMTUID = 0x1002,
    INMFNODE = 0x1011,
    INMFUID = 0x1012,
    INMFTIME = 0x1024,
    INMUTILN = 0x1028,
    INMSIZE = 0x102C,
    INMFFM = 0x102D,
    INMNUMF = 0x102F,
    INMTYPE = 0x8012
};

enum {
    PARTITIONED = 0x0200,
    SEQUENTIAL = 0x4000,
    WITHOUT_WORDS = 0x0002,
    SEGMENT_DATA = 253,
    CARD_SIZE = 80
};

void put_unit(Bytes *record, unsigned key, const Bytes *value)
{
    put_number(record, 2, key);
    put_number(record, 2, value ? 1 : 0);
    if (value) {
        put_number(record, 2, value->len);
        put(record, value);
    }
}

void put_number_unit(Bytes *record, unsigned key, size_t size, uint64_t value)
{
    Bytes *number = new_bytes();
    put_number(number, size, value);
    put_unit(record, key, number);
}

static void put_name_unit(Bytes *record, const char *name)
{
    g_auto(GStrv) fields = g_strsplit(name, ".", -1);
    put_number(record, 2, INMDSNAM);
    put_number(record, 2, g_strv_length(fields));
    for (char **field = fields; *field; field++) {
        const Bytes *value = ebcdic(*field);
        put_number(record, 2, value->len);
        put(record, value);
    }
}

void put_segments(Bytes *target, const Bytes *record, bool is_control)
{
    size_t done = 0;
    do {
        size_t size = MIN(record->len - done, SEGMENT_DATA);
        put_number(target, 1, size + 2);
        put_number(target, 1,
                   (done == 0 ? 0x80U : 0) | (done + size == record->len ? 0x40U : 0) |
                       (is_control ? 0x20U : 0));
        put_data(target, record->data + done, size);
        done += size;
    } while (done < record->len);
}

static Bytes *header_record(size_t count)
{
    Bytes *record = ebcdic("INMR01");
    put_number_unit(record, INMLRECL, 1, CARD_SIZE);
    put_unit(record, INMFNODE, ebcdic("MVS38"));
    put_unit(record, INMFUID, ebcdic("BUILD"));
    put_unit(record, INMTNODE, ebcdic("LINUX"));
    put_unit(record, INMTUID, ebcdic("READER"));
    put_unit(record, INMFTIME, ebcdic("20240301120000"));
    put_number_unit(record, INMNUMF, 2, count);
    return record;
}

static Bytes *descriptor(size_t ordinal, const char *utility, size_t size, unsigned dsorg, Dcb dcb)
{
    bool is_bare = (dcb.recfm & RECFM_U) != RECFM_F && dsorg == SEQUENTIAL;
    Bytes *record = ebcdic("INMR02");
    put_number(record, 4, ordinal);
    put_unit(record, INMUTILN, ebcdic(utility));
    put_number_unit(record, INMSIZE, 4, size);
    put_number_unit(record, INMDSORG, 2, dsorg);
    put_number_unit(record, INMLRECL, 4, dcb.lrecl);
    put_number_unit(record, INMBLKSZ, 4, dcb.blksize);
    put_number_unit(record, INMRECFM, 2, (unsigned)dcb.recfm << 8 | (is_bare ? WITHOUT_WORDS : 0U));
    return record;
}

static void put_descriptors(Bytes *target, const DataSet *data_set, size_t ordinal, size_t size)
{
    const char *utility = data_set->members ? "IEBCOPY" : data_set->utility;
    Dcb dcb = data_set->dcb;
    if ((dcb.recfm & RECFM_U) == RECFM_V && !data_set->members)
        dcb.lrecl -= 4; /* it is sent without the RDW */
    if (data_set->is_cms && (dcb.recfm & RECFM_U) == RECFM_V)
        dcb.recfm = 0;
    Bytes *record = descriptor(ordinal, utility ? utility : "INMCOPY", size,
                               data_set->members ? PARTITIONED : SEQUENTIAL, dcb);
    if (data_set->members)
        put_number_unit(record, INMDIR, 3, data_set->members->len / 5 + 1);
    if (data_set->is_pdse)
        put_number_unit(record, INMTYPE, 1, data_set->is_program_library ? 0x40 : 0x80);
    if (data_set->is_message)
        put_unit(record, INMTERM, NULL);
    if (data_set->is_cms)
        put_unit(record, INMFFM, ebcdic("1"));
    if (data_set->name)
        put_name_unit(record, data_set->name);
    if (data_set->units)
        put(record, data_set->units);
    put_segments(target, record, true);
    if (utility) {
        Dcb unloaded = {RECFM_V | RECFM_S, 32756, 3120};
        put_segments(target, descriptor(ordinal, "INMCOPY", size, SEQUENTIAL, unloaded), true);
    }
}

static size_t size_of(const Records *records)
{
    size_t size = 0;
    for (guint i = 0; i < records->len; i++)
        size += ((const Bytes *)records->pdata[i])->len;
    return size;
}

static void put_file(Bytes *target, const Records *records)
{
    Bytes *record = ebcdic("INMR03");
    put_number_unit(record, INMSIZE, 4, size_of(records));
    put_number_unit(record, INMDSORG, 2, SEQUENTIAL);
    put_number_unit(record, INMLRECL, 2, CARD_SIZE);
    put_number_unit(record, INMRECFM, 2, 0x0001);
    put_segments(target, record, true);
    for (guint i = 0; i < records->len; i++)
        put_segments(target, records->pdata[i], false);
}

static Records *sent_records(DataSet *data_set)
{
    if (data_set->members)
        return unload(data_set);
    return data_set->is_packed ? blocks_of(data_set->dcb, data_set->records) : data_set->records;
}

Bytes *xmi_with(const Records *extra, DataSet *const *data_sets, size_t count)
{
    Bytes *archive = new_bytes();
    GPtrArray *files = new_list();
    put_segments(archive, header_record(count), true);
    for (guint i = 0; extra && i < extra->len; i++)
        put_segments(archive, extra->pdata[i], true);
    for (size_t i = 0; i < count; i++) {
        g_ptr_array_add(files, sent_records(data_sets[i]));
        put_descriptors(archive, data_sets[i], i + 1, size_of(files->pdata[i]));
    }
    for (size_t i = 0; i < count; i++)
        put_file(archive, files->pdata[i]);
    put_segments(archive, ebcdic("INMR06"), true);
    pad_to(archive, ((size_t)archive->len + CARD_SIZE - 1) / CARD_SIZE * CARD_SIZE, BLANK);
    return archive;
}
