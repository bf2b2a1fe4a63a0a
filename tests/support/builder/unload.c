/* Lays a partitioned data set out on a 3390, and unloads it as IEBCOPY does. */
#include "builder.h"

#include <string.h>

enum {
    HEADS = 15,
    TRACK_CELLS = 1729,
    MAX_EXTENTS = 16,
    MAX_TRACKS = 65535,
    PDSE_HEADS = 256,

    NAME_SIZE = 8,
    DIRECTORY_BLOCK_SIZE = 256,
    HEADER_SIZE = 12,
    MAX_RECORD = 32756,

    NOTE_LIST_COPY = 0xE0,
    PDSE_END = 0x80,
    PDSE_DIRECTORY = 0x08,
    PDSE_ATTRIBUTES = 0x04
};

typedef struct {
    const DataSet *pds;
    Records *records;
    Bytes *record; /* the one being filled, or NULL */
    unsigned track, on_track, cells;
} Disk;

static unsigned heads_of(const DataSet *pds)
{
    return pds->is_pdse ? PDSE_HEADS : HEADS;
}

static unsigned extent_size(const DataSet *pds)
{
    return pds->extent_tracks > 0 ? pds->extent_tracks : MAX_TRACKS;
}

/* Later extents lie at lower addresses, and start in the middle of a cylinder. */
static unsigned extent_start(const DataSet *pds, unsigned extent)
{
    return pds->is_pdse ? 0 : (MAX_EXTENTS - extent) * (pds->extent_tracks + 20) + 7;
}

static unsigned cells_of(size_t size)
{
    return size == 0 ? 0 : (unsigned)(9 + (size + 6 * ((size + 6 + 231) / 232) + 6 + 33) / 34);
}

/* Returns the block's TTR. */
static uint32_t allocate(Disk *disk, size_t key_size, size_t data_size)
{
    unsigned cells = 10 + cells_of(key_size) + cells_of(MAX(data_size, 1));
    if (disk->cells + cells > TRACK_CELLS) {
        disk->track++;
        disk->on_track = disk->cells = 0;
    }
    disk->cells += cells;
    g_assert(disk->track < MAX_TRACKS && disk->track / extent_size(disk->pds) < MAX_EXTENTS);
    return disk->track << 8 | ++disk->on_track;
}

static void put_block(Disk *disk, unsigned flags, uint32_t ttr, size_t key_size, const Bytes *bytes)
{
    size_t size = bytes ? bytes->len : 0;
    if (!disk->record || disk->record->len + HEADER_SIZE + size > MAX_RECORD) {
        disk->record = new_bytes();
        g_ptr_array_add(disk->records, disk->record);
    }
    unsigned extent = (ttr >> 8) / extent_size(disk->pds);
    unsigned track = extent_start(disk->pds, extent) + (ttr >> 8) % extent_size(disk->pds);
    put_number(disk->record, 1, disk->pds->is_pdse || flags == NOTE_LIST_COPY ? flags : 0);
    put_number(disk->record, 1, extent);
    put_number(disk->record, 2, 0);
    put_number(disk->record, 2, ttr ? track / heads_of(disk->pds) : 0);
    put_number(disk->record, 2, ttr ? track % heads_of(disk->pds) : 0);
    put_number(disk->record, 1, ttr);
    put_number(disk->record, 1, key_size);
    put_number(disk->record, 2, size - key_size);
    if (bytes)
        put(disk->record, bytes);
    else
        disk->record = NULL;
}

static void put_pdse_member(Disk *disk, Member *member, const Records *blocks)
{
    member->ttr = allocate(disk, 0, 0);
    put_block(disk, PDSE_ATTRIBUTES, member->ttr, 0, ebcdic("IGWFAHR attributes"));
    for (guint i = 0; i < blocks->len; i++)
        put_block(disk, 0, member->ttr, 0, blocks->pdata[i]);
    put_block(disk, PDSE_END, member->ttr, 0, NULL);
}

static void put_member(Disk *disk, Member *member, const Records *blocks)
{
    uint32_t *ttrs = pool_alloc((blocks->len + 1) * sizeof *ttrs);
    for (guint i = 0; i <= blocks->len; i++) {
        Bytes *block = i < blocks->len ? blocks->pdata[i] : NULL;
        uint32_t ttr = ttrs[i] = allocate(disk, 0, block ? block->len : 0);
        if (i == 0)
            member->ttr = ttr;
        if (i == member->text_block)
            member->text_ttr = ttr;
        if (i >= member->text_block && i < member->text_block + member->note_count) {
            size_t at = (size_t)(i - member->text_block) * 4;
            set_number(blocks->pdata[blocks->len - 1], at, 4, ttr << 8);
            set_number(member->records->pdata[blocks->len - 1], at, 4, ttr << 8);
        }
        if (member->note_count > 0 && i == blocks->len - 1)
            member->note_ttr = ttr;
    }
    if (member->note_count > 0) {
        put_block(disk, NOTE_LIST_COPY, member->note_ttr, 0, blocks->pdata[blocks->len - 1]);
        disk->record = NULL;
    }
    for (guint i = 0; i <= blocks->len; i++)
        put_block(disk, 0, ttrs[i], 0, i < blocks->len ? blocks->pdata[i] : NULL);
}

static void put_entry(Bytes *block, const Member *member)
{
    const Member *data = member->shares ? member->shares : member;
    unsigned halfwords = member->user_data ? (member->user_data->len + 1) / 2 : 0;
    unsigned ttr_count = (data->text_block > 0 ? 1U : 0U) + (data->note_count > 0 ? 1U : 0U);
    put(block, member->name);
    put_number(block, 3, data->ttr);
    put_number(block, 1, (member->is_alias ? 0x80 : 0U) | ttr_count << 5 | halfwords);
    size_t start = block->len;
    if (member->user_data)
        put(block, member->user_data);
    pad_to(block, start + (size_t)halfwords * 2, 0);
    if (ttr_count > 0) {
        set_number(block, start, 3, data->text_ttr);
        set_number(block, start + 4, 3, data->note_ttr);
    }
}

static int compare_names(const void *a, const void *b)
{
    return memcmp((*(Member *const *)a)->name->data, (*(Member *const *)b)->name->data, NAME_SIZE);
}

/* Each block is its key, then its data. */
static Records *directory_of(const DataSet *pds)
{
    Member last = {.name = LITERAL("\xFF\xFF\xFF\xFF\xFF\xFF\xFF\xFF")};
    GPtrArray *entries = new_list();
    g_ptr_array_extend(entries, pds->members, NULL, NULL);
    g_ptr_array_sort(entries, compare_names);
    g_ptr_array_add(entries, &last);

    Records *blocks = new_list();
    Bytes *block = NULL;
    for (guint i = 0; i < entries->len; i++) {
        const Member *member = entries->pdata[i];
        size_t size = HEADER_SIZE + (member->user_data ? member->user_data->len : 0);
        if (!block || block->len + size > NAME_SIZE + DIRECTORY_BLOCK_SIZE) {
            block = new_bytes();
            pad_to(block, NAME_SIZE + 2, 0);
            g_ptr_array_add(blocks, block);
        }
        memcpy(block->data, member->name->data, NAME_SIZE);
        if (member != &last || !pds->is_pdse)
            put_entry(block, member);
        set_number(block, NAME_SIZE, 2, block->len - NAME_SIZE);
    }
    for (guint i = 0; i < blocks->len; i++)
        pad_to(blocks->pdata[i], NAME_SIZE + DIRECTORY_BLOCK_SIZE, 0);
    return blocks;
}

static Bytes *first_record(const DataSet *pds)
{
    Bytes *record = new_bytes();
    put_number(record, 1, pds->is_pdse ? 0x01 : 0);
    put_number(record, 3, 0xCA6D0F);
    put_number(record, 2, 0x0200);
    put_number(record, 2, pds->dcb.blksize);
    put_number(record, 2, pds->dcb.lrecl);
    put_number(record, 1, pds->dcb.recfm);
    put_number(record, 3, 0);
    put_number(record, 2, 3120);
    put_number(record, 4, 0x3030200F); /* the device: type, largest block, geometry */
    put_number(record, 4, 32760);
    put_number(record, 2, 10017);
    put_number(record, 2, heads_of(pds));
    put_number(record, 2, 58786);
    put_number(record, 6, 0x000022520000);
    put_number(record, 2, 2); /* header records */
    pad_to(record, 56, 0);
    return record;
}

static Bytes *second_record(const DataSet *pds, unsigned tracks)
{
    unsigned size = MIN(extent_size(pds), tracks);
    unsigned count = (tracks + size - 1) / size;
    Bytes *record = new_bytes();
    put_number(record, 1, count);
    pad_to(record, 16, 0);
    for (unsigned i = 0; i < count; i++) {
        unsigned first = extent_start(pds, i);
        put_number(record, 6, 0);
        put_number(record, 2, first / heads_of(pds));
        put_number(record, 2, first % heads_of(pds));
        put_number(record, 2, (first + size - 1) / heads_of(pds));
        put_number(record, 2, (first + size - 1) % heads_of(pds));
        put_number(record, 2, size);
    }
    pad_to(record, 276, 0);
    return record;
}

Records *unload(DataSet *pds)
{
    Disk data = {.pds = pds, .records = new_list()};
    for (guint left = directory_of(pds)->len; left > 0; left--)
        allocate(&data, NAME_SIZE, DIRECTORY_BLOCK_SIZE);
    allocate(&data, 0, 0);
    for (guint i = 0; i < pds->members->len; i++) {
        Member *member = pds->members->pdata[i];
        if (!member->shares)
            (pds->is_pdse ? put_pdse_member : put_member)(&data, member,
                                                          blocks_of(pds->dcb, member->records));
    }

    Disk head = {.pds = pds, .records = new_list()};
    g_ptr_array_add(head.records, first_record(pds));
    g_ptr_array_add(head.records, second_record(pds, data.track + 1));
    const Records *directory = directory_of(pds);
    for (guint i = 0; i < directory->len; i++)
        put_block(&head, PDSE_DIRECTORY, 0, NAME_SIZE, directory->pdata[i]);
    put_block(&head, PDSE_DIRECTORY | PDSE_END, 0, 0, NULL);
    g_ptr_array_extend(head.records, data.records, NULL, NULL);
    return head.records;
}
