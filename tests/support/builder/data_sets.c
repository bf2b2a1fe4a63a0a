#include "builder.h"

#include <string.h>

enum {
    NAME_SIZE = 8,
    STATS_SIZE = 30,
    HAS_EXTENDED_COUNTS = 0x20,

    /* In a load module's user data. */
    ENTRY_AT = 15,
    BASIC_SIZE = 21,
    IS_FROM_LINKAGE_EDITOR = 0x80,
    HAS_AUTHORIZATION = 0x08,
    IS_PROGRAM_OBJECT = 0x04,

    TEXT_BLOCKS = 3,
    PAGE_SIZE = 4096
};

DataSet *new_sequential(const char *name, Dcb dcb, Records *records)
{
    DataSet *data_set = pool_alloc(sizeof *data_set);
    *data_set = (DataSet){.name = name, .dcb = dcb, .records = records};
    return data_set;
}

DataSet *new_text_file(const char *name, Dcb dcb, const char *text)
{
    return new_sequential(name, dcb, records_of_text(dcb, text, "IBM1047"));
}

DataSet *new_message(const char *text)
{
    DataSet *message = new_text_file(NULL, VB255, text);
    message->is_message = true;
    return message;
}

DataSet *new_pds(const char *name, Dcb dcb)
{
    DataSet *pds = new_sequential(name, dcb, NULL);
    pds->members = new_list();
    return pds;
}

static Bytes *padded_name(const char *name)
{
    Bytes *bytes = ebcdic(name);
    pad_to(bytes, NAME_SIZE, BLANK);
    return bytes;
}

Member *add_member(DataSet *pds, const char *name, Records *records)
{
    Member *member = pool_alloc(sizeof *member);
    *member = (Member){.name = padded_name(name), .records = records};
    g_ptr_array_add(pds->members, member);
    return member;
}

Member *add_text(DataSet *pds, const char *name, const char *text)
{
    return add_member(pds, name, records_of_text(pds->dcb, text, "IBM1047"));
}

Member *add_binary(DataSet *pds, const char *name, const Bytes *bytes)
{
    return add_member(pds, name, records_of_bytes(pds->dcb, bytes));
}

Member *find_member(const DataSet *pds, const char *name)
{
    const Bytes *wanted = padded_name(name);
    for (guint i = 0; i < pds->members->len; i++) {
        Member *member = pds->members->pdata[i];
        if (memcmp(member->name->data, wanted->data, NAME_SIZE) == 0)
            return member;
    }
    g_assert_not_reached();
}

Member *add_alias(DataSet *pds, const char *name, const char *target)
{
    Member *member = find_member(pds, target);
    Member *alias = add_member(pds, name, member->records);
    alias->is_alias = true;
    alias->shares = member;
    if (member->text_block > 0) {
        Bytes *section = bytes_of(member->user_data->data + ENTRY_AT, 3);
        put(section, member->name);
        alias->user_data = spliced(member->user_data, BASIC_SIZE, 0, section);
    }
    return alias;
}

static Bytes *module_user_data(Module module, unsigned flags)
{
    Bytes *data = new_bytes();
    put_number(data, 4, 0); /* the TTRs are known when it is unloaded */
    put_number(data, 4, module.note_count);
    put_number(data, 2, module.attributes);
    put_number(data, 3, module.size);
    put_number(data, 2, 0);
    put_number(data, 3, module.entry);
    put_number(data, 1, flags | IS_FROM_LINKAGE_EDITOR | HAS_AUTHORIZATION);
    put_number(data, 1, module.modes);
    put_number(data, 1, 0);
    put_number(data, 1, 1);
    put_number(data, 1, module.authorization);
    return data;
}

static Bytes *module_record(uint8_t type, size_t size, uint32_t seed)
{
    Bytes *record = noise(size, seed);
    record->data[0] = type;
    return record;
}

Member *add_module(DataSet *pds, const char *name, Module module)
{
    uint32_t seed = g_str_hash(name);
    Member *member = add_member(pds, name, new_list());
    member->user_data = module_user_data(module, pds->is_pdse ? IS_PROGRAM_OBJECT : 0);
    if (pds->is_pdse) {
        g_ptr_array_add(member->records, spliced(noise(PAGE_SIZE, seed), 0, 8, ebcdic("IEWPLMH ")));
        return member;
    }
    g_assert(module.note_count <= TEXT_BLOCKS);
    g_ptr_array_add(member->records, module_record(0x20, 24, seed++));  /* CESD */
    g_ptr_array_add(member->records, module_record(0x80, 251, seed++)); /* IDR */
    g_ptr_array_add(member->records, module_record(0x01, 20, seed++));  /* control */
    member->text_block = member->records->len;
    member->note_count = module.note_count;
    for (unsigned i = 0; i < TEXT_BLOCKS; i++)
        g_ptr_array_add(member->records, noise(module.size / TEXT_BLOCKS, seed++));
    if (module.note_count > 0)
        g_ptr_array_add(member->records, noise((size_t)module.note_count * 4, seed));
    return member;
}

static uint64_t packed(unsigned number)
{
    uint64_t digits = 0;
    for (unsigned shift = 0; number > 0; number /= 10, shift += 4)
        digits |= (uint64_t)(number % 10) << shift;
    return digits;
}

Bytes *stats_bytes(Stats stats)
{
    const uint32_t counts[] = {stats.lines, stats.initial_lines, stats.modified_lines};
    Bytes *data = new_bytes();
    put_number(data, 1, stats.version);
    put_number(data, 1, stats.level);
    put_number(data, 1, stats.is_extended ? HAS_EXTENDED_COUNTS : 0);
    put_number(data, 1, packed(stats.time % 100));
    put_number(data, 4, packed(stats.created - 1900000) << 4 | 0xF);
    put_number(data, 4, packed(stats.modified - 1900000) << 4 | 0xF);
    put_number(data, 2, packed(stats.time / 100));
    for (size_t i = 0; i < G_N_ELEMENTS(counts); i++)
        put_number(data, 2, MIN(counts[i], UINT16_MAX));
    put(data, padded_name(stats.user));
    for (size_t i = 0; stats.is_extended && i < G_N_ELEMENTS(counts); i++)
        put_number(data, 4, counts[i]);
    if (!stats.is_extended)
        pad_to(data, STATS_SIZE, BLANK);
    return data;
}

void set_stats(Member *member, Stats stats)
{
    if (stats.lines == 0)
        stats.lines = member->records->len;
    if (stats.initial_lines == 0)
        stats.initial_lines = stats.lines;
    member->user_data = stats_bytes(stats);
}
