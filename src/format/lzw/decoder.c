/* A code's string is copied from where it was last written, which is nearly always still in the
 * buffer. Only otherwise is it put together from the dictionary. */
#include "format/lzw/decoder.h"

#include "format/ebcdic.h"
#include "format/lzw/dictionary.h"
#include "format/records/framing.h"

enum {
    CODE_NIBBLES = 3,
    END = 0, /* in VMARC only of fixed records, for it is also the mark */
    TERSE_MARK = 257,
    VMARC_MARK = 0,
    MARK_SIZE = 2,
    NO_CODE = XMI_CODE_COUNT,
    S2_MAX_SYMBOLS = 2049,

    MAX_STRING = 32 * 1024, /* only SPACK has no limit of its own; its writers stop at 2,048 */
    COPY_STEP = 32,
    BATCH_SIZE = 256, /* of codes */
    LOOKAHEAD = 4,    /* so many codes ahead, their entries and strings are prefetched */
    TOP = MARK_SIZE,  /* of the buffer: no string is at place 0 */
    HISTORY_SIZE = 128 * 1024,
    FULL_SIZE = 2 * HISTORY_SIZE,
    BUFFER_SIZE = FULL_SIZE + MAX_STRING + COPY_STEP
};

typedef struct {
    unsigned previous, first; /* the last code, and the first symbol of its string */
    unsigned open;            /* PACK and LZW: the entry that waits for its symbol */
    unsigned slot;            /* what the method keeps for finding the next one */
    bool follows_mark, has_ended;
} Progress;

typedef struct {
    uint64_t nibble; /* of the next code */
    Progress progress;
    XmiLzwEntry entries[XMI_CODE_COUNT + 1]; /* NO_CODE has one too, which spares a test */
} State;

typedef struct XmiLzwDecoder {
    XmiLzwMethod method;
    bool has_marks;
    const char *fault;
    uint32_t filled;
    uint16_t batch[BATCH_SIZE + LOOKAHEAD];
    State state;
    uint8_t buffer[BUFFER_SIZE];
} Decoder;

/* What makes one loop for each method: the functions below are inlined with it as a constant. */
#define SPECIALIZED static inline __attribute__((always_inline))

static bool is_terse(XmiLzwMethod method)
{
    return method == XMI_LZW_TERSE_PACK || method == XMI_LZW_TERSE_SPACK;
}

static bool has_pairs(XmiLzwMethod method)
{
    return method == XMI_LZW_TERSE_SPACK || method == XMI_LZW_VMARC_S2;
}

static unsigned mark_of(XmiLzwMethod method)
{
    return is_terse(method) ? TERSE_MARK : VMARC_MARK;
}

static uint16_t joined_length(const XmiLzwEntry *left, const XmiLzwEntry *right)
{
    return (uint16_t)MIN((unsigned)left->length + right->length, UINT16_MAX);
}

/* Puts a string together at `at`. No entry is built on itself, so the stack holds each once. */
static void expand(Decoder *self, unsigned code, uint32_t at)
{
    unsigned mark = mark_of(self->method);
    uint16_t stack[XMI_CODE_COUNT];
    for (size_t depth = 0;; code = stack[--depth]) {
        XmiLzwEntry *entry = &self->state.entries[code];
        for (; entry->place == 0 && code > XMI_LAST_BYTE_CODE && code != mark;
             code = entry->left, entry = &self->state.entries[code]) {
            entry->place = at;
            stack[depth++] = entry->right;
        }
        if (entry->place > 0) {
            memcpy(self->buffer + at, self->buffer + entry->place, entry->length);
        } else {
            self->buffer[at] = code == mark ? XMI_ESCAPE : (uint8_t)(code - 1);
            self->buffer[at + 1] = code == mark ? XMI_ESCAPED_MARK : XMI_ESCAPED_SELF;
        }
        at += entry->length;
        if (depth == 0)
            return;
    }
}

/* Writes a string that is not in the buffer. False if the code ends the data or is bad. */
static bool write_rare(Decoder *self, unsigned code, uint32_t at)
{
    Progress *progress = &self->state.progress;
    XmiLzwEntry *entries = self->state.entries;
    XmiLzwEntry *entry = &entries[code];
    if (code == progress->open) {
        entry->right = (uint16_t)progress->first;
        entry->length = joined_length(&entries[entry->left], &entries[entry->right]);
    }
    if (entry->length > 0 && entry->length <= MAX_STRING)
        expand(self, code, at);
    else if (entry->length > 0)
        self->fault = "a string is longer than any that TERSE writes";
    else if (code != END)
        self->fault = code == mark_of(self->method) ? "fixed records have a record mark"
                                                    : "a code is not defined";
    else
        progress->has_ended = true;
    return !self->fault && !progress->has_ended;
}

/* Copies whole steps, which spares tests. What it writes past the string is never used. */
static inline void copy_string(uint8_t *target, const uint8_t *string, size_t length)
{
    size_t done = 0;
    do {
        uint8_t first __attribute__((vector_size(COPY_STEP / 2)));
        uint8_t second __attribute__((vector_size(COPY_STEP / 2)));
        memcpy(&first, string + done, sizeof first);
        memcpy(&second, string + done + sizeof first, sizeof second);
        memcpy(target + done, &first, sizeof first);
        memcpy(target + done + sizeof first, &second, sizeof second);
        done += COPY_STEP;
    } while (done < length);
}

SPECIALIZED unsigned first_symbol(const uint8_t *string, XmiLzwMethod method, bool has_marks)
{
    bool is_mark = has_marks & (string[0] == XMI_ESCAPE) & (string[1] == XMI_ESCAPED_MARK);
    return is_mark ? mark_of(method) : string[0] + 1U;
}

/* `place` is that of the previous string, which this code's has followed. */
SPECIALIZED void add_pair(XmiLzwEntry *entries, Progress *progress, unsigned code, uint32_t place,
                          XmiLzwMethod method)
{
    unsigned left = progress->previous, slot = XMI_NO_SLOT;
    unsigned symbols = (unsigned)entries[left].symbols + entries[code].symbols;
    if (left != NO_CODE && is_terse(method))
        slot = xmi_lzw_spack_slot(entries, &progress->slot, left, code);
    else if (left != NO_CODE && symbols <= S2_MAX_SYMBOLS)
        slot = xmi_lzw_vmarc_slot(entries, &progress->slot, left, code);
    if (slot == XMI_NO_SLOT)
        return;
    entries[slot].place = place;
    entries[slot].length = joined_length(&entries[left], &entries[code]);
    entries[slot].left = (uint16_t)left;
    entries[slot].right = (uint16_t)code;
    if (!is_terse(method))
        entries[slot].symbols = (uint16_t)symbols;
}

/* Completes the open entry, and opens the next. */
SPECIALIZED void add_stem(XmiLzwEntry *entries, Progress *progress, unsigned code, uint32_t place,
                          bool is_escaped, XmiLzwMethod method)
{
    XmiLzwEntry *open = &entries[progress->open];
    open->place = place;
    open->length = (uint16_t)(entries[progress->previous].length + 1 + is_escaped);
    open->right = (uint16_t)progress->first;
    unsigned slot = is_terse(method) ? xmi_lzw_pack_slot(entries, &progress->slot, code)
                                     : xmi_lzw_vmarc_slot(entries, &progress->slot, code, 0);
    progress->open = !is_terse(method) && slot == XMI_NO_SLOT ? NO_CODE : slot;
    entries[progress->open].place = 0;
    entries[progress->open].left = (uint16_t)code;
}

SPECIALIZED bool is_being_replaced(const XmiLzwEntry *entries, const Progress *progress,
                                   unsigned code, XmiLzwMethod method)
{
    if (method == XMI_LZW_TERSE_SPACK)
        return code == entries[0].newer && progress->slot == XMI_CODE_COUNT;
    return method == XMI_LZW_TERSE_PACK && code == progress->slot;
}

/* Decodes the batch until the buffer is filled up to `stop`. */
SPECIALIZED void decode_as(Decoder *self, size_t count, uint32_t stop, XmiLzwMethod method)
{
    XmiLzwEntry *entries = self->state.entries;
    Progress progress = self->state.progress; /* a copy can stay in registers */
    bool has_marks = self->has_marks;
    uint32_t at = self->filled;
    uint32_t before = at > TOP ? at - entries[progress.previous].length : 0;
    size_t done = 0;
    for (; done < count && at < stop; done++) {
        unsigned code = self->batch[done];
        __builtin_prefetch(&entries[self->batch[done + LOOKAHEAD]]);
        __builtin_prefetch(self->buffer + entries[self->batch[done + LOOKAHEAD / 2]].place);
        XmiLzwEntry *entry = &entries[code];
        uint8_t *string = self->buffer + at;
        if (G_UNLIKELY(is_being_replaced(entries, &progress, code, method))) {
            self->fault = "a code names the entry that is being replaced";
            break;
        }
        uint32_t place = entry->place;
        if (G_UNLIKELY(place == 0 || entry->length > MAX_STRING)) {
            self->state.progress.open = progress.open;
            self->state.progress.first = progress.first;
            if (!write_rare(self, code, at))
                break;
            place = at;
        }
        size_t length = entry->length;
        bool is_escaped = has_marks && self->buffer[place] == XMI_ESCAPE;
        if (method != XMI_LZW_TERSE_SPACK)
            progress.first = first_symbol(self->buffer + place, method, has_marks);
        copy_string(string, self->buffer + place, length);
        if (!is_terse(method) && has_marks) {
            if (progress.first == VMARC_MARK && progress.follows_mark) {
                self->state.progress.has_ended = true;
                break;
            }
            progress.follows_mark =
                first_symbol(string + length - MARK_SIZE, method, true) == VMARC_MARK;
        }
        entry->place = at;
        if (has_pairs(method))
            add_pair(entries, &progress, code, before, method);
        else
            add_stem(entries, &progress, code, before, is_escaped, method);
        before = at;
        at += (uint32_t)length;
        progress.previous = code;
    }
    self->state.nibble += done * CODE_NIBBLES;
    progress.has_ended = self->state.progress.has_ended;
    self->state.progress = progress;
    self->filled = at;
}

/* Returns how many codes it has put in the batch, from those that `input` starts with. */
static size_t fill_batch(Decoder *self, XmiSpan input)
{
    size_t count = 0;
    XmiCursor cursor = xmi_cursor(input, 0);
    if (self->state.nibble % 2 == 1 && input.size >= 2)
        self->batch[count++] = xmi_cursor_u16(&cursor) % XMI_CODE_COUNT;
    for (; count + 2 <= BATCH_SIZE && xmi_cursor_left(&cursor) >= 4; cursor.at--) {
        uint32_t pair = xmi_cursor_u32(&cursor) >> 8;
        self->batch[count++] = (uint16_t)(pair / XMI_CODE_COUNT);
        self->batch[count++] = pair % XMI_CODE_COUNT;
    }
    if (count < BATCH_SIZE && xmi_cursor_left(&cursor) >= 2)
        self->batch[count++] = xmi_cursor_u16(&cursor) >> 4;
    return count;
}

static void decode(Decoder *self, size_t count, uint32_t stop)
{
    switch (self->method) {
    case XMI_LZW_TERSE_PACK:
        decode_as(self, count, stop, XMI_LZW_TERSE_PACK);
        break;
    case XMI_LZW_TERSE_SPACK:
        decode_as(self, count, stop, XMI_LZW_TERSE_SPACK);
        break;
    case XMI_LZW_VMARC_LZW:
        decode_as(self, count, stop, XMI_LZW_VMARC_LZW);
        break;
    case XMI_LZW_VMARC_S2:
        decode_as(self, count, stop, XMI_LZW_VMARC_S2);
        break;
    }
}

/* Drops so many bytes from the top of the buffer. */
static void forget(Decoder *self, uint32_t size)
{
    for (size_t code = 0; code <= NO_CODE; code++) {
        uint32_t place = self->state.entries[code].place;
        self->state.entries[code].place = place >= TOP + size ? place - size : 0;
    }
}

XmiSpan xmi_lzw_decode(Decoder *self, XmiSpan input, uint64_t most)
{
    const Progress *progress = &self->state.progress;
    if (progress->has_ended || self->fault)
        return (XmiSpan){0};
    if (self->filled >= FULL_SIZE) {
        uint32_t dropped = self->filled - TOP - HISTORY_SIZE;
        memmove(self->buffer + TOP, self->buffer + TOP + dropped, HISTORY_SIZE);
        forget(self, dropped);
        self->filled -= dropped;
    }
    uint64_t origin = self->state.nibble / 2;
    uint32_t start = self->filled;
    uint32_t stop = start + (uint32_t)MIN(most, FULL_SIZE - start);
    size_t count = 0;
    do {
        count = fill_batch(self, xmi_span_slice(input, self->state.nibble / 2 - origin, SIZE_MAX));
        decode(self, count, stop);
    } while (count > 0 && self->filled < stop && !self->fault && !progress->has_ended);
    /* TERSE has no mark after its last record. */
    if (progress->has_ended && is_terse(self->method) && self->has_marks &&
        progress->previous != NO_CODE) {
        expand(self, TERSE_MARK, self->filled);
        self->filled += MARK_SIZE;
    }
    return xmi_span(self->buffer + start, self->filled - start);
}

/* Entry n of PACK starts as n - 256 blanks. */
static void fill_with_blanks(State *state)
{
    for (unsigned code = XMI_FIRST_TERSE_ENTRY; code < XMI_CODE_COUNT; code++) {
        XmiLzwEntry *entry = &state->entries[code];
        entry->right = XMI_EBCDIC_BLANK + 1;
        entry->left = code > XMI_FIRST_TERSE_ENTRY ? (uint16_t)(code - 1) : entry->right;
        entry->length = (uint16_t)(code - XMI_LAST_BYTE_CODE);
        state->entries[entry->left].uses++;
    }
    state->progress.slot = XMI_CODE_COUNT - 1;
}

static void start_afresh(Decoder *self, uint64_t offset)
{
    State *state = &self->state;
    XmiLzwEntry *entries = state->entries;
    bool is_vmarc = !is_terse(self->method);
    state->nibble = 2 * offset;
    state->progress = (Progress){.previous = NO_CODE,
                                 .open = NO_CODE,
                                 .slot = is_vmarc ? XMI_LAST_BYTE_CODE : XMI_FIRST_TERSE_ENTRY,
                                 .follows_mark = true};
    for (unsigned code = 0; code <= NO_CODE; code++) {
        bool is_byte = code > 0 && code <= XMI_LAST_BYTE_CODE;
        bool is_mark = code == mark_of(self->method);
        entries[code] = (XmiLzwEntry){.length = is_byte, .uses = is_byte || is_mark};
        if (self->has_marks && (is_mark || code == XMI_ESCAPE + 1))
            entries[code].length = MARK_SIZE;
        if (is_vmarc)
            entries[code].symbols = 1;
        else
            entries[code].older = entries[code].newer = (uint16_t)code;
    }
    if (self->method == XMI_LZW_TERSE_PACK)
        fill_with_blanks(state);
}

Decoder *xmi_lzw_decoder_new(XmiLzwMethod method, bool has_marks, uint64_t start, XmiSpan state)
{
    Decoder *self = g_new(Decoder, 1);
    self->method = method;
    self->has_marks = has_marks;
    self->fault = NULL;
    self->filled = TOP;
    memset(self->batch, 0, sizeof self->batch);
    memset(self->buffer, 0, TOP);
    if (state.size == sizeof self->state) {
        memcpy(&self->state, state.data, sizeof self->state);
        forget(self, BUFFER_SIZE);
    } else {
        start_afresh(self, start);
    }
    return self;
}

XmiLzwStatus xmi_lzw_decoder_status(const Decoder *self)
{
    return (XmiLzwStatus){self->state.nibble / 2, self->state.progress.has_ended, self->fault};
}

GBytes *xmi_lzw_decoder_save(const Decoder *self)
{
    return g_bytes_new(&self->state, sizeof self->state);
}

void xmi_lzw_decoder_free(Decoder *self)
{
    g_free(self);
}
