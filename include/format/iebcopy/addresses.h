/* The addresses that move with a member: the TTRs at the start of its user data, and those in the
 * note lists that they name. Load modules have them. */
#pragma once

#include "format/iebcopy/tracks.h"
#include "format/pds/directory.h"

typedef struct {
    size_t block;     /* its index among the member's blocks */
    uint32_t ttr;     /* of that block */
    size_t count;     /* of the addresses that it starts with, each in a word */
    GByteArray *data; /* the whole block */
} XmiNoteList;

typedef struct {
    GArray *blocks;
    GHashTable *moves; /* for the TTR of each block, the one that it has now */
    XmiNoteList lists[XMI_MAX_USER_TTRS];
    size_t list_count;
} XmiAddresses;

/* How many addresses the entry says that the block at `ttr` starts with. */
size_t xmi_addresses_in_block(const XmiMember *entry, uint32_t ttr);

/* Reads the blocks of `body`, which lies in an unload, and the note lists that `entry` names. */
XmiAddresses *xmi_addresses_read(const XmiMember *entry, const XmiBody *body, GError **error);
void xmi_addresses_free(XmiAddresses *addresses);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiAddresses, xmi_addresses_free)

/* Lays the member out behind `place`, and brings its note lists up to date. */
bool xmi_addresses_move(XmiAddresses *addresses, XmiPlace place, GError **error);

/* Brings a copy of an entry's user data up to date. Both fail with XMI_ERROR_UNSUPPORTED if an
 * address is not that of one of the member's blocks. */
bool xmi_addresses_relocate(const XmiAddresses *addresses, const XmiMember *entry,
                            uint8_t user_data[XMI_MAX_USER_DATA], GError **error);
