#include "tree/names.h"

#include <fnmatch.h>

#include "format/ebcdic.h"
#include "text/translate.h"

#define LACKING "the code page lacks one of its characters"

enum {
    WORD_SIZE = 8,
    MAX_DATA_SET_NAME = 44,
    MAX_DECODED = 200 /* leaves room for a number, a suffix and ".d" */
};

/* A name is judged by its bytes, and each country has its own characters for these three. */
static const uint8_t nationals[] = {0x7C, 0x7B, 0x5B};

static bool is_dots(const char *name)
{
    return g_str_equal(name, ".") || g_str_equal(name, "..");
}

static GString *decode(const XmiCodepage *page, XmiSpan ebcdic, const char *escaped, size_t limit)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < ebcdic.size && text->len < limit; i++) {
        uint8_t byte = ebcdic.data[i];
        gunichar character = xmi_codepage_or_1047(page)->characters[byte];
        if (byte < XMI_EBCDIC_BLANK || g_unichar_iscntrl(character) ||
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

static char *stem_of(const char *file_name, bool drops_extension)
{
    const char *dot = drops_extension ? strrchr(file_name, '.') : NULL;
    return g_utf8_make_valid(file_name, dot && dot > file_name ? dot - file_name : -1);
}

char *xmi_name_from_file(const char *file_name, bool drops_extension)
{
    g_autofree char *stem = stem_of(file_name, drops_extension);
    g_autofree char *upper = g_utf8_strup(stem, -1);
    return xmi_name_of_entry(upper);
}

static bool append_encoded(const XmiCodepage *page, XmiSpan text, GByteArray *ebcdic)
{
    gunichar lacking;
    return g_utf8_validate_len((const char *)text.data, text.size, NULL) &&
           xmi_translate_encode(xmi_codepage_or_1047(page), text, ebcdic, &lacking);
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

static bool is_national(const XmiCodepage *page, gunichar character)
{
    for (size_t i = 0; i < sizeof nationals; i++)
        if (page->characters[nationals[i]] == character)
            return true;
    return false;
}

/* France has a small letter among its national characters, and macOS takes accents apart. */
static char *in_capitals(const XmiCodepage *page, const char *file_name, bool drops_extension)
{
    g_autofree char *stem = stem_of(file_name, drops_extension);
    if (g_str_is_ascii(stem))
        return g_ascii_strup(stem, -1);
    g_autofree char *composed = g_utf8_normalize(stem, -1, G_NORMALIZE_NFC);
    GString *name = g_string_new(NULL);
    for (const char *at = composed; *at; at = g_utf8_next_char(at)) {
        gunichar given = g_utf8_get_char(at), small = g_unichar_tolower(given);
        g_autofree char *capital = g_utf8_strup(at, g_utf8_next_char(at) - at);
        if (is_national(page, given) || is_national(page, small))
            g_string_append_unichar(name, is_national(page, given) ? given : small);
        else
            g_string_append(name, capital);
    }
    return g_string_free(name, false);
}

static char *quote(gunichar character)
{
    char text[XMI_MAX_EXPANSION + 3] = {0};
    g_unichar_to_utf8(character, text);
    if (character == ' ')
        return g_strdup("a blank");
    return g_unichar_isgraph(character) && !g_unichar_isspace(character)
               ? g_strdup_printf("'%s'", text)
               : g_strdup_printf("U+%04X", character);
}

/* What is wrong with a member's name or a part of a data set's, or NULL. */
static char *fault_of_word(const XmiCodepage *page, const char *word, bool allows_hyphen)
{
    for (const char *at = word; *at; at = g_utf8_next_char(at)) {
        gunichar character = g_utf8_get_char(at);
        bool may_follow = g_ascii_isdigit(*at) || (allows_hyphen && *at == '-');
        if (g_ascii_isupper(*at) || is_national(page, character) || (may_follow && at > word))
            continue;
        g_autofree char *quoted = quote(character);
        return g_strdup_printf(may_follow ? "%s cannot come first" : "%s is not allowed", quoted);
    }
    glong length = g_utf8_strlen(word, -1);
    return length == 0 || length > WORD_SIZE
               ? g_strdup_printf("'%s' has %ld characters", word, length)
               : NULL;
}

static char *describe_nationals(const XmiCodepage *page)
{
    GString *text = g_string_new(NULL);
    for (size_t i = 0; i < sizeof nationals; i++)
        g_string_append_unichar(g_string_append(text, i == 0   ? ""
                                                      : i == 1 ? ", "
                                                               : " and "),
                                page->characters[nationals[i]]);
    if (!g_str_equal(text->str, "@, # and $"))
        g_string_append_printf(text, " (in code page %s)", page->name);
    return g_string_free(text, false);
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
    page = xmi_codepage_or_1047(page);
    g_autofree char *upper = in_capitals(page, name, true);
    g_autofree char *fault = fault_of_word(page, upper, false);
    g_autoptr(GByteArray) word = g_byte_array_new();
    if (!fault && append_encoded(page, xmi_span_of_text(upper), word) && pad(word, ebcdic))
        return true;
    g_autofree char *allowed = describe_nationals(page);
    return xmi_fail(
        error, XMI_ERROR_INVALID,
        "'%s' is an invalid member name: %s; it must be 1 to 8 of A-Z, 0-9, %s, and not "
        "start with a digit",
        upper, fault ? fault : LACKING, allowed);
}

GBytes *xmi_name_encode_data_set(const XmiCodepage *page, const char *name, GError **error)
{
    page = xmi_codepage_or_1047(page);
    g_autofree char *upper = in_capitals(page, name, false);
    g_auto(GStrv) words = g_strsplit(upper, ".", -1);
    g_autoptr(GByteArray) ebcdic = g_byte_array_new();
    g_autofree char *fault = NULL;
    glong length = g_utf8_strlen(upper, -1);
    for (char **word = words; *word && !fault; word++)
        fault = fault_of_word(page, *word, true);
    if (!fault && (length == 0 || length > MAX_DATA_SET_NAME))
        fault = g_strdup_printf("it has %ld characters", length);
    if (!fault && append_encoded(page, xmi_span_of_text(upper), ebcdic))
        return g_byte_array_free_to_bytes(g_steal_pointer(&ebcdic));
    g_autofree char *allowed = describe_nationals(page);
    xmi_fail(
        error, XMI_ERROR_INVALID,
        "'%s' is an invalid data set name: %s; it must have at most 44 characters, in parts of "
        "1 to 8 of A-Z, 0-9, -, %s, none starting with a digit",
        upper, fault ? fault : LACKING, allowed);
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

char *xmi_name_stem(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && dot > name && g_ascii_islower(dot[1]) ? g_strndup(name, (size_t)(dot - name))
                                                        : g_strdup(name);
}

char *xmi_name_stem_of_data_set(const char *name)
{
    g_autofree char *stem = xmi_name_stem(name);
    return g_strdup(strchr(stem, '.') && strpbrk(stem, G_CSET_a_2_z) ? name : stem);
}

bool xmi_name_is_qualified(const char *name)
{
    g_autofree char *stem = xmi_name_stem(name);
    return strchr(stem, '.') && !strpbrk(stem, G_CSET_a_2_z);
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
