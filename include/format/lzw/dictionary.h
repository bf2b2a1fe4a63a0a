/* The dictionary of a decoder, and how each method makes room in it. An entry stands for the
 * strings of two codes in a row; in PACK and LZW the second is always one symbol. An entry is
 * replaced only while no other is built on it. All this runs for each code, so it is inline. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    XMI_CODE_COUNT = 4096,
    XMI_LAST_BYTE_CODE = 256, /* code n, from 1, is the byte n - 1 */
    XMI_FIRST_TERSE_ENTRY = 258,
    XMI_FIRST_VMARC_ENTRY = 257,
    XMI_NO_SLOT = 0
};

typedef struct {
    uint32_t place;  /* where the decoder has lately written its string; 0 if that is gone */
    uint16_t length; /* of that in bytes, up to UINT16_MAX; 0 if it is not defined */
    uint16_t left, right;
    uint16_t uses; /* by other entries; a symbol has one more */
    union {
        struct {
            uint16_t older, newer; /* TERSE: its neighbours in the queue, or itself */
        };
        uint16_t symbols; /* S2: its length in symbols */
    };
} XmiLzwEntry;

/* TERSE queues the entries that have no uses, in a ring through entry 0. */

/* Puts an entry at the end of the queue, after `newest`. */
static inline void xmi_lzw_enqueue(XmiLzwEntry *entries, unsigned newest, unsigned code)
{
    entries[code].older = (uint16_t)newest;
    entries[code].newer = 0;
    entries[newest].newer = entries[0].older = (uint16_t)code;
}

/* Does no harm to an entry that is not in the queue, which spares a test. */
static inline void xmi_lzw_dequeue(XmiLzwEntry *entries, unsigned code)
{
    uint16_t older = entries[code].older, newer = entries[code].newer;
    entries[older].newer = newer;
    entries[newer].older = older;
    entries[code].older = entries[code].newer = (uint16_t)code;
}

static inline void xmi_lzw_use(XmiLzwEntry *entries, unsigned code)
{
    entries[code].uses++;
    xmi_lzw_dequeue(entries, code);
}

/* PACK replaces the least recently used entry, where to use an entry is to use its stems too.
 * Moving them all would cost a step for each symbol. But each use also builds an entry, so a stem
 * is just as old as the last entry built on it, and is the next to go after that one.
 * Returns the slot for an entry on `stem`. *oldest is the one that the next call will return. */
static inline unsigned xmi_lzw_pack_slot(XmiLzwEntry *entries, unsigned *oldest, unsigned stem)
{
    unsigned slot = *oldest;
    unsigned released = entries[slot].left;
    xmi_lzw_dequeue(entries, slot);
    xmi_lzw_use(entries, stem);
    xmi_lzw_enqueue(entries, entries[0].older, slot);
    unsigned queued = entries[0].newer;
    *oldest = --entries[released].uses == 0 ? released : queued;
    return slot;
}

/* Takes back a use, and links the entry after `newest` if that was its last. Returns the new end
 * of the queue, which only xmi_lzw_enqueue() closes. No processor could predict a branch here. */
static inline unsigned xmi_lzw_release(XmiLzwEntry *entries, unsigned newest, unsigned code)
{
    unsigned swap = (newest ^ code) & -(unsigned)(--entries[code].uses == 0);
    entries[newest].newer = (uint16_t)code;
    entries[code].older = (uint16_t)(code ^ swap);
    return newest ^ swap;
}

/* SPACK fills the dictionary from *unused on, and then replaces the head of the queue.
 * `left` is not in the queue, for it is the right half of the last entry. */
static inline unsigned xmi_lzw_spack_slot(XmiLzwEntry *entries, unsigned *unused, unsigned left,
                                          unsigned right)
{
    entries[left].uses++;
    xmi_lzw_use(entries, right);
    if (*unused < XMI_CODE_COUNT) {
        xmi_lzw_enqueue(entries, entries[0].older, *unused);
        return (*unused)++;
    }
    unsigned slot = entries[0].newer;
    xmi_lzw_dequeue(entries, slot);
    unsigned newest = xmi_lzw_release(entries, entries[0].older, entries[slot].left);
    xmi_lzw_enqueue(entries, xmi_lzw_release(entries, newest, entries[slot].right), slot);
    return slot;
}

/* VMARC steps *cursor round to the next entry without uses. `right` is 0 for a symbol to come.
 * A symbol's count of uses means nothing here, and may wrap. */
static inline unsigned xmi_lzw_vmarc_slot(XmiLzwEntry *entries, unsigned *cursor, unsigned left,
                                          unsigned right)
{
    entries[left].uses++;
    entries[right].uses++;
    for (unsigned tries = XMI_FIRST_VMARC_ENTRY, slot = *cursor; tries < XMI_CODE_COUNT; tries++) {
        slot = slot + 1 < XMI_CODE_COUNT ? slot + 1 : XMI_FIRST_VMARC_ENTRY;
        if (entries[slot].uses == 0) {
            entries[entries[slot].left].uses--;
            entries[entries[slot].right].uses--;
            return *cursor = slot;
        }
    }
    entries[left].uses--;
    entries[right].uses--;
    return XMI_NO_SLOT;
}
