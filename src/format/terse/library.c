#include "format/terse/library.h"

#include "io/window.h"

enum {
    /* Each record starts with a track, its type, and a block's number on the track. */
    PREFIX_SIZE = 4,
    TYPE_AT = 2,
    TYPE_DCB = 1,
    TYPE_MEMBER = 2,
    TYPE_BLOCK = 4,
    TYPE_END = 0xFF,

    RECFM_AT = 40,
    BLKSIZE_AT = 66,
    LRECL_AT = 86,

    NAME_AND_TTR_SIZE = 11,
    GAP_SIZE = 2 /* that a directory entry does not have */
};

/* The blocks of one member. They end at any other record, which is kept. */
typedef struct {
    XmiIterator iterator;
    XmiSpan other;
} Blocks;

static unsigned type_of(XmiSpan record)
{
    return record.size < PREFIX_SIZE ? 0 : (unsigned)xmi_span_number(record, TYPE_AT, 1);
}

static XmiStep blocks_next(XmiIterator *iterator, XmiSpan *block, GError **error)
{
    Blocks *self = (Blocks *)iterator;
    XmiStep step = xmi_iterator_next(iterator->below, &self->other, error);
    iterator->mark = iterator->below->mark;
    if (step == XMI_STEP_END)
        return xmi_iterator_fail(error, XMI_ERROR_DAMAGED, "the library has no end");
    if (step == XMI_STEP_FAIL)
        return step;
    *block = xmi_span_slice(self->other, PREFIX_SIZE, SIZE_MAX);
    return type_of(self->other) == TYPE_BLOCK ? XMI_STEP_ITEM : XMI_STEP_END;
}

static bool blocks_recover(XmiIterator *iterator)
{
    return xmi_iterator_recover(iterator->below);
}

static XmiIterator *blocks_iterator(XmiSource *source, uint64_t offset, uint64_t hint)
{
    static const XmiIteratorClass class = {blocks_next, blocks_recover, NULL};
    XmiFraming framing = {.kind = XMI_FRAMED_MARKED, .length = PREFIX_SIZE + UINT16_MAX};
    Blocks *self = g_new0(Blocks, 1);
    self->iterator = (XmiIterator){.class = &class,
                                   .below = xmi_framed_iterator(source, framing, offset, hint),
                                   .mark.offset = offset};
    return &self->iterator;
}

static bool take_dcb(XmiLayout *layout, XmiSpan record, GError **error)
{
    if (type_of(record) != TYPE_DCB || record.size < LRECL_AT + 2)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "the library does not start with its format");
    layout->dcb = (XmiDcb){(uint8_t)xmi_span_number(record, RECFM_AT, 1),
                           (uint32_t)xmi_span_number(record, LRECL_AT, 2),
                           (uint32_t)xmi_span_number(record, BLKSIZE_AT, 2)};
    layout->blocking = xmi_dcb_is_variable(&layout->dcb) ? XMI_BLOCKING_IBM : XMI_BLOCKING_NONE;
    return true;
}

/* The record is a directory entry, but for its prefix and a gap. */
static XmiMember *take_entry(XmiDataSet *data_set, XmiSpan record, GError **error)
{
    XmiLibrary *library = data_set->library;
    g_autoptr(GByteArray) entry = g_byte_array_new();
    XmiCursor cursor = xmi_cursor(record, PREFIX_SIZE);
    xmi_append(entry, xmi_cursor_take(&cursor, NAME_AND_TTR_SIZE));
    xmi_cursor_take(&cursor, GAP_SIZE);
    xmi_append(entry,
               xmi_cursor_take(&cursor, MIN(xmi_cursor_left(&cursor), 1 + XMI_MAX_USER_DATA)));
    XmiMember member;
    cursor = xmi_cursor(xmi_span_of(entry), 0);
    if (!xmi_directory_take_entry(&cursor, &member, library->user_data))
        xmi_fail(error, XMI_ERROR_DAMAGED, "a member's directory entry is too short");
    else if (library->members->len == XMI_MAX_MEMBERS)
        xmi_fail(error, XMI_ERROR_LIMIT, "has a data set past the limit of %d members",
                 XMI_MAX_MEMBERS);
    else if (xmi_source_charge(data_set->layout.source, XMI_COST_MEMBER, error)) {
        member.primary = library->members->len;
        g_array_append_val(library->members, member);
        return &g_array_index(library->members, XmiMember, member.primary);
    }
    return NULL;
}

/* Takes the blocks that follow, and checks the record after them, where a fault may show. */
static bool take_body(XmiDataSet *data_set, XmiMember *member, Blocks *blocks, GError **error)
{
    const XmiDcb *dcb = &data_set->layout.dcb;
    g_autoptr(XmiBody) body = NULL;
    if (!xmi_body_scan(&data_set->layout, &blocks->iterator, &body, error))
        return false;
    if (xmi_dcb_is_fixed(dcb) && body->bytes != body->records * dcb->lrecl)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "a block ends inside a record");
    if (type_of(blocks->other) != TYPE_MEMBER && type_of(blocks->other) != TYPE_END)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "a record has the unknown type %u",
                        type_of(blocks->other));
    member->body = body;
    g_ptr_array_add(data_set->library->bodies, g_steal_pointer(&body));
    return true;
}

static bool take_members(XmiDataSet *data_set, Blocks *blocks, GError **error)
{
    XmiSpan block;
    if (blocks_next(&blocks->iterator, &block, error) == XMI_STEP_FAIL ||
        !take_dcb(&data_set->layout, blocks->other, error) ||
        blocks_next(&blocks->iterator, &block, error) == XMI_STEP_FAIL)
        return false;
    while (type_of(blocks->other) == TYPE_MEMBER) {
        XmiMember *member = take_entry(data_set, blocks->other, error);
        if (!member || !take_body(data_set, member, blocks, error))
            return false;
    }
    if (!xmi_span_equal(blocks->other, XMI_LITERAL("\xFF\xFF\xFF\xFF")))
        return xmi_fail(error, XMI_ERROR_DAMAGED, "a record is neither a member nor the end");
    XmiStep step = xmi_iterator_next(blocks->iterator.below, &block, error);
    return step == XMI_STEP_END ||
           (step == XMI_STEP_ITEM &&
            xmi_fail(error, XMI_ERROR_DAMAGED, "the library goes on after its end"));
}

static uint64_t bytes_of(const XmiMember *member)
{
    return member->body ? member->body->bytes : 0;
}

/* Entries with one TTR are one member, whose blocks may stand behind each, or behind only one.
 * So in a library that was not read to its end, an entry without blocks is not known to be empty.
 */
static void share_bodies(GArray *members, bool is_whole)
{
    g_autoptr(GHashTable) primaries = g_hash_table_new(NULL, NULL);
    for (guint i = 0; i < members->len; i++) {
        XmiMember *member = &g_array_index(members, XmiMember, i);
        XmiMember *primary = g_hash_table_lookup(primaries, GUINT_TO_POINTER(member->ttr));
        if (primary && (!member->is_alias && !primary->is_alias))
            continue;
        if (primary && bytes_of(primary) == 0 && bytes_of(member) > 0)
            primary->body = member->body;
        if (primary && bytes_of(member) == 0 && bytes_of(primary) > 0)
            member->body = primary->body;
        if (!primary || !member->is_alias)
            g_hash_table_insert(primaries, GUINT_TO_POINTER(member->ttr), member);
    }
    for (guint i = 0; i < members->len; i++) {
        XmiMember *member = &g_array_index(members, XmiMember, i);
        const XmiMember *primary = g_hash_table_lookup(primaries, GUINT_TO_POINTER(member->ttr));
        if (member->is_alias && (bytes_of(member) == 0 || bytes_of(member) == bytes_of(primary))) {
            member->primary = (uint32_t)(primary - &g_array_index(members, XmiMember, 0));
            member->body = primary->body;
        }
        if (!is_whole && bytes_of(member) == 0)
            member->body = NULL;
    }
}

bool xmi_terse_library_read(XmiDataSet *data_set, uint64_t *position, GError **error)
{
    XmiLibrary *library = xmi_data_set_make_library(data_set);
    data_set->layout.carrier = blocks_iterator;
    g_autoptr(XmiIterator) blocks = blocks_iterator(data_set->layout.source, 0, XMI_NO_HINT);
    g_autoptr(XmiIterator) records = blocks->below;
    bool is_whole = take_members(data_set, (Blocks *)blocks, error);
    share_bodies(library->members, is_whole);
    *position = records->position;
    return is_whole;
}
