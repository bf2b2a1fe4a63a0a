#include "text/translate.h"

typedef struct {
    gint64 characters; /* first, for g_int64_hash() */
    unsigned code;
} Entry;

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

static size_t put_character(gunichar character, uint8_t *target)
{
    return character ? (size_t)g_unichar_to_utf8(character, (char *)target) : 0;
}

/* Decodes from after a shift-out to the end of the shift-in, or of the record. */
static size_t decode_shifted(const XmiCodepage *page, XmiCursor *cursor, uint8_t *target)
{
    size_t size = 0;
    while (xmi_cursor_left(cursor) > 0) {
        unsigned high = xmi_cursor_u8(cursor);
        if (high == XMI_SHIFT_IN)
            break;
        if (xmi_cursor_left(cursor) == 0 ||
            xmi_span_number(cursor->span, cursor->at, 1) == XMI_SHIFT_IN) {
            size += put_character(XMI_UNMAPPED_SINGLE + high, target + size);
            continue;
        }
        unsigned code = high << 8 | xmi_cursor_u8(cursor);
        const gunichar *characters = page->doubles[code];
        size +=
            put_character(*characters ? *characters : XMI_UNMAPPED_DOUBLE + code, target + size);
        size += put_character(characters[1], target + size);
    }
    return size;
}

size_t xmi_translate_decode(const XmiCodepage *page, XmiSpan record, uint8_t *target)
{
    size_t size = 0;
    for (size_t at = 0; at < record.size;) {
        uint8_t byte = record.data[at++];
        /* A shift with nothing in it is shown, or it would vanish. */
        if (byte == XMI_SHIFT_OUT && page->doubles && at < record.size &&
            record.data[at] != XMI_SHIFT_IN) {
            XmiCursor cursor = xmi_cursor(record, at);
            size += decode_shifted(page, &cursor, target + size);
            at = cursor.at;
        } else {
            memcpy(target + size, page->utf8[byte], XMI_MAX_EXPANSION);
            size += page->utf8_size[byte];
        }
    }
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

static bool take_code(const XmiCodepage *page, XmiCursor *cursor, unsigned *code, bool *is_double,
                      gunichar *first)
{
    *first = take_character(cursor);
    XmiCursor after_pair = *cursor;
    gunichar second = page->doubles ? take_character(&after_pair) : 0;
    *is_double = true;
    if (second != 0 && xmi_translate_find(page, *first, second, code)) {
        *cursor = after_pair;
    } else if (page->doubles && *first >= XMI_UNMAPPED_DOUBLE) {
        *code = *first - XMI_UNMAPPED_DOUBLE;
    } else if (*first >= XMI_UNMAPPED_SINGLE && *first <= XMI_UNMAPPED_SINGLE + UINT8_MAX) {
        *code = *first - XMI_UNMAPPED_SINGLE;
        *is_double = false;
    } else if (xmi_translate_find(page, *first, 0, code)) {
        *is_double = *code > UINT8_MAX;
    } else {
        return false;
    }
    return true;
}

bool xmi_translate_encode(const XmiCodepage *page, XmiSpan utf8, GByteArray *record,
                          gunichar *lacking)
{
    bool is_shifted = false;
    for (XmiCursor cursor = xmi_cursor(utf8, 0); xmi_cursor_left(&cursor) > 0;) {
        unsigned code;
        bool is_double;
        if (!take_code(page, &cursor, &code, &is_double, lacking))
            return false;
        if (is_double != is_shifted)
            xmi_append_number(record, 1, is_double ? XMI_SHIFT_OUT : XMI_SHIFT_IN);
        is_shifted = is_double;
        xmi_append_number(record, is_double ? 2 : 1, code);
    }
    if (is_shifted)
        xmi_append_number(record, 1, XMI_SHIFT_IN);
    return true;
}
