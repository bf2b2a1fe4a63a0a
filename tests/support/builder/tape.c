#include "containers.h"

#include <bzlib.h>
#include <string.h>
#include <zlib.h>

enum {
    FIRST = 0x80,
    TAPE_MARK = 0x40,
    LAST = 0x20,
    MAX_CHUNK = 65535,
    LABEL_SIZE = 80,
    NAME_SIZE = 17
};

typedef struct {
    Tape tape;
    Bytes *image;
    size_t previous; /* the size of the chunk before */
} Drive;

static void put_chunk(Drive *drive, const uint8_t *data, size_t size, unsigned flags)
{
    put_little(drive->image, 2, size);
    put_little(drive->image, 2, drive->previous);
    put_little(drive->image, 2, flags);
    put_data(drive->image, data, size);
    drive->previous = size;
}

static void put_mark(Drive *drive)
{
    put_chunk(drive, NULL, 0, TAPE_MARK);
}

static const Bytes *compressed(Tape tape, const Bytes *block)
{
    Bytes *packed = new_bytes();
    pad_to(packed, 2 * (size_t)block->len + 600, 0);
    uLongf zlib_size = packed->len;
    unsigned size = packed->len;
    int result = tape.compression == ZLIB
                     ? compress(packed->data, &zlib_size, block->data, block->len)
                     : BZ2_bzBuffToBuffCompress((char *)packed->data, &size, (char *)block->data,
                                                block->len, 1, 0, 0);
    g_assert(result == 0);
    return g_byte_array_set_size(packed, MIN(size, (unsigned)zlib_size));
}

/* As Hercules does, it keeps a block as it is if compression does not shrink it. */
static void put_block(Drive *drive, const Bytes *block)
{
    const Bytes *packed = drive->tape.compression ? compressed(drive->tape, block) : block;
    unsigned method = packed->len < block->len ? drive->tape.compression : UNCOMPRESSED;
    const Bytes *stored = method ? packed : block;
    size_t most = drive->tape.chunk_size > 0 ? drive->tape.chunk_size : MAX_CHUNK;
    for (size_t at = 0; at < stored->len; at += most)
        put_chunk(drive, stored->data + at, MIN(most, stored->len - at),
                  method | (at == 0 ? FIRST : 0U) | (at + most >= stored->len ? LAST : 0U));
}

static void put_label(Drive *drive, const char *text)
{
    const char *padded = format_text("%-*s", LABEL_SIZE, text);
    put_block(drive, drive->tape.labels == ANSI_LABELS ? ascii(padded) : ebcdic(padded));
}

static void put_labels(Drive *drive, const char *kind, const char *name, size_t sequence, Dcb dcb,
                       unsigned blocks)
{
    const char *formats = drive->tape.labels == ANSI_LABELS ? "?DFU" : "?VFU";
    put_label(drive,
              format_text("%s1%-17sTAPE010001%04zu      0240600300010%06uXMIFS TESTS", kind,
                          name + strlen(name) - MIN(strlen(name), NAME_SIZE), sequence, blocks));
    put_label(drive, format_text("%s2%c%05u%05u40BUILD   /WRITE     %c %c", kind,
                                 formats[dcb.recfm >> 6], dcb.blksize, dcb.lrecl,
                                 " MA"[dcb.recfm >> 1 & 3], " SBR"[dcb.recfm >> 3 & 3]));
    put_mark(drive);
}

/* ANSI's format D: each record behind its length in digits, and padding after the last. */
static Records *ansi_blocks(Dcb dcb, const Records *records)
{
    Records *counted = new_list();
    for (guint i = 0; i < records->len; i++) {
        const Bytes *record = records->pdata[i];
        g_ptr_array_add(counted,
                        spliced(record, 0, 0, ascii(format_text("%04u", record->len + 4))));
    }
    Records *blocks = blocks_of((Dcb){RECFM_F | RECFM_B, 0, dcb.blksize}, counted);
    for (guint i = 0; i < blocks->len; i++)
        pad_to(blocks->pdata[i], dcb.blksize, '^');
    return blocks;
}

static void put_data_set(Drive *drive, DataSet *data_set, size_t sequence, bool is_last)
{
    Tape tape = drive->tape;
    Dcb dcb = data_set->members ? (Dcb){RECFM_V | RECFM_S, 32756, 3140} : data_set->dcb;
    const Records *records = data_set->members ? unload(data_set) : data_set->records;
    bool is_format_d = tape.labels == ANSI_LABELS && (dcb.recfm & RECFM_U) == RECFM_V;
    const Records *blocks = (is_format_d ? ansi_blocks : blocks_of)(dcb, records);
    if (tape.labels != NO_LABELS)
        put_labels(drive, "HDR", data_set->name, sequence, dcb, 0);
    for (guint i = 0; i < blocks->len; i++)
        put_block(drive, blocks->pdata[i]);
    put_mark(drive);
    if (tape.labels != NO_LABELS)
        put_labels(drive, is_last && tape.ends_in_eov ? "EOV" : "EOF", data_set->name, sequence,
                   dcb, blocks->len + (sequence == 1 ? tape.count_error : 0));
}

Bytes *tape_with(Tape tape, DataSet *const *data_sets, size_t count)
{
    Drive drive = {tape, new_bytes(), 0};
    if (tape.labels != NO_LABELS)
        put_label(&drive,
                  format_text("VOL1TAPE01%*sARCHIVE", tape.labels == ANSI_LABELS ? 27 : 31, ""));
    for (size_t i = 0; i < count; i++)
        put_data_set(&drive, data_sets[i], i + 1, i + 1 == count);
    put_mark(&drive);
    return drive.image;
}

Records *list_with(const Bytes *const *items)
{
    Records *list = new_list();
    for (; *items; items++)
        g_ptr_array_add(list, (Bytes *)*items);
    return list;
}

static void put_volume_labels(Drive *drive, Volume volume, const char *kind, unsigned blocks)
{
    put_label(drive, format_text("%s1%-17sTAPE01%04u0001      0240600300010%06u", kind, "MY.DATA",
                                 MAX(volume.volume, 1), blocks));
    put_label(drive, format_text("%s2%-46s%02u", kind, volume.records, volume.buffer_offset));
    put_mark(drive);
}

Bytes *volume_of(Volume volume, const Records *blocks)
{
    Drive drive = {{.labels = volume.is_ansi ? ANSI_LABELS : STANDARD_LABELS}, new_bytes(), 0};
    put_label(&drive, "VOL1TAPE01");
    put_volume_labels(&drive, volume, "HDR", 0);
    for (guint i = 0; i < blocks->len; i++)
        put_block(&drive, blocks->pdata[i]);
    put_mark(&drive);
    put_volume_labels(&drive, volume, volume.ends_in_eov ? "EOV" : "EOF", blocks->len);
    put_mark(&drive);
    return drive.image;
}
