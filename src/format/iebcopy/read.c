#include "format/iebcopy/read.h"

#include "format/ebcdic.h"
#include "format/iebcopy/ttr_index.h"
#include "io/table_memory.h"

enum {
    /* Up to this many heads, the rest of a head field holds the cylinder's high bits. */
    MAX_EXTENDED_HEADS = 16,
    HEAD_BITS = 4
};

typedef struct {
    XmiArchive *archive;
    XmiDataSet *data_set;
    XmiLibrary *library;
    XmiIterator *blocks;
    XmiTtrIndex *by_ttr;
    GError *fault;
    bool has_more; /* the source has not ended in damage */
    size_t damage_before;
} Reading;

static uint64_t absolute_track(const XmiLibrary *library, uint32_t cylinder, uint32_t head)
{
    if (library->heads <= MAX_EXTENDED_HEADS) {
        cylinder |= head >> HEAD_BITS << 16;
        head &= MAX_EXTENDED_HEADS - 1;
    }
    return (uint64_t)cylinder * library->heads + head;
}

uint32_t xmi_unload_ttr(const XmiLibrary *library, const XmiBlock *block)
{
    if (block->extent >= library->extents->len)
        return UINT32_MAX;
    const XmiExtent *extents = &g_array_index(library->extents, XmiExtent, 0);
    uint64_t track = absolute_track(library, block->cylinder, block->head);
    for (size_t i = 0; i < block->extent; i++)
        track += extents[i].tracks;
    track -= absolute_track(library, extents[block->extent].cylinder, extents[block->extent].head);
    return track > UINT16_MAX ? UINT32_MAX : (uint32_t)track << 8 | block->record;
}

static XmiLibrary *start_library(XmiDataSet *data_set, XmiSpan copyr1)
{
    XmiLayout *layout = &data_set->layout;
    layout->unload = xmi_blocks_iterator;
    layout->is_pdse = xmi_span_number(copyr1, 0, 1) & XMI_COPYR1_IS_PDSE;
    layout->dcb = (XmiDcb){(uint8_t)xmi_span_number(copyr1, XMI_COPYR1_RECFM_AT, 1),
                           (uint32_t)xmi_span_number(copyr1, XMI_COPYR1_LRECL_AT, 2),
                           (uint32_t)xmi_span_number(copyr1, XMI_COPYR1_BLKSIZE_AT, 2)};
    layout->blocking = xmi_dcb_is_variable(&layout->dcb) ? XMI_BLOCKING_IBM : XMI_BLOCKING_NONE;

    XmiLibrary *library = xmi_data_set_make_library(data_set);
    layout->library = library;
    library->copyr1 = g_bytes_new(copyr1.data, MIN(copyr1.size, XMI_COPYR1_SIZE));
    library->heads = (uint32_t)xmi_span_number(copyr1, XMI_COPYR1_HEADS_AT, 2);
    return library;
}

static XmiMember *member_at(const Reading *self, size_t index)
{
    return &g_array_index(self->library->members, XmiMember, index);
}

static char *describe(const Reading *self, const XmiMember *member)
{
    if (!member)
        return xmi_data_set_describe(self->data_set);
    g_autofree char *name = xmi_ebcdic_decode(xmi_member_name(member));
    return g_strdup_printf("member %s", name);
}

static bool note_fault(Reading *self, const XmiMember *member, GError **error)
{
    g_autofree char *where = describe(self, member);
    return xmi_archive_note(self->archive, &self->fault,
                            xmi_iterator_carrier(self->blocks)->position, where, error);
}

/* Notes a failure of the iterators and moves past it. Ends if the unload cannot go on. */
static XmiStep survive(Reading *self, const XmiMember *member, GError **error)
{
    bool is_at_end = g_error_matches(self->fault, XMI_ERROR, XMI_ERROR_INCOMPLETE);
    if (!note_fault(self, member, error))
        return XMI_STEP_FAIL;
    if (!is_at_end)
        self->has_more = xmi_iterator_recover(self->blocks);
    return !is_at_end && self->has_more ? XMI_STEP_ITEM : XMI_STEP_END;
}

static bool take_extents(XmiLibrary *library, XmiSpan copyr2, GError **error)
{
    if (copyr2.size < XMI_COPYR2_EXTENTS_AT + XMI_EXTENT_SIZE)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "the unload's second record has no extents");
    for (size_t i = 0; i < XMI_MAX_EXTENTS; i++) {
        XmiCursor cursor =
            xmi_cursor(copyr2, XMI_COPYR2_EXTENTS_AT + i * XMI_EXTENT_SIZE + XMI_EXTENT_START_AT);
        XmiExtent extent;
        extent.cylinder = xmi_cursor_u16(&cursor);
        extent.head = xmi_cursor_u16(&cursor);
        xmi_cursor_u32(&cursor); /* where it ends */
        extent.tracks = xmi_cursor_u16(&cursor);
        if (!cursor.overrun)
            g_array_append_val(library->extents, extent);
    }
    return true;
}

/* Without extents no member can be found, but the directory can still name them. */
static XmiStep read_extents(Reading *self, XmiIterator *records, GError **error)
{
    XmiSpan copyr2;
    XmiStep step = xmi_iterator_next(records, &copyr2, &self->fault);
    if (step == XMI_STEP_END)
        xmi_fail(&self->fault, XMI_ERROR_INCOMPLETE, "the unload ends after its first record");
    if (step == XMI_STEP_ITEM && take_extents(self->library, copyr2, &self->fault))
        return XMI_STEP_ITEM;
    return survive(self, NULL, error);
}

static bool take_directory_block(Reading *self, XmiSpan block, bool *is_last, GError **error)
{
    XmiLibrary *library = self->library;
    guint before = library->members->len;
    if (!xmi_directory_parse(block, library->members, library->user_data, is_last, &self->fault) &&
        !note_fault(self, NULL, error))
        return false;
    if (library->members->len > XMI_MAX_MEMBERS)
        return xmi_fail(error, XMI_ERROR_LIMIT, "has a data set past the limit of %d members",
                        XMI_MAX_MEMBERS);
    return xmi_source_charge(self->archive->source,
                             (uint64_t)(library->members->len - before) * XMI_COST_MEMBER, error);
}

static XmiStep read_directory(Reading *self, GError **error)
{
    for (bool is_last = false;;) {
        XmiBlock block;
        XmiStep step = xmi_blocks_peek(self->blocks, &block, &self->fault);
        if (step == XMI_STEP_END && is_last)
            return step;
        if (step == XMI_STEP_END)
            xmi_fail(&self->fault, XMI_ERROR_INCOMPLETE, "the directory ends early");
        if (step != XMI_STEP_ITEM) {
            step = survive(self, NULL, error);
            if (step != XMI_STEP_ITEM)
                return step;
            continue;
        }
        if (block.data.size > 0 && (block.key.size != XMI_MEMBER_NAME_SIZE ||
                                    block.data.size != XMI_DIRECTORY_BLOCK_SIZE)) {
            if (is_last || self->archive->damage_count > self->damage_before)
                return XMI_STEP_ITEM;
            xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "the directory has no end");
            return note_fault(self, NULL, error) ? XMI_STEP_ITEM : XMI_STEP_FAIL;
        }
        xmi_blocks_skip(self->blocks);
        if (block.data.size == 0)
            return XMI_STEP_ITEM;
        if (!is_last && !take_directory_block(self, block.data, &is_last, error))
            return XMI_STEP_FAIL;
    }
}

/* Some unloads hold a member's data once more for each alias. */
static bool keep_body(Reading *self, XmiMember *member, XmiBody *body, GError **error)
{
    if (!member->body) {
        member->body = body;
        g_ptr_array_add(self->library->bodies, body);
        return true;
    }
    bool is_same = member->body->bytes == body->bytes;
    xmi_body_clear(body);
    if (is_same)
        return true;
    member->body = NULL;
    xmi_ttr_index_remove(self->by_ttr, member->ttr);
    xmi_fail(&self->fault, XMI_ERROR_DAMAGED, "two members claim one address");
    return note_fault(self, member, error);
}

static bool scan_member(Reading *self, XmiBody *body)
{
    bool is_whole = xmi_body_scan_into(&self->data_set->layout, self->blocks, body, &self->fault);
    if (!is_whole)
        xmi_body_clear(body);
    return is_whole;
}

static bool pass_member(Reading *self)
{
    XmiSpan data;
    XmiStep step;
    while ((step = xmi_iterator_next(self->blocks, &data, &self->fault)) == XMI_STEP_ITEM)
        continue;
    return step == XMI_STEP_END;
}

/* IEBCOPY writes members in disk order, not directory order, so each is known by the address of its
 * first block. After damage that address is the proof that a member is seen from its start, except
 * in a PDSE, where all blocks of a member have the same one. */
static bool read_members(Reading *self, GError **error)
{
    const XmiLayout *layout = &self->data_set->layout;
    XmiLibrary *library = self->library;
    /* An entry keeps one body at most. The one more is for a repeat, until it has been compared. */
    library->body_table = xmi_table_memory(library->members->len + 1, sizeof(XmiBody));
    g_ptr_array_set_free_func(library->bodies, (GDestroyNotify)xmi_body_clear);
    for (bool is_resyncing = self->archive->damage_count > self->damage_before;;) {
        XmiBlock first;
        XmiMember *member = NULL;
        XmiBody *body = &library->body_table[library->bodies->len];
        XmiStep step = xmi_blocks_peek(self->blocks, &first, &self->fault);
        if (step == XMI_STEP_END)
            return true;
        bool has_address = step == XMI_STEP_ITEM || xmi_blocks_broken(self->blocks, &first);
        if (has_address && !(is_resyncing && layout->is_pdse))
            member = xmi_ttr_index_find(self->by_ttr, xmi_unload_ttr(library, &first));
        is_resyncing =
            step == XMI_STEP_FAIL || !(member ? scan_member(self, body) : pass_member(self));
        if (!is_resyncing && member && !keep_body(self, member, body, error))
            return false;
        if (is_resyncing && (step = survive(self, member, error)) != XMI_STEP_ITEM)
            return step == XMI_STEP_END;
    }
}

static void share_bodies(Reading *self)
{
    bool was_sound = self->archive->damage_count == self->damage_before;
    for (size_t i = 0; i < self->library->members->len; i++) {
        XmiMember *member = member_at(self, i);
        const XmiMember *primary = xmi_ttr_index_find(self->by_ttr, member->ttr);
        member->primary = (uint32_t)(primary ? (size_t)(primary - member_at(self, 0)) : i);
        member->body = primary ? primary->body : NULL;
        if (!member->body && was_sound) {
            g_autofree char *subject = describe(self, member);
            g_autofree char *what =
                g_strdup_printf("%s has no data in the unload that ends", subject);
            xmi_archive_note_text(self->archive, XMI_ERROR_INCOMPLETE,
                                  xmi_iterator_carrier(self->blocks)->position, NULL, what);
        }
    }
}

bool xmi_unload_read(XmiArchive *archive, XmiDataSet *data_set, XmiSpan copyr1,
                     XmiIterator *records, bool *has_more, GError **error)
{
    XmiLibrary *library = start_library(data_set, copyr1);
    g_autoptr(XmiIterator) blocks =
        xmi_blocks_iterator(records, records->mark, data_set->layout.is_pdse);
    g_auto(XmiTtrIndex) by_ttr = {0};
    Reading self = {archive, data_set, library, blocks, &by_ttr, NULL, true, archive->damage_count};

    XmiStep step = read_extents(&self, records, error);
    if (step == XMI_STEP_ITEM)
        step = read_directory(&self, error);
    by_ttr = xmi_ttr_index(library->members);
    if (step == XMI_STEP_FAIL || (step == XMI_STEP_ITEM && !read_members(&self, error)))
        return false;
    share_bodies(&self);
    library->has_keys = xmi_blocks_had_keys(blocks);
    *has_more = self.has_more;
    return true;
}
