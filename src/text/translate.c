#include "text/translate.h"

typedef struct {
    gint64 characters; /* first, for g_int64_hash() */
    unsigned code;
} Entry;

typedef struct {
    const XmiCodepage *page;
    GByteArray *record;
    bool is_shifted;
} Encoding;

static gint64 key_of(gunichar first, gunichar second)
{
    return (gint64)second << 32 | first;
}

GHashTable *xmi_translate_new(void)
{
    return g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, NULL);
}

void xmi_translate_set(XmiCodepage *page, gunichar first, gunichar second, unsigned code)
{
    Entry *entry = g_new(Entry, 1);
    *entry = (Entry){key_of(first, second), code};
    g_hash_table_add(page->codes, entry);
}

bool xmi_translate_find(const XmiCodepage *page, gunichar first, gunichar second, unsigned *code)
{
    gint64 key = key_of(first, second);
    const Entry *entry = g_hash_table_lookup(page->codes, &key);
    if (entry)
        *code = entry->code;
    return entry != NULL;
}

static bool find_private(gunichar character, gunichar first, unsigned most, unsigned *code)
{
    *code = character - first;
    return character >= first && *code <= most;
}

static bool find_single(const XmiCodepage *page, gunichar character, unsigned *code)
{
    return find_private(character, XMI_UNMAPPED_SINGLE, UINT8_MAX, code) ||
           (xmi_translate_find(page, character, 0, code) && *code <= UINT8_MAX);
}

static size_t put_character(gunichar character, uint8_t *target)
{
    return character ? (size_t)g_unichar_to_utf8(character, (char *)target) : 0;
}

/* Two codes may spell what one other code stands for, such as a letter and its accent. */
static bool would_combine(const XmiCodepage *page, gunichar first, gunichar second)
{
    unsigned code;
    return first != 0 && xmi_translate_find(page, first, second, &code);
}

/* Decodes from after a shift-out to the end of the shift-in, or of the record. */
static size_t decode_shifted(const XmiCodepage *page, XmiCursor *cursor, gunichar previous,
                             uint8_t *target)
{
    size_t size = 0;
    while (xmi_cursor_left(cursor) > 0) {
        unsigned high = xmi_cursor_u8(cursor);
        if (high == XMI_SHIFT_IN)
            return size;
        if (xmi_cursor_left(cursor) == 0 ||
            xmi_span_number(cursor->span, cursor->at, 1) == XMI_SHIFT_IN) {
            size += put_character(XMI_HALF_DOUBLE + high, target + size);
            continue;
        }
        unsigned code = high << 8 | xmi_cursor_u8(cursor);
        const gunichar *characters = page->doubles[code];
        bool is_shown = *characters != 0 && !would_combine(page, previous, *characters);
        size += put_character(is_shown ? *characters : XMI_UNMAPPED_DOUBLE + code, target + size);
        size += put_character(is_shown ? characters[1] : 0, target + size);
        previous = is_shown && characters[1] == 0 ? *characters : 0;
    }
    return size + put_character(XMI_NOT_SHIFTED_BACK, target + size);
}

static size_t put_single(const XmiCodepage *page, uint8_t byte, uint8_t *target)
{
    memcpy(target, page->utf8[byte], XMI_MAX_EXPANSION);
    return page->utf8_size[byte];
}

static size_t decode_mixed(const XmiCodepage *page, XmiSpan record, uint8_t *target)
{
    size_t size = 0;
    gunichar previous = 0;
    bool was_shifted = false;
    for (XmiCursor cursor = xmi_cursor(record, 0); xmi_cursor_left(&cursor) > 0;) {
        uint8_t byte = xmi_cursor_u8(&cursor);
        /* A shift with nothing in it is shown, or it would vanish. */
        bool is_shifted = byte == XMI_SHIFT_OUT && xmi_cursor_left(&cursor) > 0 &&
                          xmi_span_number(record, cursor.at, 1) != XMI_SHIFT_IN;
        if (is_shifted && was_shifted)
            size += put_character(XMI_SHIFTED_AGAIN, target + size);
        size += is_shifted ? decode_shifted(page, &cursor, previous, target + size)
                           : put_single(page, byte, target + size);
        previous = is_shifted ? 0 : page->characters[byte];
        was_shifted = is_shifted;
    }
    return size;
}

/* A character that stands for some byte cannot also stand for itself. */
static size_t decode_utf8(const XmiCodepage *page, XmiSpan record, uint8_t *target)
{
    size_t size = 0;
    for (size_t at = 0; at < record.size;) {
        const char *start = (const char *)record.data + at;
        gunichar character = record.data[at] < 0x80
                                 ? 0
                                 : g_utf8_get_char_validated(start, (gssize)(record.size - at));
        unsigned code;
        if (character == 0 || !g_unichar_validate(character) ||
            find_single(page, character, &code)) {
            size += put_single(page, record.data[at++], target + size);
        } else {
            size += put_character(character, target + size);
            at += (size_t)(g_utf8_next_char(start) - start);
        }
    }
    return size;
}

size_t xmi_translate_decode(const XmiCodepage *page, XmiSpan record, uint8_t *target)
{
    size_t size = 0;
    if (page->doubles || page->is_utf8)
        return (page->doubles ? decode_mixed : decode_utf8)(page, record, target);
    for (size_t at = 0; at < record.size; at++)
        size += put_single(page, record.data[at], target + size);
    return size;
}

static gunichar take_character(XmiCursor *cursor)
{
    if (xmi_cursor_left(cursor) == 0)
        return 0;
    const char *start = (const char *)cursor->span.data + cursor->at;
    xmi_cursor_take(cursor, (size_t)(g_utf8_next_char(start) - start));
    return g_utf8_get_char(start);
}

static bool take_pair(const XmiCodepage *page, gunichar first, XmiCursor *cursor, unsigned *code)
{
    XmiCursor after = *cursor;
    gunichar second = take_character(&after);
    if (second == 0 || !xmi_translate_find(page, first, second, code))
        return false;
    *cursor = after;
    return true;
}

static void shift(Encoding *self, bool is_shifted)
{
    if (self->is_shifted != is_shifted)
        xmi_append_number(self->record, 1, is_shifted ? XMI_SHIFT_OUT : XMI_SHIFT_IN);
    self->is_shifted = is_shifted;
}

static void put_code(Encoding *self, bool is_shifted, size_t size, unsigned code)
{
    shift(self, is_shifted);
    xmi_append_number(self->record, size, code);
}

/* Once an edit has put text after a mark of a broken string, the string is closed as usual. */
static bool encode_shifted(Encoding *self, gunichar character, bool is_last)
{
    unsigned code;
    if (find_private(character, XMI_UNMAPPED_DOUBLE, UINT16_MAX, &code) ||
        xmi_translate_find(self->page, character, 0, &code))
        put_code(self, true, 2, code);
    else if (find_private(character, XMI_HALF_DOUBLE, UINT8_MAX, &code))
        put_code(self, true, 1, code);
    else if (character == XMI_NOT_SHIFTED_BACK && is_last)
        self->is_shifted = false;
    else if (character == XMI_NOT_SHIFTED_BACK || character == XMI_SHIFTED_AGAIN)
        shift(self, false);
    else
        return false;
    return true;
}

bool xmi_translate_encode(const XmiCodepage *page, XmiSpan utf8, GByteArray *record,
                          gunichar *lacking)
{
    Encoding self = {page, record, false};
    for (XmiCursor cursor = xmi_cursor(utf8, 0); xmi_cursor_left(&cursor) > 0;) {
        size_t start = cursor.at;
        gunichar character = *lacking = take_character(&cursor);
        unsigned code;
        if (page->doubles && take_pair(page, character, &cursor, &code))
            put_code(&self, true, 2, code);
        else if (find_single(page, character, &code))
            put_code(&self, false, 1, code);
        else if (page->is_utf8)
            xmi_append(record, xmi_span_slice(utf8, start, cursor.at - start));
        else if (!page->doubles || !encode_shifted(&self, character, xmi_cursor_left(&cursor) == 0))
            return false;
    }
    shift(&self, false);
    return true;
}
