/* An entry in the directory of a PDS. */
#pragma once

#include "format/records/body.h"

enum {
    XMI_MEMBER_NAME_SIZE = 8,
    XMI_MAX_USER_DATA = 62,
    XMI_TTR_SIZE = 3,
    XMI_MAX_USER_TTRS = 3,
    XMI_SSI_SIZE = 4,
    XMI_DIRECTORY_BLOCK_SIZE = 256
};

typedef struct {
    uint8_t name[XMI_MEMBER_NAME_SIZE]; /* EBCDIC, padded with blanks */
    uint32_t ttr;
    bool is_alias;
    uint8_t ttr_count; /* how many four-byte TTRs the user data starts with */
    uint8_t user_size;
    uint32_t primary; /* the index of the first entry with this TTR, a non-alias if there is one */
    const uint8_t *user_data;
    XmiBody *body; /* NULL if it is lost; entries with one TTR share it */
} XmiMember;

static inline XmiSpan xmi_member_user_data(const XmiMember *member)
{
    return xmi_span(member->user_data, member->user_size);
}

/* Without its padding. */
XmiSpan xmi_member_name(const XmiMember *member);

/* Whether two entries are equal but for their addresses, which move with a member. */
bool xmi_member_is_like(const XmiMember *one, const XmiMember *other);

/* Takes one entry, and keeps its user data in `store`. False if it is not whole. */
bool xmi_directory_take_entry(XmiCursor *cursor, XmiMember *member, GStringChunk *store);

/* Appends a directory block's entries to `members`, and keeps their user data in `store`.
 * *is_last tells whether the block has the entry that ends a directory. */
bool xmi_directory_parse(XmiSpan block, GArray *members, GStringChunk *store, bool *is_last,
                         GError **error);

/* Makes the directory blocks of `members`, which are in order: each is its key, then its data. */
GByteArray *xmi_directory_build(const XmiMember *members, size_t count);
