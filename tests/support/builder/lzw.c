/* One encoder for the four methods. It keeps each dictionary by the letter of its description,
 * without the decoder's shortcuts, and writes the longest entry that fits. */
#include <string.h>

#include "packed.h"

enum {
    CODE_COUNT = 4096,
    SYMBOL_COUNT = 258,
    TERSE_MARK = 257,
    MAX_PAIR = 2049
};

/* Its string is a stretch of the symbols. */
typedef struct {
    size_t start, length;
    unsigned left, right, uses;
    unsigned next; /* with the same first two symbols */
    GList link;
    bool is_queued;
} Entry;

typedef struct {
    Method method;
    GArray *symbols;
    unsigned first_entry, cursor;
    GQueue queue;
    Entry entries[CODE_COUNT];
    unsigned chains[SYMBOL_COUNT][SYMBOL_COUNT];
} Encoder;

static const uint16_t *symbols_at(const Encoder *self, size_t at)
{
    return &g_array_index(self->symbols, uint16_t, at);
}

static void add_symbol(Encoder *self, unsigned symbol)
{
    g_array_append_val(self->symbols, (uint16_t){(uint16_t)symbol});
}

static unsigned *chain_at(Encoder *self, size_t at)
{
    return &self->chains[symbols_at(self, at)[0]][symbols_at(self, at)[1]];
}

static void define(Encoder *self, unsigned code, size_t start, size_t length)
{
    Entry *entry = &self->entries[code];
    if (entry->length > 0) {
        unsigned *link = chain_at(self, entry->start);
        while (*link != code)
            link = &self->entries[*link].next;
        *link = entry->next;
    }
    entry->start = start;
    entry->length = start + length <= self->symbols->len ? length : 0;
    if (entry->length > 0) {
        entry->next = *chain_at(self, start);
        *chain_at(self, start) = code;
    }
}

static void set_queued(Encoder *self, unsigned code, bool is_queued)
{
    Entry *entry = &self->entries[code];
    if (entry->is_queued)
        g_queue_unlink(&self->queue, &entry->link);
    entry->link.data = GUINT_TO_POINTER(code);
    entry->is_queued = is_queued && code >= self->first_entry;
    if (entry->is_queued)
        g_queue_push_tail_link(&self->queue, &entry->link);
}

/* The entry that TERSE is about to replace, and so must not write. */
static unsigned doomed(Encoder *self)
{
    bool is_full = self->method == PACK || (self->method == SPACK && self->cursor == CODE_COUNT);
    return is_full ? GPOINTER_TO_UINT(g_queue_peek_head(&self->queue)) : 0;
}

static unsigned longest_match(Encoder *self, size_t at, size_t *length)
{
    size_t left = self->symbols->len - at;
    unsigned best = *symbols_at(self, at), barred = doomed(self);
    *length = 1;
    for (unsigned code = left > 1 ? *chain_at(self, at) : 0; code;
         code = self->entries[code].next) {
        const Entry *entry = &self->entries[code];
        if (code != barred && entry->length > *length && entry->length <= left &&
            (self->method != SPACK || entry->length < MAX_PAIR) &&
            memcmp(symbols_at(self, entry->start), symbols_at(self, at), 2 * entry->length) == 0) {
            best = code;
            *length = entry->length;
        }
    }
    return best;
}

static unsigned pack_slot(Encoder *self, unsigned stem)
{
    unsigned slot = doomed(self);
    self->entries[slot].left = stem;
    for (unsigned code = slot; code >= self->first_entry; code = self->entries[code].left)
        set_queued(self, code, true);
    return slot;
}

static void count_use(Encoder *self, unsigned code, int change)
{
    self->entries[code].uses += (unsigned)change;
    set_queued(self, code, self->entries[code].uses == 0);
}

static void build_on(Encoder *self, unsigned left, unsigned right, int change)
{
    count_use(self, left, change);
    count_use(self, right, change);
}

static unsigned spack_slot(Encoder *self, unsigned left, unsigned right)
{
    unsigned slot = doomed(self);
    if (slot)
        build_on(self, self->entries[slot].left, self->entries[slot].right, -1);
    else
        slot = self->cursor++;
    build_on(self, left, right, 1);
    set_queued(self, slot, true);
    return slot;
}

/* 0 if none is free. */
static unsigned vmarc_slot(Encoder *self, unsigned left, unsigned right)
{
    build_on(self, left, right, 1);
    for (unsigned tries = self->first_entry; tries < CODE_COUNT; tries++) {
        self->cursor = self->cursor == CODE_COUNT - 1 ? self->first_entry : self->cursor + 1;
        const Entry *entry = &self->entries[self->cursor];
        if (entry->uses == 0) {
            build_on(self, entry->left, entry->right, -1);
            return self->cursor;
        }
    }
    build_on(self, left, right, -1);
    return 0;
}

static void add_entry(Encoder *self, unsigned left, unsigned right, size_t start, size_t length)
{
    unsigned slot = self->method == PACK    ? pack_slot(self, left)
                    : self->method == SPACK ? spack_slot(self, left, right)
                                            : vmarc_slot(self, left, right);
    if (slot == 0)
        return;
    self->entries[slot].left = left;
    self->entries[slot].right = right;
    define(self, slot, start, length);
}

static void fill_with_blanks(Encoder *self)
{
    while (self->symbols->len < CODE_COUNT)
        add_symbol(self, BLANK + 1);
    for (unsigned code = CODE_COUNT - 1; code >= self->first_entry; code--) {
        self->entries[code].left = code - 1;
        define(self, code, 0, code - 256);
        set_queued(self, code, true);
    }
}

static void add_records(Encoder *self, const Records *records, bool is_fixed)
{
    bool is_terse = self->method == PACK || self->method == SPACK;
    for (guint i = 0; i < records->len; i++) {
        const Bytes *record = records->pdata[i];
        for (guint k = 0; k < record->len; k++)
            add_symbol(self, record->data[k] + 1U);
        if (!is_fixed && (!is_terse || i + 1 < records->len))
            add_symbol(self, is_terse ? TERSE_MARK : 0);
    }
    if (!is_terse)
        add_symbol(self, 0);
}

Bytes *codes_of(const uint16_t *codes, size_t count)
{
    Bytes *bytes = new_bytes();
    for (size_t i = 0; i < count; i += 2) {
        if (i + 1 < count)
            put_number(bytes, 3, (uint64_t)codes[i] << 12 | codes[i + 1]);
        else
            put_number(bytes, 2, (uint64_t)codes[i] << 4);
    }
    return bytes;
}

Bytes *lzw_codes(Method method, const Records *records, bool is_fixed)
{
    bool is_terse = method == PACK || method == SPACK;
    g_autoptr(GArray) codes = g_array_new(true, false, sizeof(uint16_t));
    g_autoptr(GArray) symbols = g_array_new(false, false, sizeof(uint16_t));
    g_autofree Encoder *self = g_new0(Encoder, 1);
    self->method = method;
    self->symbols = symbols;
    self->first_entry = is_terse ? 258 : 257;
    self->cursor = is_terse ? 258 : 256;
    if (method == PACK)
        fill_with_blanks(self);
    size_t at = symbols->len, previous_length = 0;
    add_records(self, records, is_fixed);
    for (unsigned previous = 0; at < symbols->len; at += previous_length) {
        size_t length;
        unsigned code = longest_match(self, at, &length);
        g_array_append_val(codes, (uint16_t){(uint16_t)code});
        if (method == PACK || method == LZW)
            add_entry(self, code, 0, at, length + 1);
        else if (previous_length > 0 && (method == SPACK || previous_length + length <= MAX_PAIR))
            add_entry(self, previous, code, at - previous_length, previous_length + length);
        previous = code;
        previous_length = length;
    }
    /* The array ends in a zero, which is TERSE's end. */
    return codes_of(&g_array_index(codes, uint16_t, 0), codes->len + is_terse);
}
