#include "format/receiver/unload_rules.h"

#include "format/ebcdic.h"
#include "format/iebcopy/addresses.h"
#include "format/iebcopy/read.h"
#include "format/netdata/control_records.h"
#include "format/netdata/segments.h"

enum {
    HEADER_RECORDS = 2,
    MAX_LRECL = XMI_MAX_BLKSIZE - XMI_WORD_SIZE,
    MAX_RECORD = XMI_MAX_UNLOADED_BLOCK + XMI_BLOCK_HEADER_SIZE
};

typedef struct {
    const XmiDataSet *data_set;
    XmiFindings *findings;
    XmiSpan copyr1;
    uint64_t lrecl, blksize; /* of the unload, by its INMR02 */

    bool is_past_directory, is_in_member;
    uint32_t ttr;       /* of the latest block, ... */
    size_t used;        /* ... and how much of its track is taken */
    GByteArray *notes;  /* the copies of note lists since the last member */
    GHashTable *copies; /* the same, by the TTR of the member that followed */
} Walk;

/* MVS 3.8 loads what its own IEBCOPY has written, which spans records over smaller blocks. */
static bool is_own_unload(const Walk *self, uint64_t stated, uint32_t needed)
{
    return self->copyr1.size == XMI_COPYR1_MIN_SIZE && stated == self->blksize &&
           stated >= XMI_ANY_DISK_BLOCK && self->lrecl >= needed - XMI_WORD_SIZE;
}

static void check_blksize(const Walk *self)
{
    uint32_t needed = xmi_unload_blksize(self->data_set->layout.dcb.blksize);
    uint64_t stated = xmi_span_number(self->copyr1, XMI_COPYR1_UNLOAD_BLKSIZE_AT, 2);
    unsigned least = (unsigned)MIN(stated, self->blksize);
    if (self->findings->target == XMI_TARGET_MVS38 && least < needed &&
        !is_own_unload(self, stated, needed))
        xmi_findings_add(self->findings, XMI_RULE_UNLOAD_BLKSIZE,
                         "the unload's block size is %u, not %u, so IEBCOPY may fail on large "
                         "members or load them wrong",
                         least, needed);
}

/* IEBCOPY goes past the highest LRECL for a block that leaves it no choice. */
static void check_length(const Walk *self, XmiSpan record)
{
    XmiCursor cursor = xmi_cursor(record, 0);
    bool is_one_block = xmi_block_parse(&cursor).data.size <= self->data_set->layout.dcb.blksize &&
                        xmi_cursor_left(&cursor) == 0;
    size_t most = self->lrecl < MAX_LRECL ? (size_t)self->lrecl : MAX_RECORD;
    if (record.size > most && !(most == MAX_RECORD && is_one_block))
        xmi_findings_add(self->findings, XMI_RULE_UNLOAD_LRECL,
                         "the unload has a record of %zu bytes, where %zu is the most", record.size,
                         most);
}

static bool is_in_extent(const XmiLibrary *library, const XmiBlock *block, uint32_t ttr)
{
    if (block->extent >= library->extents->len)
        return false;
    uint32_t first = 0;
    for (size_t i = 0; i < block->extent; i++)
        first += g_array_index(library->extents, XmiExtent, i).tracks;
    return (ttr >> 8) - first < g_array_index(library->extents, XmiExtent, block->extent).tracks;
}

/* Addresses go back where a member is unloaded once more for an alias. */
static void check_place(Walk *self, const XmiBlock *block, uint32_t ttr)
{
    XmiSpan device = xmi_span_slice(self->copyr1, XMI_COPYR1_DEVICE_AT, XMI_DEVICE_SIZE);
    if (!is_in_extent(self->data_set->library, block, ttr))
        xmi_findings_add(self->findings, XMI_RULE_EXTENTS,
                         "the block at cylinder %u, head %u lies outside the extents in COPYR2",
                         block->cylinder, block->head);
    if (ttr >> 8 != self->ttr >> 8 || ttr <= self->ttr)
        self->used = 0;
    self->ttr = ttr;
    self->used += xmi_device_block_cost(device, block->key.size, block->data.size);
    if (self->used > xmi_device_track_size(device) &&
        !(self->data_set->layout.dcb.recfm & XMI_RECFM_TRACK_OVERFLOW))
        xmi_findings_add(self->findings, XMI_RULE_TRACKS,
                         "the blocks of track %u do not fit the device that COPYR1 names",
                         ttr >> 8);
}

static void check_member_block(Walk *self, const XmiBlock *block)
{
    xmi_findings_check_block(self->findings, block->data.size);
    if (self->data_set->layout.is_pdse)
        return; /* its addresses stand for no tracks */
    uint32_t ttr = xmi_unload_ttr(self->data_set->library, block);
    check_place(self, block, ttr);
    if (!self->is_in_member && self->notes)
        g_hash_table_insert(self->copies, GUINT_TO_POINTER(ttr), g_steal_pointer(&self->notes));
    self->is_in_member = block->data.size > 0;
}

static void check_record(Walk *self, XmiSpan record)
{
    check_length(self, record);
    for (XmiCursor cursor = xmi_cursor(record, 0); xmi_cursor_left(&cursor) > 0;) {
        XmiBlock block = xmi_block_parse(&cursor);
        if (xmi_block_is_extra(&block, self->data_set->layout.is_pdse)) {
            if (block.flags == XMI_BLOCK_NOTE_LIST) {
                self->notes = self->notes ? self->notes : g_byte_array_new();
                xmi_append(self->notes, block.data);
            }
        } else if (!self->is_past_directory && block.key.size == XMI_MEMBER_NAME_SIZE) {
            continue;
        } else if (!self->is_past_directory && block.data.size == 0) {
            self->is_past_directory = true;
        } else {
            self->is_past_directory = true;
            check_member_block(self, &block);
            if (block.data.size == 0 && xmi_cursor_left(&cursor) > 0)
                xmi_findings_add(self->findings, XMI_RULE_END_BLOCK,
                                 "a record of the unload goes on after the end of a member, on "
                                 "which IEBCOPY fails with IEB183I");
        }
    }
}

static bool check_records(Walk *self, GError **error)
{
    const XmiDataSet *data_set = self->data_set;
    g_autoptr(XmiIterator) records = xmi_segments_iterator(data_set->layout.source, data_set->start,
                                                           data_set->end + XMI_ITERATOR_LOOKAHEAD);
    XmiSpan record;
    XmiStep step;
    for (size_t i = 0; (step = xmi_iterator_next(records, &record, error)) == XMI_STEP_ITEM; i++)
        if (i >= HEADER_RECORDS)
            check_record(self, record);
    g_clear_pointer(&self->notes, g_byte_array_unref);
    return step == XMI_STEP_END;
}

static bool has_copies(const Walk *self, const XmiMember *member, const XmiAddresses *addresses)
{
    const GByteArray *copies = g_hash_table_lookup(self->copies, GUINT_TO_POINTER(member->ttr));
    size_t at = 0;
    for (size_t i = 0; i < addresses->list_count; at += addresses->lists[i++].data->len) {
        const XmiNoteList *list = &addresses->lists[i];
        if (!copies || !xmi_span_has(xmi_span_of(copies), at,
                                     xmi_span(list->data->data, list->count * XMI_WORD_SIZE)))
            return false;
    }
    return true;
}

/* An address is sound if it could be moved. `known` has each body's, since aliases share them. */
static bool check_addresses(const Walk *self, const XmiMember *member, GHashTable *known,
                            GError **error)
{
    g_autofree char *name = xmi_ebcdic_decode(xmi_member_name(member));
    g_autoptr(GError) stray = NULL;
    uint8_t user_data[XMI_MAX_USER_DATA];
    XmiAddresses *addresses = g_hash_table_lookup(known, member->body);
    if (!addresses) {
        if (!(addresses = xmi_addresses_read(member, member->body, error)))
            return false;
        g_hash_table_insert(known, member->body, addresses);
        if (!has_copies(self, member, addresses))
            xmi_findings_add(self->findings, XMI_RULE_NOTE_LIST,
                             "no true copy of its note list comes before member %s, so IEBCOPY "
                             "loads the list wrong",
                             name);
        xmi_addresses_move(addresses, (XmiPlace){0}, &stray);
    }
    if (stray || !xmi_addresses_relocate(addresses, member, user_data, &stray))
        xmi_findings_add(self->findings, XMI_RULE_ADDRESSES, "member %s %s", name, stray->message);
    return true;
}

static bool check_members(const Walk *self, GError **error)
{
    const GArray *members = self->data_set->library->members;
    g_autoptr(GHashTable) known =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)xmi_addresses_free);
    for (guint i = 0; i < members->len; i++) {
        const XmiMember *member = &g_array_index(members, XmiMember, i);
        if (member->ttr_count > 0 && member->body && !check_addresses(self, member, known, error))
            return false;
    }
    return true;
}

bool xmi_unload_rules_check(const XmiDataSet *data_set, XmiFindings *findings, GError **error)
{
    g_autoptr(GHashTable) copies =
        g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_byte_array_unref);
    Walk self = {.data_set = data_set,
                 .findings = findings,
                 .copyr1 = xmi_span_of_bytes(data_set->library->copyr1),
                 .lrecl = MAX_LRECL,
                 .blksize = XMI_MAX_BLKSIZE,
                 .copies = copies};
    for (guint i = 1; i < data_set->headers->len; i++) {
        const XmiHeader *control = data_set->headers->pdata[i];
        if (xmi_control_type(control) != XMI_INMR02_DESCRIPTOR)
            continue;
        if (xmi_control_has(control, XMI_INMLRECL))
            self.lrecl = xmi_control_number(control, XMI_INMLRECL);
        if (xmi_control_has(control, XMI_INMBLKSZ))
            self.blksize = xmi_control_number(control, XMI_INMBLKSZ);
    }
    check_blksize(&self);
    return check_records(&self, error) && (data_set->layout.is_pdse || check_members(&self, error));
}
