/* Archives that can be read, but that break one rule of a receiver each. */
#include "samples.h"

#include <string.h>

enum {
    /* Among the records of an archive that holds one library. */
    INMCOPY_DESCRIPTOR = 2,
    COPYR1 = 4,
    COPYR2 = 5,
    DIRECTORY = 6,
    FIRST_MEMBER = 7,

    FIRST_ENTRY_AT = 12 + 8 + 2,
    ENTRY_SIZE = 12,
    LAST_SEGMENT = 0x40,
    NOTE_LIST_COPY = 0xE0,
    INMRECCT = 0x102A
};

#define HALF_TRACK_FB ((Dcb){RECFM_F | RECFM_B, 80, 27920})

static Records *taken_apart(const Bytes *archive)
{
    Records *records = new_list();
    Bytes *record = new_bytes();
    for (size_t at = 0;; at += archive->data[at]) {
        put_data(record, archive->data + at + 2, archive->data[at] - 2U);
        if (!(archive->data[at + 1] & LAST_SEGMENT))
            continue;
        g_ptr_array_add(records, record);
        if (record->len == 6 && memcmp(record->data, ebcdic("INMR06")->data, 6) == 0)
            return records;
        record = new_bytes();
    }
}

static Bytes *without_padding(const Records *records)
{
    Bytes *archive = new_bytes();
    for (guint i = 0; i < records->len; i++) {
        const Bytes *record = records->pdata[i];
        put_segments(archive, record,
                     record->len >= 6 && memcmp(record->data, ebcdic("INMR0")->data, 5) == 0);
    }
    return archive;
}

static Bytes *put_together(const Records *records)
{
    Bytes *archive = without_padding(records);
    pad_to(archive, ((size_t)archive->len + 79) / 80 * 80, BLANK);
    return archive;
}

static Bytes *patched(DataSet *pds, guint record, size_t offset, size_t size, uint64_t value)
{
    Records *records = taken_apart(xmi_of(pds));
    set_number(records->pdata[record], offset, size, value);
    return put_together(records);
}

static DataSet *plain_pds(Dcb dcb)
{
    DataSet *pds = new_pds("TEST.PDS", dcb);
    add_text(pds, "A", "short\n\nlines\n");
    add_text(pds, "B", counted_lines("line", 1500));
    return pds;
}

static DataSet *load_library(unsigned blksize)
{
    DataSet *library = new_pds("TEST.LOAD", (Dcb){RECFM_U, 0, blksize});
    add_module(library, "OVERLAY", (Module){0x2200, 2400, .note_count = 3});
    return library;
}

static Bytes *unpadded(void)
{
    return without_padding(taken_apart(xmi_of(plain_pds(FB80))));
}

static Bytes *number_last(void)
{
    DataSet *file = small_file(VB255);
    put_number_unit(file->units = new_bytes(), INMRECCT, 4, 100);
    return xmi_of(file);
}

static Bytes *short_record(void)
{
    DataSet *file = small_file(FB80);
    g_byte_array_set_size(file->records->pdata[99], 20);
    return xmi_of(file);
}

static Bytes *short_block(void)
{
    DataSet *pds = plain_pds(FB80);
    g_byte_array_set_size(find_member(pds, "A")->records->pdata[2], 20);
    return xmi_of(pds);
}

static Bytes *unsorted(void)
{
    return patched(plain_pds(FB80), DIRECTORY, FIRST_ENTRY_AT, 1, ebcdic("1")->data[0]);
}

static Bytes *low_lrecl(void)
{
    Records *records = taken_apart(xmi_of(plain_pds(FB80)));
    Bytes *descriptor = records->pdata[INMCOPY_DESCRIPTOR];
    set_number(descriptor, offset_of(descriptor, LITERAL("\0\0\x7F\xF4")), 4, 3136);
    return put_together(records);
}

static Bytes *joined_members(void)
{
    DataSet *pds = new_pds("TEST.PDS", FB80);
    add_text(pds, "A", "one\n");
    add_text(pds, "B", "two\n");
    Records *records = taken_apart(xmi_of(pds));
    put(records->pdata[FIRST_MEMBER], g_ptr_array_steal_index(records, FIRST_MEMBER + 1));
    return put_together(records);
}

/* The tracks of a 3390, on a 3380. */
static Bytes *full_tracks(void)
{
    Records *records = taken_apart(xmi_of(plain_pds(HALF_TRACK_FB)));
    set_number(records->pdata[COPYR1], 19, 1, 0x0E);
    set_number(records->pdata[COPYR1], 28, 2, 47968);
    return put_together(records);
}

static Bytes *small_extent(void)
{
    return patched(plain_pds(FB80), COPYR2, 30, 2, 1);
}

static Bytes *stray_address(void)
{
    return patched(load_library(6144), DIRECTORY, FIRST_ENTRY_AT + ENTRY_SIZE, 3, 0x000901);
}

static Bytes *no_note_copy(void)
{
    Records *records = taken_apart(xmi_of(load_library(6144)));
    const Bytes *copy = g_ptr_array_steal_index(records, FIRST_MEMBER);
    g_assert(copy->data[0] == NOTE_LIST_COPY);
    return put_together(records);
}

static Bytes *stale_note_copy(void)
{
    return patched(load_library(6144), FIRST_MEMBER, 12, 3, 0x000901);
}

static Bytes *half_track(void)
{
    return xmi_of(plain_pds(HALF_TRACK_FB));
}

static Bytes *half_track_vb(void)
{
    return xmi_of(plain_pds((Dcb){RECFM_V | RECFM_B, 255, 27998}));
}

static Bytes *half_track_file(void)
{
    return xmi_of(small_file(HALF_TRACK_FB));
}

static Bytes *empty_record(void)
{
    return xmi_of(new_text_file("TEST.SEQ", VB255, "one\n\nthree\n"));
}

static Bytes *low_label(void)
{
    DataSet *file = new_text_file("TEST.SEQ", VB255, "twenty bytes of text\n");
    file->dcb.lrecl = 10;
    return tape_of((Tape){0}, file);
}

static Bytes *wide_undefined(void)
{
    return xmi_of(small_file((Dcb){RECFM_U, 0, 32760}));
}

static Bytes *wide_loadlib(void)
{
    return xmi_of(load_library(32760));
}

static Bytes *long_module(void)
{
    DataSet *library = load_library(32760);
    find_member(library, "OVERLAY")->records->pdata[0] = noise(32760, 1);
    return xmi_of(library);
}

const Sample flawed_samples[] = {
    {"unpadded", "large", unpadded, "TEST.PDS: A and B, in a file that is not whole cards"},
    {"number-last", "netdata", number_last, "TEST.SEQ, VB 255, whose INMR02 ends with a number"},
    {"short-record", "netdata", short_record, "TEST.SEQ, FB 80, whose last record has 20 bytes"},
    {"short-block", "large", short_block, "TEST.PDS, FB 80, where that of A has"},
    {"unsorted", "large", unsorted, "TEST.PDS, where 1 comes before B"},
    {"low-lrecl", "large", low_lrecl, "TEST.PDS, in records that are longer than INMLRECL"},
    {"joined-members", "netdata", joined_members, "TEST.PDS: A and B in one record"},
    {"full-tracks", "large", full_tracks, "TEST.PDS, with more on a track than its disk holds"},
    {"small-extent", "large", small_extent, "TEST.PDS, which is larger than its extent"},
    {"stray-address", "netdata", stray_address, "TEST.LOAD: OVERLAY, whose text is at no block"},
    {"no-note-copy", "netdata", no_note_copy, "the same, without the copy of its note list"},
    {"stale-note-copy", "netdata", stale_note_copy, "the same, with a copy that differs"},
    {"half-track", "large", half_track, "TEST.PDS: A and B, FB 80 in blocks of 27,920"},
    {"half-track-vb", "large", half_track_vb, "the same in VB 255; A has an empty record"},
    {"half-track-seq", "netdata", half_track_file, "TEST.SEQ, FB 80 in blocks of 27,920"},
    {"empty-record", "netdata", empty_record, "TEST.SEQ, VB 255, whose second record is empty"},
    {"low-label", "tape", low_label, "a tape with TEST.SEQ, VB 10, and a record of 20 bytes"},
    {"wide-undefined", "netdata", wide_undefined, "TEST.SEQ, RECFM U with BLKSIZE 32,760"},
    {"wide-loadlib", "netdata", wide_loadlib, "TEST.LOAD with BLKSIZE 32,760 and short blocks"},
    {"long-module", "large", long_module, "the same with a block of that size"},
    {0}};
