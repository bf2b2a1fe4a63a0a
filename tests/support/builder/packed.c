#include "packed.h"

#include <string.h>

static const uint64_t cms_date = 0x240229133055;

static bool is_fixed(Dcb dcb)
{
    return (dcb.recfm & RECFM_U) == RECFM_F;
}

static void pad_to_multiple(Bytes *bytes, size_t unit, uint8_t byte)
{
    pad_to(bytes, (bytes->len + unit - 1) / unit * unit, byte);
}

static Bytes *filled(size_t size, uint8_t byte)
{
    Bytes *bytes = new_bytes();
    pad_to(bytes, size, byte);
    return bytes;
}

static void set_bytes(Bytes *target, size_t offset, const Bytes *bytes)
{
    g_assert(offset + bytes->len <= target->len);
    memcpy(target->data + offset, bytes->data, bytes->len);
}

/* TERSE */

Bytes *terse_around(Method method, Dcb dcb, bool is_library, const Bytes *codes)
{
    bool is_undefined = (dcb.recfm & RECFM_U) == RECFM_U;
    Bytes *file = new_bytes();
    put_number(file, 1, is_library ? (method == PACK ? 7 : 9) : (method == PACK ? 2 : 5));
    put_number(file, 1, !is_fixed(dcb));
    put_number(file, 2, is_undefined ? dcb.blksize : is_fixed(dcb) ? dcb.lrecl : dcb.lrecl - 4);
    put_number(file, 1,
               0x04U | (is_undefined ? 0x80U : 0) | (dcb.recfm & RECFM_B ? 0x08U : 0) |
                   (dcb.recfm & RECFM_A ? 0x40U : 0));
    put_number(file, 3, dcb.blksize);
    put_number(file, 4, 0);
    put(file, codes);
    put_number(file, 6, 0);
    put(file, ebcdic("       02/29/2024 13:30:55"));
    put(file, noise((1024 - file->len % 1024) % 1024, 1));
    return file;
}

Records *terse_library_records(const DataSet *library)
{
    Records *records = new_list();
    Bytes *dcb = filled(96, 0);
    set_number(dcb, 2, 1, 1);
    set_number(dcb, 30, 2, 0x0200);
    set_number(dcb, 40, 1, library->dcb.recfm);
    set_number(dcb, 66, 2, library->dcb.blksize);
    set_number(dcb, 86, 2, library->dcb.lrecl);
    g_ptr_array_add(records, dcb);
    for (guint i = 0; i < library->members->len; i++) {
        const Member *member = library->members->pdata[i];
        const Bytes *user_data = member->user_data ? member->user_data : new_bytes();
        guint track = i;
        if (member->shares)
            g_ptr_array_find(library->members, member->shares, &track);
        Bytes *entry = LITERAL("\0\0\2\0");
        put(entry, member->name);
        put_number(entry, 3, (track + 1) << 8 | 1);
        put_number(entry, 3, (member->is_alias ? 0x80U : 0) | user_data->len / 2);
        put(entry, user_data);
        pad_to(entry, 80, 0);
        pad_to(entry, 88, BLANK);
        g_ptr_array_add(records, entry);
        const Records *blocks =
            member->shares ? new_list() : blocks_of(library->dcb, member->records);
        for (guint k = 0; k < blocks->len; k++) {
            Bytes *block = new_bytes();
            put_number(block, 4, (uint64_t)(track + 1) << 16 | 4 << 8 | ((k + 1) & 0xFF));
            put(block, blocks->pdata[k]);
            g_ptr_array_add(records, block);
        }
    }
    g_ptr_array_add(records, filled(4, 0xFF));
    return records;
}

Bytes *terse_of(Method method, const DataSet *data_set)
{
    const Bytes *codes = data_set->members
                             ? lzw_codes(method, terse_library_records(data_set), false)
                             : lzw_codes(method, data_set->records, is_fixed(data_set->dcb));
    return terse_around(method, data_set->dcb, data_set->members, codes);
}

/* CMS files */

static Bytes *cms_name(const DataSet *file)
{
    const char *dot = strchr(file->name, '.');
    return ebcdic(format_text("%-8.*s%-8s", (int)(dot - file->name), file->name, dot + 1));
}

static unsigned cms_lrecl(const DataSet *file)
{
    unsigned longest = is_fixed(file->dcb) ? file->dcb.lrecl : 0;
    for (guint i = 0; i < file->records->len; i++)
        longest = MAX(longest, ((const Bytes *)file->records->pdata[i])->len);
    return longest;
}

static Bytes *joined_with_lengths(const Records *records)
{
    Bytes *bytes = new_bytes();
    for (guint i = 0; i < records->len; i++) {
        put_number(bytes, 2, ((const Bytes *)records->pdata[i])->len);
        put(bytes, records->pdata[i]);
    }
    return bytes;
}

Bytes *vmarc_with(Method method, DataSet *const *files, size_t count)
{
    Bytes *archive = new_bytes();
    for (size_t i = 0; i < count; i++) {
        const DataSet *file = files[i];
        unsigned lrecl = cms_lrecl(file);
        put(archive, ebcdic(":CFF    "));
        put_number(archive, 2, method == ASIS ? 0x0101 : 0x0100);
        put(archive, cms_name(file));
        put(archive, ebcdic("A1"));
        put_number(archive, 2, lrecl & UINT16_MAX);
        put_number(archive, 6, cms_date);
        put(archive, ebcdic(is_fixed(file->dcb) ? "F" : "V"));
        put_number(archive, 1,
                   (method == ASIS ? 0x40U : 0) | (method == S2 ? 0x80U : 0) |
                       (lrecl > UINT16_MAX));
        if (lrecl > UINT16_MAX) {
            put_number(archive, 4, lrecl);
            put_number(archive, 8, 0);
        }
        put(archive, method == ASIS ? joined_with_lengths(file->records)
                                    : lzw_codes(method, file->records, is_fixed(file->dcb)));
        put_number(archive, method == ASIS ? 2 : 0, 0);
        pad_to_multiple(archive, 80, 0);
    }
    return archive;
}

static void add_block(Records *blocks, const char *kind, const Bytes *data)
{
    Bytes *block = ebcdic(format_text("\2%s", kind));
    put(block, data);
    g_ptr_array_add(blocks, block);
}

static Bytes *description(Dumper dumper, const DataSet *file)
{
    bool is_plc = dumper == VMFPLC2;
    Bytes *block = noise(is_plc ? 72 : dumper == TAPE_DUMP ? 82 : 800, 2);
    set_bytes(block, is_plc ? 0 : 64, cms_name(file));
    set_bytes(block, is_plc ? 24 : 80, ebcdic("A1"));
    set_number(block, is_plc ? 26 : 6, 2, file->records->len & UINT16_MAX);
    set_bytes(block, is_plc ? 30 : 10, ebcdic(is_fixed(file->dcb) ? "F" : "V"));
    set_number(block, is_plc ? 31 : 11, 1, 0);
    set_number(block, is_plc ? 32 : 12, 4, cms_lrecl(file));
    set_bytes(block, is_plc ? 38 : 18, ebcdic("24"));
    set_number(block, is_plc ? 16 : 20, 4, cms_date >> 8 & UINT32_MAX);
    if (dumper != OLD_TAPE_DUMP) {
        set_number(block, is_plc ? 56 : 32, 4, file->records->len);
        set_number(block, is_plc ? 62 : 38, 6, cms_date);
    }
    return block;
}

DataSet *cms_dump_with(Dumper dumper, DataSet *const *files, size_t count)
{
    static const size_t block_sizes[] = {
        [VMFPLC2] = 4000, [TAPE_DUMP] = 4096, [OLD_TAPE_DUMP] = 800};
    Records *blocks = new_list();
    for (size_t i = 0; i < count; i++) {
        const DataSet *file = files[i];
        Bytes *data = (is_fixed(file->dcb) ? joined : joined_with_lengths)(file->records);
        const char *kind = dumper == VMFPLC2         ? "PLCD"
                           : dumper == OLD_TAPE_DUMP ? "CMS "
                           : is_fixed(file->dcb)     ? "CMSF"
                                                     : "CMSV";
        put(data, noise((800 - data->len % 800) % 800, 3));
        if (dumper == VMFPLC2)
            add_block(blocks, "PLCH", description(dumper, file));
        for (size_t at = 0; at < data->len; at += block_sizes[dumper])
            add_block(blocks, kind,
                      bytes_of(data->data + at, MIN(block_sizes[dumper], data->len - at)));
        if (dumper != VMFPLC2)
            add_block(blocks, "CMSN", description(dumper, file));
    }
    return new_sequential("CMS.DUMP", UNDEFINED, blocks);
}

/* ISPF */

static void put_long_item(Bytes *packed, unsigned kind, size_t count)
{
    put_number(packed, 1, kind + (count > 256));
    put_number(packed, count > 256 ? 2 : 1, count - 1);
}

static void put_item(Bytes *packed, unsigned short_kind, size_t count, bool ends_line)
{
    if (count <= 0x78 && !ends_line)
        put_number(packed, 1, short_kind + count - 1);
    else
        put_long_item(packed, short_kind + 0x78 + (ends_line ? 4 : 0), count);
}

static size_t run_at(const Bytes *line, size_t at)
{
    size_t end = at + 1;
    while (end < line->len && line->data[end] == line->data[at])
        end++;
    return end - at;
}

/* `room` is what a V line lacks of the full width; a line that lacks nothing ends in data. */
static void put_line(Bytes *packed, const Bytes *line, bool is_variable, size_t room)
{
    for (size_t at = 0, count; at < line->len; at += count) {
        count = run_at(line, at);
        bool is_run = count > 3;
        while (!is_run && at + count < line->len && run_at(line, at + count) <= 3)
            count++;
        bool ends_line = is_variable && room == 0 && at + count == line->len;
        if (!is_run) {
            put_item(packed, 0x80, count, ends_line);
            put_data(packed, line->data + at, count);
        } else if (line->data[at] == BLANK && !ends_line) {
            put_item(packed, 0, count, false);
        } else {
            put_long_item(packed, ends_line ? 0x7E : 0x7A, count);
            put_number(packed, 1, line->data[at]);
        }
    }
    if (room > 0)
        put_long_item(packed, 0x7C, room);
}

Records *ispf_packed(Dcb dcb, const Records *records)
{
    size_t width = is_fixed(dcb) ? dcb.lrecl : dcb.lrecl - 4;
    Bytes *packed = LITERAL("\x00\x01\x40");
    put(packed, ebcdic(is_fixed(dcb) ? "F" : "V"));
    put_number(packed, 4, width);
    for (guint i = 0; i < records->len; i++) {
        const Bytes *line = records->pdata[i];
        put_line(packed, line, !is_fixed(dcb), width - line->len);
    }
    put_number(packed, 1, 0xFF);
    return records_of_bytes(dcb, packed);
}
