/* Each block is a record of its own. IEBCOPY itself joins those that fit its buffer, but this way a
 * record ends with every member, and none outgrows the unload's block size. */
#include "format/iebcopy/write.h"

#include "format/ebcdic.h"
#include "format/iebcopy/addresses.h"
#include "format/iebcopy/copyr.h"
#include "format/records/block.h"

enum {
    MAX_TRACKS = UINT16_MAX,
    DIRECTORY_ITEM_SIZE = XMI_MEMBER_NAME_SIZE + XMI_DIRECTORY_BLOCK_SIZE
};

typedef struct {
    XmiPlannedDataSet *data_set;
    XmiSink *sink;
    XmiRecordFunc put;
    GByteArray *record;
    XmiCopyr library;
    size_t longest_block;
    XmiContent *content;    /* that is being written, ... */
    size_t content_longest; /* ... and its longest block */
    GHashTable *addresses;  /* by content, for those that have any */
    XmiMember *entries;     /* the directory as it will be written */
    GStringChunk *store;
} Writing;

static void put_record(Writing *self)
{
    self->put(self->sink, xmi_span_of(self->record));
    g_byte_array_set_size(self->record, 0);
}

/* Until a content's first block is written, its TTR is 0, which no block has. */
static void put_block(XmiSpan data, void *context)
{
    Writing *self = context;
    uint32_t ttr = xmi_place_advance(&self->library.end, 0, data.size);
    XmiBlock block = xmi_copyr_block(ttr, data);
    if (self->content->ttr == 0)
        self->content->ttr = ttr;
    self->content_longest = MAX(self->content_longest, data.size);
    xmi_block_append(self->record, &block);
    put_record(self);
}

/* IEBCOPY loads a note list from a copy that comes before the member. */
static const XmiAddresses *move_addresses(Writing *self, const XmiMember *entry, GError **error)
{
    XmiAddresses *addresses = xmi_addresses_read(entry, self->content->body, error);
    if (addresses)
        g_hash_table_insert(self->addresses, self->content, addresses);
    if (!addresses || !xmi_addresses_move(addresses, self->library.end, error))
        return NULL;
    for (size_t i = 0; i < addresses->list_count; i++) {
        const XmiNoteList *list = &addresses->lists[i];
        XmiBlock copy = xmi_copyr_block(list->ttr, xmi_span_of(list->data));
        copy.flags = XMI_BLOCK_NOTE_LIST;
        xmi_block_append(self->record, &copy);
        put_record(self);
    }
    self->content->is_relocated = addresses->list_count > 0;
    return addresses;
}

static bool copy_blocks(Writing *self, const XmiMember *entry, GError **error)
{
    const XmiAddresses *addresses = NULL;
    if (entry->ttr_count > 0 && !(addresses = move_addresses(self, entry, error)))
        return false;
    g_autoptr(XmiReader) reader = xmi_reader_new_whole(self->content->body);
    XmiBlock block;
    for (size_t index = 0, next = 0; xmi_blocks_take(xmi_reader_blocks(reader), &block, error);
         index++) {
        if (block.data.size == 0)
            return true;
        if (addresses && next < addresses->list_count && addresses->lists[next].block == index)
            block.data = xmi_span_of(addresses->lists[next++].data);
        put_block(block.data, self);
    }
    return false;
}

static bool make_blocks(Writing *self, GError **error)
{
    g_auto(XmiBlocker) blocker = xmi_blocker(&self->data_set->dcb, put_block, self);
    if (!xmi_plan_pour(self->content, &self->data_set->dcb, &blocker.sink, error))
        return false;
    xmi_blocker_flush(&blocker);
    if (!self->content->body && self->content_longest > XMI_MAX_UNLOADED_BLOCK)
        return xmi_fail(error, XMI_ERROR_LIMIT,
                        "has a record that takes a block of %zu bytes; a PDS can be sent with %d",
                        self->content_longest, XMI_MAX_UNLOADED_BLOCK);
    return true;
}

static bool keeps_blocks(const XmiPlannedDataSet *data_set, const XmiPlannedMember *member)
{
    const XmiLayout *layout = member->content->body ? member->content->body->layout : NULL;
    if (!layout || !layout->unload)
        return false;
    if (xmi_dcb_is_undefined(&data_set->dcb))
        return xmi_dcb_is_undefined(&layout->dcb);
    bool wants_new = data_set->is_reblocked || layout->dcb.blksize > XMI_MAX_UNSPANNED_BLOCK;
    return xmi_dcb_accepts(&data_set->dcb, &layout->dcb) &&
           (!wants_new || member->entry.ttr_count > 0);
}

static bool write_content(Writing *self, const XmiPlannedMember *member, GError **error)
{
    self->content = member->content;
    self->content_longest = 0;
    if (!(keeps_blocks(self->data_set, member) ? copy_blocks(self, &member->entry, error)
                                               : make_blocks(self, error)))
        return false;
    put_block((XmiSpan){0}, self);
    self->content->is_written = true;
    self->longest_block = MAX(self->longest_block, self->content_longest);
    return self->library.end.track < MAX_TRACKS ||
           xmi_fail(error, XMI_ERROR_LIMIT, "ends past the %d tracks (3.7 GB) that a PDS can have",
                    MAX_TRACKS);
}

static bool complete_entry(Writing *self, const XmiPlannedMember *member, XmiMember *entry,
                           GError **error)
{
    const XmiAddresses *addresses = g_hash_table_lookup(self->addresses, member->content);
    uint8_t user_data[XMI_MAX_USER_DATA];
    entry->ttr = member->content->ttr;
    if (entry->ttr_count == 0 || entry->user_size < XMI_WORD_SIZE)
        return true;
    if (!addresses)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "has addresses in its directory entry that cannot be moved");
    if (!xmi_addresses_relocate(addresses, entry, user_data, error))
        return false;
    entry->user_data =
        (uint8_t *)g_string_chunk_insert_len(self->store, (char *)user_data, entry->user_size);
    return true;
}

/* A load library may hold blocks that are longer than its block size. */
static void put_head(Writing *self)
{
    g_autoptr(GByteArray) directory =
        xmi_directory_build(self->entries, self->data_set->members->len);
    self->data_set->directory_blocks = directory->len / DIRECTORY_ITEM_SIZE;
    self->data_set->unload_blksize = self->library.unload_blksize =
        xmi_unload_blksize(MAX(self->data_set->dcb.blksize, self->longest_block));
    xmi_copyr1_append(self->record, &self->library);
    put_record(self);
    xmi_copyr2_append(self->record, &self->library);
    put_record(self);
    for (XmiCursor cursor = xmi_cursor(xmi_span_of(directory), 0); xmi_cursor_left(&cursor) > 0;) {
        XmiBlock block = {.key = xmi_cursor_take(&cursor, XMI_MEMBER_NAME_SIZE)};
        block.data = xmi_cursor_take(&cursor, XMI_DIRECTORY_BLOCK_SIZE);
        xmi_block_append(self->record, &block);
        if (xmi_cursor_left(&cursor) == 0)
            xmi_block_append(self->record, &(XmiBlock){0});
        put_record(self);
    }
}

static XmiPlace end_of_directory(size_t block_count)
{
    XmiPlace place = {0};
    for (size_t i = 0; i < block_count; i++)
        xmi_place_advance(&place, XMI_MEMBER_NAME_SIZE, XMI_DIRECTORY_BLOCK_SIZE);
    xmi_place_advance(&place, 0, 0);
    return place;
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
    for (int is_alias = 0; is_alias <= 1; is_alias++) {
        for (guint i = 0; i < self->data_set->members->len; i++) {
            const XmiPlannedMember *member = xmi_plan_member(self->data_set, i);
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
bool xmi_unload_write(XmiPlannedDataSet *data_set, int64_t time, XmiSink *sink, XmiRecordFunc put,
                      GError **error)
{
    const XmiLibrary *old = data_set->origin ? data_set->origin->library : NULL;
    g_autoptr(GByteArray) record = g_byte_array_new();
    g_autoptr(GHashTable) addresses =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)xmi_addresses_free);
    g_autoptr(GStringChunk) store = g_string_chunk_new(XMI_DIRECTORY_BLOCK_SIZE);
    g_autofree XmiMember *entries = g_new(XmiMember, data_set->members->len);
    Writing self = {.data_set = data_set,
                    .sink = sink,
                    .put = put,
                    .record = record,
                    .library = {.dcb = data_set->dcb,
                                .time = time,
                                .old_copyr1 = xmi_span_of_bytes(old ? old->copyr1 : NULL)},
                    .addresses = addresses,
                    .entries = entries,
                    .store = store};
    for (guint i = 0; i < data_set->members->len; i++)
        entries[i] = xmi_plan_member(data_set, i)->entry;

    uint64_t start = xmi_sink_tell(sink);
    put_head(&self);
    self.library.end = end_of_directory(data_set->directory_blocks);
    if (!write_members(&self, error))
        return false;
    uint64_t end = xmi_sink_tell(sink);
    xmi_sink_seek(sink, start);
    put_head(&self);
    xmi_sink_seek(sink, end);
    data_set->size = xmi_place_space(self.library.end);
    return true;
}
