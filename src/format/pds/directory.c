#include "format/pds/directory.h"

#include "format/ebcdic.h"

enum {
    USED_LENGTH_SIZE = 2,
    ENTRY_SIZE = XMI_MEMBER_NAME_SIZE + XMI_TTR_SIZE + 1, /* before its user data */

    IS_ALIAS = 0x80,
    TTR_COUNT = 0x60,
    TTR_COUNT_SHIFT = 5,
    HALFWORDS = 0x1F
};

static const XmiMember last_entry = {.name = {0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF}};

XmiSpan xmi_member_name(const XmiMember *member)
{
    XmiSpan name = xmi_span_trim(xmi_span(member->name, sizeof member->name), XMI_EBCDIC_BLANK);
    name.size = MAX(name.size, 1);
    return name;
}

bool xmi_member_is_like(const XmiMember *one, const XmiMember *other)
{
    size_t addresses = (size_t)one->ttr_count * XMI_WORD_SIZE;
    return memcmp(one->name, other->name, sizeof one->name) == 0 &&
           one->is_alias == other->is_alias && one->ttr_count == other->ttr_count &&
           one->user_size == other->user_size &&
           xmi_span_equal(xmi_span_slice(xmi_member_user_data(one), addresses, SIZE_MAX),
                          xmi_span_slice(xmi_member_user_data(other), addresses, SIZE_MAX));
}

bool xmi_directory_take_entry(XmiCursor *cursor, XmiMember *member, GStringChunk *store)
{
    *member = (XmiMember){0};
    xmi_span_copy(xmi_cursor_take(cursor, sizeof member->name), member->name);
    member->ttr = xmi_cursor_u24(cursor);
    uint8_t flags = xmi_cursor_u8(cursor);
    member->is_alias = flags & IS_ALIAS;
    member->ttr_count = (flags & TTR_COUNT) >> TTR_COUNT_SHIFT;
    member->user_size = (uint8_t)(2 * (flags & HALFWORDS));
    XmiSpan user_data = xmi_cursor_take(cursor, member->user_size);
    if (user_data.size > 0)
        member->user_data = (uint8_t *)g_string_chunk_insert_len(
            store, (const char *)user_data.data, (gssize)user_data.size);
    return !cursor->overrun;
}

bool xmi_directory_parse(XmiSpan block, GArray *members, GStringChunk *store, bool *is_last,
                         GError **error)
{
    size_t used = xmi_span_number(block, 0, USED_LENGTH_SIZE);
    XmiCursor cursor = xmi_cursor(xmi_span_slice(block, 0, used), MIN(used, USED_LENGTH_SIZE));
    if (used > block.size)
        return xmi_fail(error, XMI_ERROR_DAMAGED, "a directory block has the wrong length");
    while (xmi_cursor_left(&cursor) > 0) {
        XmiMember member;
        *is_last =
            xmi_span_has(cursor.span, cursor.at, xmi_span(last_entry.name, sizeof member.name));
        if (*is_last)
            break;
        if (!xmi_directory_take_entry(&cursor, &member, store))
            return xmi_fail(error, XMI_ERROR_DAMAGED, "a directory entry overruns its block");
        g_array_append_val(members, member);
    }
    return true;
}

static void append_entry(GByteArray *entries, const XmiMember *member)
{
    xmi_append(entries, xmi_span(member->name, sizeof member->name));
    xmi_append_number(entries, XMI_TTR_SIZE, member->ttr);
    xmi_append_number(entries, 1,
                      (member->is_alias ? IS_ALIAS : 0U) |
                          (unsigned)member->ttr_count << TTR_COUNT_SHIFT | member->user_size / 2U);
    xmi_append(entries, xmi_member_user_data(member));
}

static void close_block(GByteArray *blocks, GByteArray *entries, const XmiMember *highest)
{
    size_t used = USED_LENGTH_SIZE + entries->len;
    xmi_append(blocks, xmi_span(highest->name, sizeof highest->name));
    xmi_append_number(blocks, USED_LENGTH_SIZE, used);
    xmi_append(blocks, xmi_span_of(entries));
    xmi_append_fill(blocks, XMI_DIRECTORY_BLOCK_SIZE - used, 0);
    g_byte_array_set_size(entries, 0);
}

GByteArray *xmi_directory_build(const XmiMember *members, size_t count)
{
    GByteArray *blocks = g_byte_array_new();
    g_autoptr(GByteArray) entries = g_byte_array_new();
    for (size_t i = 0; i <= count; i++) {
        const XmiMember *member = i < count ? &members[i] : &last_entry;
        if (i > 0 && USED_LENGTH_SIZE + entries->len + ENTRY_SIZE + member->user_size >
                         XMI_DIRECTORY_BLOCK_SIZE)
            close_block(blocks, entries, &members[i - 1]);
        append_entry(entries, member);
    }
    close_block(blocks, entries, &last_entry);
    return blocks;
}
