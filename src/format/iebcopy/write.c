/* Writes an unload as if from one extent of a 3390. Each block is a record of its own, so a record
 * ends with every member, as IEBCOPY needs. */
#include "format/iebcopy/write.h"
#include "format/ebcdic.h"
#include "format/iebcopy/read.h"
#include "format/records/block.h"

enum {
    HEADS = 15,
    FIRST_CYLINDER = 1,
    MAX_TRACKS = UINT16_MAX,
    TRACK_BYTES = 56664,
    DIRECTORY_BLOCKS_PER_TRACK = 45,
    DIRECTORY_ITEM_SIZE = XMI_MEMBER_NAME_SIZE + XMI_DIRECTORY_BLOCK_SIZE,

    /* A track's capacity is counted in cells. */
    TRACK_CELLS = 1729,
    CELL_SIZE = 34,
    CELLS_PER_BLOCK = 19,
    CHECKED_STRETCH = 232,
    CHECK_SIZE = 6,

    SMS_FLAGS_AT = 13,
    UNLOAD_BLKSIZE_AT = 14,
    UNLOAD_BLKSIZE = 3120,
    DEVICE_AT = 16,
    HEADER_COUNT_AT = 36,
    LAST_BLOCK_AT = 49,
    TTR_SIZE = 3
};

/* What DEVTYPE says of a 3390-9. */
static const uint8_t device[] = {0x30, 0x30,  0x20, 0x0F, 0x00, 0x00, 0x7F, 0xF8, 0x27, 0x21,
                                 0x00, HEADS, 0xE5, 0xA2, 0x00, 0x00, 0x22, 0x52, 0x00, 0x00};

typedef struct {
    uint32_t track, record, cells;
} Place;

typedef struct {
    XmiPlannedDataSet *data_set;
    XmiSink *sink;
    XmiRecordFunc put;
    GByteArray *record;
    Place place;        /* of the latest block */
    GHashTable *moves;  /* for contents with addresses: a table from old TTR to new */
    XmiMember *entries; /* the directory as it will be written */
    GStringChunk *store;
} Writing;

static uint32_t advance(Place *place, size_t size)
{
    size_t checks = (size + CHECK_SIZE + CHECKED_STRETCH - 1) / CHECKED_STRETCH;
    uint32_t cells = CELLS_PER_BLOCK +
                     (uint32_t)((size + CHECK_SIZE * (checks + 1) + CELL_SIZE - 1) / CELL_SIZE);
    if (place->record > 0 && place->cells + cells > TRACK_CELLS)
        *place = (Place){place->track + 1, 0, 0};
    place->cells += cells;
    return place->track << 8 | ++place->record;
}

static void put_record(Writing *self)
{
    self->put(self->sink, xmi_span_of(self->record));
    g_byte_array_set_size(self->record, 0);
}

/* Until a content's first block is written, its TTR is 0, which no block has. */
static void put_block(Writing *self, XmiContent *content, XmiSpan data)
{
    uint32_t ttr = advance(&self->place, data.size);
    if (content->ttr == 0)
        content->ttr = ttr;
    xmi_block_append(self->record,
                     &(XmiBlock){.cylinder = (uint16_t)(FIRST_CYLINDER + self->place.track / HEADS),
                                 .head = (uint16_t)(self->place.track % HEADS),
                                 .record = (uint8_t)self->place.record,
                                 .data = data});
    put_record(self);
}

static bool relocate(GHashTable *moves, uint8_t *address, GError **error)
{
    uint64_t old = xmi_span_number(xmi_span(address, TTR_SIZE), 0, TTR_SIZE);
    size_t new = GPOINTER_TO_SIZE(g_hash_table_lookup(moves, GSIZE_TO_POINTER(old)));
    if (old != 0 && new == 0)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "has an address, %06X, that is not one of its blocks", (unsigned)old);
    xmi_put_number(address, TTR_SIZE, new);
    return true;
}

/* Finds where each block will lie before any is written, for a note list may point forwards. */
static GHashTable *map_blocks(const XmiPlannedMember *member, Place place, GError **error)
{
    const XmiBody *body = member->content->body;
    g_autoptr(GHashTable) moves = g_hash_table_new(NULL, NULL);
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(body);
    for (XmiBlock block = {.data.size = 1}; block.data.size > 0;) {
        if (xmi_blocks_peek(xmi_reader_blocks(reader), &block, error) != XMI_STEP_ITEM)
            return NULL;
        xmi_blocks_skip(xmi_reader_blocks(reader));
        g_hash_table_insert(moves, GSIZE_TO_POINTER(xmi_unload_ttr(body->layout->library, &block)),
                            GSIZE_TO_POINTER(advance(&place, block.data.size)));
    }
    return g_steal_pointer(&moves);
}

/* An address in the user data is followed by a count, if its block is a note list of more. */
static size_t notes_in(const XmiMember *entry, uint32_t ttr)
{
    XmiCursor cursor = xmi_cursor(xmi_member_user_data(entry), 0);
    for (size_t i = 0; i < entry->ttr_count; i++) {
        bool is_this = xmi_cursor_u24(&cursor) == ttr;
        size_t count = xmi_cursor_u8(&cursor);
        if (is_this && count > 0)
            return count;
    }
    return 0;
}

static bool copy_blocks(Writing *self, const XmiPlannedMember *member, GHashTable *moves,
                        GError **error)
{
    XmiContent *content = member->content;
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(content->body);
    for (XmiBlock block;; xmi_blocks_skip(xmi_reader_blocks(reader))) {
        if (xmi_blocks_peek(xmi_reader_blocks(reader), &block, error) != XMI_STEP_ITEM)
            return false;
        if (block.data.size == 0)
            return true;
        size_t notes =
            moves ? notes_in(&member->entry, xmi_unload_ttr(content->body->layout->library, &block))
                  : 0;
        g_autofree uint8_t *moved = notes > 0 ? g_memdup2(block.data.data, block.data.size) : NULL;
        for (size_t i = 0; i < MIN(notes, block.data.size / XMI_WORD_SIZE); i++)
            if (!relocate(moves, moved + i * XMI_WORD_SIZE, error))
                return false;
        content->is_relocated |= notes > 0;
        put_block(self, content, moved ? xmi_span(moved, block.data.size) : block.data);
    }
}

typedef struct {
    Writing *writing;
    XmiContent *content;
} Pouring;

static void take_block(XmiSpan block, void *context)
{
    const Pouring *pouring = context;
    put_block(pouring->writing, pouring->content, block);
}

static bool write_content(Writing *self, const XmiPlannedMember *member, GError **error)
{
    XmiContent *content = member->content;
    const XmiLayout *layout = content->body ? content->body->layout : NULL;
    Pouring pouring = {self, content};
    if (layout && layout->unload && xmi_dcb_accepts(&self->data_set->dcb, &layout->dcb)) {
        GHashTable *moves = NULL;
        if (member->entry.ttr_count > 0 && !(moves = map_blocks(member, self->place, error)))
            return false;
        if (moves)
            g_hash_table_insert(self->moves, content, moves);
        if (!copy_blocks(self, member, moves, error))
            return false;
    } else {
        g_auto(XmiBlocker) blocker = xmi_blocker(&self->data_set->dcb, take_block, &pouring);
        if (!xmi_plan_pour(content, &self->data_set->dcb, &blocker.sink, error))
            return false;
        xmi_blocker_flush(&blocker);
    }
    put_block(self, content, (XmiSpan){0});
    content->is_written = true;
    return self->place.track < MAX_TRACKS ||
           xmi_fail(error, XMI_ERROR_LIMIT, "ends past the %d tracks (3.7 GB) that a PDS can have",
                    MAX_TRACKS);
}

static bool complete_entry(Writing *self, const XmiPlannedMember *member, XmiMember *entry,
                           GError **error)
{
    GHashTable *moves = g_hash_table_lookup(self->moves, member->content);
    size_t count = MIN(entry->ttr_count, entry->user_size / XMI_WORD_SIZE);
    entry->ttr = member->content->ttr;
    if (count == 0)
        return true;
    if (!moves)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "has addresses in its directory entry that cannot be moved");
    uint8_t *user_data = (uint8_t *)g_string_chunk_insert_len(
        self->store, (const char *)entry->user_data, entry->user_size);
    entry->user_data = user_data;
    for (size_t i = 0; i < count; i++)
        if (!relocate(moves, user_data + i * XMI_WORD_SIZE, error))
            return false;
    return true;
}

static void put_copyr1(Writing *self)
{
    const XmiDataSet *origin = self->data_set->origin;
    const XmiDcb *dcb = &self->data_set->dcb;
    uint8_t copyr1[XMI_COPYR1_SIZE] = {0};
    xmi_put_number(copyr1 + XMI_COPYR1_MAGIC_AT, 3, XMI_COPYR1_MAGIC);
    xmi_put_number(copyr1 + XMI_COPYR1_DSORG_AT, 2, XMI_DSORG_PO);
    xmi_put_number(copyr1 + UNLOAD_BLKSIZE_AT, 2, UNLOAD_BLKSIZE);
    if (origin)
        xmi_span_copy(xmi_span_of_bytes(origin->library->copyr1), copyr1);
    if (origin && origin->layout.is_pdse)
        copyr1[0] = copyr1[SMS_FLAGS_AT] = 0;
    xmi_put_number(copyr1 + XMI_COPYR1_BLKSIZE_AT, 2, dcb->blksize);
    xmi_put_number(copyr1 + XMI_COPYR1_LRECL_AT, 2, dcb->lrecl);
    copyr1[XMI_COPYR1_RECFM_AT] = dcb->recfm;
    memcpy(copyr1 + DEVICE_AT, device, sizeof device);
    xmi_put_number(copyr1 + HEADER_COUNT_AT, 2, 2);
    xmi_put_number(copyr1 + LAST_BLOCK_AT, TTR_SIZE, self->place.track << 8 | self->place.record);
    self->put(self->sink, xmi_span(copyr1, sizeof copyr1));
}

static void put_copyr2(Writing *self)
{
    uint32_t last = self->place.track;
    const uint32_t extent[] = {FIRST_CYLINDER, 0, FIRST_CYLINDER + last / HEADS, last % HEADS,
                               last + 1};
    xmi_append_number(self->record, 1, 1); /* the count of extents */
    xmi_append_fill(self->record, XMI_COPYR2_EXTENTS_AT + XMI_EXTENT_START_AT - 1, 0);
    for (size_t i = 0; i < G_N_ELEMENTS(extent); i++)
        xmi_append_number(self->record, 2, extent[i]);
    xmi_append_fill(self->record, XMI_COPYR2_SIZE - self->record->len, 0);
    put_record(self);
}

/* Returns the count of directory blocks. */
static size_t put_head(Writing *self)
{
    g_autoptr(GByteArray) directory =
        xmi_directory_build(self->entries, self->data_set->members->len);
    put_copyr1(self);
    put_copyr2(self);
    for (XmiCursor cursor = xmi_cursor(xmi_span_of(directory), 0); xmi_cursor_left(&cursor) > 0;) {
        XmiBlock block = {.key = xmi_cursor_take(&cursor, XMI_MEMBER_NAME_SIZE)};
        block.data = xmi_cursor_take(&cursor, XMI_DIRECTORY_BLOCK_SIZE);
        xmi_block_append(self->record, &block);
        if (xmi_cursor_left(&cursor) == 0)
            xmi_block_append(self->record, &(XmiBlock){0});
        put_record(self);
    }
    return directory->len / DIRECTORY_ITEM_SIZE;
}

static bool fail_in(const XmiMember *entry, GError **error)
{
    g_autofree char *name = xmi_ebcdic_decode(xmi_member_name(entry));
    g_prefix_error(error, "member %s: ", name);
    return false;
}

/* Members go before aliases, so that a member's own entry describes its note list. */
static bool write_members(Writing *self, GError **error)
{
    const GArray *members = self->data_set->members;
    for (int is_alias = 0; is_alias <= 1; is_alias++) {
        for (guint i = 0; i < members->len; i++) {
            const XmiPlannedMember *member = &g_array_index(members, XmiPlannedMember, i);
            if (member->entry.is_alias != is_alias)
                continue;
            if ((!member->content->is_written && !write_content(self, member, error)) ||
                !complete_entry(self, member, &self->entries[i], error))
                return fail_in(&member->entry, error);
        }
    }
    return true;
}

/* The directory comes first but depends on the data, so it is written twice, at the same size. */
bool xmi_unload_write(XmiPlannedDataSet *data_set, XmiSink *sink, XmiRecordFunc put,
                      size_t *directory_blocks, GError **error)
{
    g_autoptr(GByteArray) record = g_byte_array_new();
    g_autoptr(GHashTable) moves =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_hash_table_unref);
    g_autoptr(GStringChunk) store = g_string_chunk_new(XMI_DIRECTORY_BLOCK_SIZE);
    g_autofree XmiMember *entries = g_new(XmiMember, data_set->members->len);
    Writing self = {data_set, sink, put, record, {0}, moves, entries, store};
    for (guint i = 0; i < data_set->members->len; i++)
        entries[i] = g_array_index(data_set->members, XmiPlannedMember, i).entry;

    uint64_t start = xmi_sink_tell(sink);
    *directory_blocks = put_head(&self);
    self.place.track = (uint32_t)(*directory_blocks / DIRECTORY_BLOCKS_PER_TRACK + 1);
    if (!write_members(&self, error))
        return false;
    uint64_t end = xmi_sink_tell(sink);
    xmi_sink_seek(sink, start);
    put_head(&self);
    xmi_sink_seek(sink, end);
    data_set->size = (self.place.track + 1ULL) * TRACK_BYTES;
    return true;
}
