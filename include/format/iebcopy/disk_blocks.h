/* The disk blocks in the records of an IEBCOPY unload. */
#pragma once

#include "format/records/iterator.h"

enum {
    XMI_BLOCK_HEADER_SIZE = 12,
    /* The flags of the copy of a note list that comes before its member. */
    XMI_BLOCK_NOTE_LIST = 0xE0
};

typedef struct {
    uint8_t flags, extent;
    uint16_t cylinder, head;
    uint8_t record;
    XmiSpan key, data; /* no data: the end of a member, or of the directory */
} XmiBlock;

/* Takes the next block of a record. */
XmiBlock xmi_block_parse(XmiCursor *record);
/* Whether it is no content: a PDSE's attributes, or the copy of a note list. */
bool xmi_block_is_extra(const XmiBlock *block, bool is_pdse);

/* As an iterator it yields the data of one member's blocks, and ends with the member.
 * Extra blocks are passed over, here and in the functions below. */
XmiIterator *xmi_blocks_iterator(XmiIterator *below, XmiMark start, bool is_pdse);

/* The next block, not yet taken. Ends where the unload does. */
XmiStep xmi_blocks_peek(XmiIterator *iterator, XmiBlock *block, GError **error);
/* Takes the block that was just peeked at. */
void xmi_blocks_skip(XmiIterator *iterator);
/* Both, inside a member, where the unload must not end. */
bool xmi_blocks_take(XmiIterator *iterator, XmiBlock *block, GError **error);
/* After peeking has failed: the address of the block that was due, if that much was read. */
bool xmi_blocks_broken(const XmiIterator *iterator, XmiBlock *block);

/* Whether any block that the iterator has yielded had a key. */
bool xmi_blocks_had_keys(const XmiIterator *iterator);

/* Appends the header, key and data. */
void xmi_block_append(GByteArray *record, const XmiBlock *block);
