#include "text/codepage_tables.h"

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
    bool is_037_from_1047;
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

/* musl has 1047 alone, from which 037 differs by three pairs of bytes. */
static unsigned place_in_1047(unsigned code_in_037)
{
    static const uint8_t swapped[] = {0x5F, 0xB0, 0xAD, 0xBA, 0xBB, 0xBD};
    for (size_t i = 0; i < sizeof swapped; i++)
        if (code_in_037 == swapped[i])
            return swapped[i ^ 1];
    return code_in_037;
}

/* Returns how many characters the code stands for. */
static size_t decode_code(const Converters *iconv, unsigned code, gunichar characters[2])
{
    code = iconv->is_037_from_1047 ? place_in_1047(code) : code;
    const uint8_t shifted[] = {XMI_SHIFT_OUT, (uint8_t)(code >> 8), (uint8_t)code, XMI_SHIFT_IN};
    XmiSpan bytes = code > UINT8_MAX ? xmi_span(shifted, sizeof shifted) : xmi_span(shifted + 2, 1);
    characters[0] = characters[1] = 0;
    return convert(iconv->to_unicode, bytes, characters, 2 * sizeof(gunichar)) / sizeof(gunichar);
}

/* The code that iconv writes for it, or 0. */
static unsigned encode_character(const Converters *iconv, gunichar character)
{
    uint8_t bytes[8];
    size_t size =
        convert(iconv->from_unicode, xmi_span(&character, sizeof character), bytes, sizeof bytes);
    XmiSpan encoded = xmi_span(bytes, size);
    return (unsigned)(size == 1 ? xmi_span_number(encoded, 0, 1) : xmi_span_number(encoded, 1, 2));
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
        if (encode_character(iconv, *found) == byte) {
            page->characters[rival] = XMI_UNMAPPED_SINGLE + rival;
            xmi_translate_set(page, page->characters[rival], 0, rival);
        } else {
            *found = XMI_UNMAPPED_SINGLE + byte;
        }
    }
    page->characters[byte] = *found;
    xmi_translate_set(page, *found, 0, byte);
}

/* Page 937 has codes of its own for control pictures, which would not give their bytes back. Of
 * two other codes with one character, the one that iconv writes keeps it, unless that would take
 * it from a single byte. */
static void assign_double(XmiCodepage *page, const Converters *iconv, unsigned code)
{
    unsigned rival;
    gunichar *found = page->doubles[code];
    bool is_mapped = decode_code(iconv, code, found) > 0;
    bool has_rival = is_mapped && xmi_translate_find(page, found[0], found[1], &rival);
    if (!is_mapped ||
        (has_rival && (rival <= UINT8_MAX || encode_character(iconv, *found) != code))) {
        found[0] = found[1] = 0;
        return;
    }
    if (has_rival)
        page->doubles[rival][0] = page->doubles[rival][1] = 0;
    xmi_translate_set(page, found[0], found[1], code);
}

/* Windows and the JIS standards give these keys different characters, and a page may have either.
 */
static void accept_other_spellings(XmiCodepage *page)
{
    static const gunichar spellings[][2] = {
        {0x301C, 0xFF5E}, {0x2212, 0xFF0D}, {0x2016, 0x2225}, {0x2014, 0x2015}, {0x00A2, 0xFFE0},
        {0x00A3, 0xFFE1}, {0x00AC, 0xFFE2}, {0x00A6, 0xFFE4}, {0x203E, 0xFFE3}, {0x00A5, 0xFFE5}};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        unsigned code;
        bool has_first = xmi_translate_find(page, spellings[i][0], 0, &code);
        if (has_first != xmi_translate_find(page, spellings[i][1], 0, &code))
            xmi_translate_set(page, spellings[i][has_first], 0, code);
    }
}

/* What Windows has for some Chinese and Korean signs. iconv knows their codes, though it shows
 * those as other characters. */
static void accept_one_way_spellings(XmiCodepage *page, const Converters *iconv)
{
    static const gunichar spellings[] = {0x00AF, 0x00B7, 0x2013, 0x2223, 0x223C, 0x2299, 0xFF5E};
    for (size_t i = 0; i < G_N_ELEMENTS(spellings); i++) {
        unsigned code = encode_character(iconv, spellings[i]), known;
        if (code > UINT8_MAX && !xmi_translate_find(page, spellings[i], 0, &known))
            xmi_translate_set(page, spellings[i], 0, code);
    }
}

static void assign_doubles(XmiCodepage *page, const Converters *iconv)
{
    for (unsigned high = FIRST_DOUBLE_BYTE; high <= LAST_DOUBLE_BYTE; high++)
        for (unsigned low = FIRST_DOUBLE_BYTE; low <= LAST_DOUBLE_BYTE; low++)
            assign_double(page, iconv, high << 8 | low);
    accept_other_spellings(page);
    accept_one_way_spellings(page, iconv);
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
    page->is_ebcdic = is_ebcdic_page;
    page->is_utf8 = g_str_equal(name, XMI_CODEPAGE_UTF8_NAME);
    page->blank = is_ebcdic_page ? XMI_EBCDIC_BLANK : ' ';
    page->newline = is_ebcdic_page ? EBCDIC_LF : '\n';
    page->codes = xmi_translate_new();
    if (decode_code(iconv, XMI_EBCDIC_BLANK << 8 | XMI_EBCDIC_BLANK, wide_blank) == 1)
        page->doubles = g_malloc0_n(UINT16_MAX + 1, sizeof *page->doubles);
    for (unsigned byte = 0; byte <= UINT8_MAX; byte++)
        assign_single(page, iconv, byte);
    if (page->doubles)
        assign_doubles(page, iconv);
    page->has_false_not =
        is_ebcdic_page && page->characters[XMI_NOT_OPERATOR] != XMI_NOT_SIGN_CHARACTER;
    derive_tables(page);
    return page;
}

static bool is_open(GIConv converter)
{
    return (intptr_t)converter != -1;
}

XmiCodepage *xmi_codepage_build(const char *iconv_name, const char *name, bool wants_ebcdic,
                                bool *is_known)
{
    Converters iconv = {g_iconv_open(unicode, iconv_name), g_iconv_open(iconv_name, unicode),
                        g_str_equal(name, "037") && g_str_has_suffix(iconv_name, "1047")};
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
