#include "tree/names.h"

#include <fnmatch.h>

#include "format/ebcdic.h"
#include "text/translate.h"

enum {
    WORD_SIZE = 8,
    MAX_DATA_SET_NAME = 44,
    MAX_DECODED = 200, /* leaves room for a number, a suffix and ".d" */
    EBCDIC_HYPHEN = 0x60
};

static bool is_dots(const char *name)
{
    return g_str_equal(name, ".") || g_str_equal(name, "..");
}

static GString *decode(const XmiCodepage *page, XmiSpan ebcdic, const char *escaped, size_t limit)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < ebcdic.size && text->len < limit; i++) {
        uint8_t byte = ebcdic.data[i];
        gunichar character = page->characters[byte];
        if (byte < page->blank || g_unichar_iscntrl(character) ||
            (character < 0x80 && strchr(escaped, (int)character)))
            g_string_append_printf(text, "%%%02X", byte);
        else
            g_string_append_unichar(text, character);
    }
    return text;
}

char *xmi_name_decode(const XmiCodepage *page, XmiSpan ebcdic)
{
    g_autoptr(GString) name = decode(page, ebcdic, "/%", MAX_DECODED);
    return g_string_free(is_dots(name->str) ? decode(page, ebcdic, ".", MAX_DECODED)
                                            : g_steal_pointer(&name),
                         false);
}

char *xmi_name_decode_value(const XmiCodepage *page, XmiSpan ebcdic)
{
    return g_string_free(decode(page, ebcdic, "", SIZE_MAX), false);
}

char *xmi_name_of_entry(const char *name)
{
    return g_strdup(!is_dots(name) ? name : name[1] ? "%2E%2E" : "%2E");
}

char *xmi_name_from_file(const char *file_name, bool drops_extension)
{
    const char *dot = drops_extension ? strrchr(file_name, '.') : NULL;
    g_autofree char *stem =
        g_utf8_make_valid(file_name, dot && dot > file_name ? dot - file_name : -1);
    g_autofree char *upper = g_utf8_strup(stem, -1);
    return xmi_name_of_entry(upper);
}

static bool append_encoded(const XmiCodepage *page, XmiSpan text, GByteArray *ebcdic)
{
    gunichar lacking;
    return g_utf8_validate_len((const char *)text.data, text.size, NULL) &&
           xmi_translate_encode(page, text, ebcdic, &lacking);
}

static bool append_unescaped(const XmiCodepage *page, const char *name, GByteArray *ebcdic)
{
    for (;; name += strlen("%XX")) {
        size_t plain = strcspn(name, "%");
        if (!append_encoded(page, xmi_span(name, plain), ebcdic))
            return false;
        name += plain;
        if (*name == '\0')
            return true;
        if (!g_ascii_isxdigit(name[1]) || !g_ascii_isxdigit(name[2]))
            return false;
        xmi_append_number(
            ebcdic, 1,
            (uint64_t)(g_ascii_xdigit_value(name[1]) << 4 | g_ascii_xdigit_value(name[2])));
    }
}

/* The rules are about bytes: "@#$" are whatever the page has in 1047's places. */
static bool is_valid_word(XmiSpan word, bool allows_hyphen)
{
    for (size_t i = 0; i < word.size; i++) {
        char letter = (char)xmi_codepage_1047()->to_ascii[word.data[i]];
        bool may_start = g_ascii_isupper(letter) || letter == '@' || letter == '#' || letter == '$';
        if (!may_start && (i == 0 || !(g_ascii_isdigit(letter) ||
                                       (allows_hyphen && word.data[i] == EBCDIC_HYPHEN))))
            return false;
    }
    return word.size > 0 && word.size <= WORD_SIZE;
}

static bool pad(const GByteArray *word, uint8_t ebcdic[WORD_SIZE])
{
    if (word->len > WORD_SIZE)
        return false;
    memset(ebcdic, XMI_EBCDIC_BLANK, WORD_SIZE);
    xmi_span_copy(xmi_span_of(word), ebcdic);
    return true;
}

bool xmi_name_encode_member(const XmiCodepage *page, const char *name, uint8_t ebcdic[8],
                            GError **error)
{
    g_autofree char *stem = xmi_name_from_file(name, true);
    g_autoptr(GByteArray) word = g_byte_array_new();
    if (append_encoded(page, xmi_span_of_text(stem), word) &&
        is_valid_word(xmi_span_of(word), false))
        return pad(word, ebcdic);
    return xmi_fail(
        error, XMI_ERROR_INVALID,
        "'%s' is an invalid member name: it must be 1 to 8 of A-Z, 0-9, @, # and $, and "
        "not start with a digit",
        stem);
}

GBytes *xmi_name_encode_data_set(const XmiCodepage *page, const char *name, GError **error)
{
    g_autofree char *upper = xmi_name_from_file(name, false);
    g_autoptr(GByteArray) ebcdic = g_byte_array_new();
    bool is_valid =
        append_encoded(page, xmi_span_of_text(upper), ebcdic) && ebcdic->len <= MAX_DATA_SET_NAME;
    for (size_t start = 0, end = 0; is_valid && end <= ebcdic->len; end++) {
        if (end == ebcdic->len || ebcdic->data[end] == XMI_EBCDIC_DOT) {
            is_valid = is_valid_word(xmi_span_slice(xmi_span_of(ebcdic), start, end - start), true);
            start = end + 1;
        }
    }
    if (is_valid)
        return g_byte_array_free_to_bytes(g_steal_pointer(&ebcdic));
    xmi_fail(error, XMI_ERROR_INVALID,
             "'%s' is an invalid data set name: it must have at most 44 characters, in parts of 1 "
             "to 8 of A-Z, 0-9, @, #, $ and -, none starting with a digit",
             upper);
    return NULL;
}

bool xmi_name_encode_user(const XmiCodepage *page, const char *name, uint8_t ebcdic[8])
{
    g_autoptr(GByteArray) word = g_byte_array_new();
    return append_unescaped(page, name, word) && pad(word, ebcdic);
}

char *xmi_name_of_user(void)
{
    g_autofree char *upper = g_ascii_strup(g_get_user_name(), -1);
    return g_strndup(g_strcanon(upper, G_CSET_A_2_Z G_CSET_DIGITS "@#$", '#'), WORD_SIZE);
}

bool xmi_name_is_ignored(const char *name)
{
    static const char *const patterns[] = {".*",    "*~",    "#*.*#",     "*.swp",
                                           "*.swo", "*.bak", "*.orig",    "*.rej",
                                           "*.tmp", "4913",  "Thumbs.db", "desktop.ini"};
    for (size_t i = 0; i < G_N_ELEMENTS(patterns); i++)
        if (fnmatch(patterns[i], name, 0) == 0)
            return true;
    /* Emacs saves to #NAME#, which may also be a member's name. */
    return fnmatch("#*#", name, 0) == 0 &&
           (strlen(name) > WORD_SIZE || strpbrk(name, G_CSET_a_2_z));
}
