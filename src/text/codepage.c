/* Builds the tables of a code page by asking iconv about each code. */
#include "text/codepage.h"

#include "format/ebcdic.h"
#include "text/translate.h"

enum {
    FIRST_DOUBLE_BYTE = 0x40,
    LAST_DOUBLE_BYTE = 0xFE,
    PICTURE_NUL = 0x2400,
    PICTURE_LF = 0x240A,
    PICTURE_CR = 0x240D,
    PICTURE_NEWLINE = 0x2424,
    EBCDIC_NL = 0x15,
    EBCDIC_LF = 0x25,
    EBCDIC_A = 0xC1
};

typedef struct {
    GIConv to_unicode, from_unicode;
} Converters;

static const char *const unicode = G_BYTE_ORDER == G_LITTLE_ENDIAN ? "UTF-32LE" : "UTF-32BE";

/* Returns the size of the result, or 0 if there is none. */
static size_t convert(GIConv converter, XmiSpan input, void *output, size_t room)
{
    char *from = (char *)input.data;
    char *to = output;
    gsize left = room;
    g_iconv(converter, NULL, NULL, NULL, NULL);
    if (g_iconv(converter, &from, &input.size, &to, &left) == (gsize)-1 ||
        g_iconv(converter, NULL, NULL, &to, &left) == (gsize)-1)
        return 0;
    return room - left;
}

/* Returns how many characters the code stands for. */
static size_t decode_code(const Converters *iconv, unsigned code, gunichar characters[2])
{
    const uint8_t shifted[] = {XMI_SHIFT_OUT, (uint8_t)(code >> 8), (uint8_t)code, XMI_SHIFT_IN};
    XmiSpan bytes = code > UINT8_MAX ? xmi_span(shifted, sizeof shifted) : xmi_span(shifted + 2, 1);
    characters[0] = characters[1] = 0;
    return convert(iconv->to_unicode, bytes, characters, 2 * sizeof(gunichar)) / sizeof(gunichar);
}

static bool is_preferred(const Converters *iconv, unsigned code, gunichar character)
{
    uint8_t bytes[8];
    size_t size =
        convert(iconv->from_unicode, xmi_span(&character, sizeof character), bytes, sizeof bytes);
    XmiSpan encoded = xmi_span(bytes, size);
    return code == (size == 1 ? xmi_span_number(encoded, 0, 1) : xmi_span_number(encoded, 1, 2));
}

static bool is_ebcdic(const Converters *iconv)
{
    gunichar blank[2], zero[2], letter[2];
    decode_code(iconv, XMI_EBCDIC_BLANK, blank);
    decode_code(iconv, XMI_EBCDIC_ZERO, zero);
    decode_code(iconv, EBCDIC_A, letter);
    return *blank == ' ' && *zero == '0' && *letter == 'A';
}

static gunichar picture_of(const XmiCodepage *page, unsigned byte)
{
    if (byte == page->newline)
        return PICTURE_LF;
    if (byte == EBCDIC_NL && page->newline == EBCDIC_LF)
        return PICTURE_NEWLINE;
    return byte == 0 ? PICTURE_NUL : byte == '\r' ? PICTURE_CR : 0;
}

/* Of two bytes with one character, the one that iconv writes keeps it. */
static void assign_single(XmiCodepage *page, const Converters *iconv, unsigned byte)
{
    gunichar found[2] = {picture_of(page, byte)};
    if (*found == 0 && page->doubles && (byte == XMI_SHIFT_OUT || byte == XMI_SHIFT_IN))
        *found = byte;
    if (*found == 0 &&
        (decode_code(iconv, byte, found) != 1 || *found == 0 || *found == '\n' || *found == '\r'))
        *found = XMI_UNMAPPED_SINGLE + byte;
    unsigned rival;
    if (xmi_translate_find(page, *found, 0, &rival)) {
        if (is_preferred(iconv, byte, *found)) {
            page->characters[rival] = XMI_UNMAPPED_SINGLE + rival;
            xmi_translate_set(page, page->characters[rival], 0, rival);
        } else {
            *found = XMI_UNMAPPED_SINGLE + byte;
        }
    }
    page->characters[byte] = *found;
    xmi_translate_set(page, *found, 0, byte);
}

/* Page 937 has codes of its own for control pictures, which would not give their bytes back. */
static bool is_picture(const XmiCodepage *page, gunichar character)
{
    unsigned code;
    return xmi_translate_find(page, character, 0, &code) && picture_of(page, code) != 0;
}

static void assign_doubles(XmiCodepage *page, const Converters *iconv)
{
    for (unsigned high = FIRST_DOUBLE_BYTE; high <= LAST_DOUBLE_BYTE; high++) {
        for (unsigned low = FIRST_DOUBLE_BYTE; low <= LAST_DOUBLE_BYTE; low++) {
            unsigned code = high << 8 | low;
            unsigned rival;
            gunichar *found = page->doubles[code];
            if (decode_code(iconv, code, found) == 0 || is_picture(page, *found))
                found[0] = found[1] = 0;
            else if (!xmi_translate_find(page, found[0], found[1], &rival) ||
                     is_preferred(iconv, code, found[0]))
                xmi_translate_set(page, found[0], found[1], code);
        }
    }
}

static bool is_control(const XmiCodepage *page, unsigned byte)
{
    if (page->characters[byte] == '\t' || byte == XMI_SHIFT_OUT || byte == XMI_SHIFT_IN)
        return false;
    return byte < page->blank || byte == UINT8_MAX || g_unichar_iscntrl(page->characters[byte]);
}

static void derive_tables(XmiCodepage *page)
{
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++) {
        gunichar character = page->characters[byte];
        page->utf8_size[byte] = (uint8_t)g_unichar_to_utf8(character, (char *)page->utf8[byte]);
        if (is_control(page, byte))
            xmi_byte_set_add(&page->controls, (uint8_t)byte);
        if (page->utf8_size[byte] > 1 || (page->doubles && byte == XMI_SHIFT_OUT))
            continue;
        xmi_byte_set_add(&page->ascii, (uint8_t)byte);
        page->to_ascii[byte] = (uint8_t)character;
        if (character == '\t') /* it takes the slow way, to be remarked on */
            continue;
        xmi_byte_set_add(&page->encodable, (uint8_t)character);
        page->from_ascii[character] = (uint8_t)byte;
    }
    page->to_ascii[page->newline] = '\n';
    page->from_ascii['\n'] = page->newline;
    xmi_byte_set_add(&page->encodable, '\n');
}

static XmiCodepage *build_page(const Converters *iconv, const char *name, bool is_ebcdic_page)
{
    gunichar wide_blank[2];
    XmiCodepage *page = g_new0(XmiCodepage, 1);
    page->name = g_strdup(name);
    page->blank = is_ebcdic_page ? XMI_EBCDIC_BLANK : ' ';
    page->newline = is_ebcdic_page ? EBCDIC_LF : '\n';
    page->codes = xmi_translate_new();
    if (decode_code(iconv, XMI_EBCDIC_BLANK << 8 | XMI_EBCDIC_BLANK, wide_blank) == 1)
        page->doubles = g_malloc0_n(UINT16_MAX + 1, sizeof *page->doubles);
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++)
        assign_single(page, iconv, byte);
    if (page->doubles)
        assign_doubles(page, iconv);
    derive_tables(page);
    return page;
}

static bool is_open(GIConv converter)
{
    return (intptr_t)converter != -1;
}

/* `*is_known` is set if iconv has the name, even if it is not of the wanted kind. */
static XmiCodepage *open_page(const char *iconv_name, const char *name, bool wants_ebcdic,
                              bool *is_known)
{
    Converters iconv = {g_iconv_open(unicode, iconv_name), g_iconv_open(iconv_name, unicode)};
    XmiCodepage *page = NULL;
    if (is_open(iconv.to_unicode) && is_open(iconv.from_unicode)) {
        *is_known = true;
        if (is_ebcdic(&iconv) == wants_ebcdic)
            page = build_page(&iconv, name, wants_ebcdic);
    }
    if (is_open(iconv.to_unicode))
        g_iconv_close(iconv.to_unicode);
    if (is_open(iconv.from_unicode))
        g_iconv_close(iconv.from_unicode);
    return page;
}

/* A page that has a number is known by it, in at least three digits. */
static char *canonical_name(const char *name)
{
    static const char *const prefixes[] = {"CCSID", "CSIBM", "IBM", "CP", ""};
    g_autofree char *upper = g_ascii_strup(name, -1);
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++) {
        guint64 number;
        if (!g_str_has_prefix(upper, prefixes[i]))
            continue;
        const char *digits = upper + strlen(prefixes[i]);
        if (g_ascii_string_to_unsigned(digits + strspn(digits, "-_ "), 10, 1, UINT16_MAX, &number,
                                       NULL))
            return g_strdup_printf("%03u", (unsigned)number);
    }
    return g_steal_pointer(&upper);
}

static const XmiCodepage *find_page(const char *spelling, bool wants_ebcdic, bool *is_known)
{
    static const char *const prefixes[] = {"IBM", "CP", ""};
    static GMutex lock;
    static GHashTable *pages;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&lock);
    g_autofree char *name = canonical_name(spelling);
    if (!pages)
        pages = g_hash_table_new(g_str_hash, g_str_equal);
    XmiCodepage *page = g_hash_table_lookup(pages, name);
    /* To iconv, an empty name is the locale's, and a slash starts its options. */
    for (size_t i = 0; !page && *name && !strchr(name, '/') && i < G_N_ELEMENTS(prefixes); i++) {
        g_autofree char *iconv_name = g_strconcat(prefixes[i], name, NULL);
        page = open_page(iconv_name, name, wants_ebcdic, is_known);
        if (page)
            g_hash_table_insert(pages, page->name, page);
    }
    *is_known |= page != NULL;
    return page && (page->blank == XMI_EBCDIC_BLANK) == wants_ebcdic ? page : NULL;
}

const XmiCodepage *xmi_codepage_find(const char *name, GError **error)
{
    bool is_known = false;
    const XmiCodepage *page = find_page(name, true, &is_known);
    if (!page)
        xmi_fail(error, XMI_ERROR_INVALID,
                 "code page '%s' is %s; some EBCDIC ones are 037, 273, 277, 278, 280, 284, 285, "
                 "297, 500, 1047, 1140 to 1149, 930 and 939 (iconv -l lists more)",
                 name, is_known ? "not EBCDIC" : "unknown");
    return page;
}

static const XmiCodepage *standard_page(const XmiCodepage *_Atomic *kept, const char *name,
                                        bool is_ebcdic_page)
{
    bool is_known = false;
    if (!*kept)
        *kept = find_page(name, is_ebcdic_page, &is_known);
    if (!*kept)
        g_error("iconv lacks code page %s; install the C library's gconv modules", name);
    return *kept;
}

const XmiCodepage *xmi_codepage_1047(void)
{
    static const XmiCodepage *_Atomic page;
    return standard_page(&page, "1047", true);
}

const XmiCodepage *xmi_codepage_037(void)
{
    static const XmiCodepage *_Atomic page;
    return standard_page(&page, "037", true);
}

const XmiCodepage *xmi_codepage_latin1(void)
{
    static const XmiCodepage *_Atomic page;
    return standard_page(&page, XMI_CODEPAGE_LATIN1_NAME, false);
}
