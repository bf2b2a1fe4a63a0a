#include "format/detect.h"

#include "format/ebcdic.h"
#include "format/netdata/segments.h"
#include "format/records/dcb.h"

static bool contains(XmiSpan bytes, XmiSpan wanted)
{
    return bytes.size > 0 && memmem(bytes.data, bytes.size, wanted.data, wanted.size);
}

static bool starts_with_tag(XmiSpan head, const char *tag)
{
    size_t at = xmi_span_has(head, 0, XMI_LITERAL("\xEF\xBB\xBF")) ? 3 : 0;
    while (at < head.size && g_ascii_isspace(head.data[at]))
        at++;
    XmiSpan start = xmi_span_slice(head, at, strlen(tag));
    return start.size == strlen(tag) &&
           g_ascii_strncasecmp((const char *)start.data, tag, start.size) == 0;
}

static bool is_html(XmiSpan head)
{
    return starts_with_tag(head, "<!doctype html") || starts_with_tag(head, "<html") ||
           starts_with_tag(head, "<head") ||
           (starts_with_tag(head, "<") && contains(head, XMI_LITERAL("<html")));
}

static bool is_xml(XmiSpan head)
{
    return starts_with_tag(head, "<?xml") || starts_with_tag(head, "<xmi");
}

/* The record's name in ASCII or UTF-16, or its EBCDIC taken for Latin-1 and written as UTF-8.
 * The text units after it hold zeros, as no text that merely mentions INMR01 does. */
static bool is_translated(XmiSpan head)
{
    XmiSpan start = xmi_span_slice(head, 0, 24);
    return contains(xmi_span_slice(head, 0, 64), XMI_LITERAL("\0")) &&
           (contains(start, XMI_LITERAL("INMR01")) ||
            contains(start, XMI_LITERAL("I\0N\0M\0R\0000\0001")) ||
            contains(start, XMI_LITERAL("\xC3\x89\xC3\x95\xC3\x94\xC3\x99\xC3\xB0\xC3\xB1")));
}

/* X'000140', F or V, and the width of a line. */
static bool is_ispf_packed(XmiSpan head)
{
    uint64_t width = xmi_span_number(head, 4, 4);
    return xmi_span_has(head, 0, XMI_LITERAL("\x00\x01\x40")) && width > 0 &&
           width <= XMI_MAX_BLKSIZE &&
           (xmi_ebcdic_has(head, 3, "F") || xmi_ebcdic_has(head, 3, "V"));
}

/* The 16-byte prefix of a dump's first record: segment 1 of 1, and the type of a tape header.
 * A descriptor word may stand before it. */
static bool is_dfdss(XmiSpan head)
{
    for (size_t at = 0; at <= XMI_WORD_SIZE; at += XMI_WORD_SIZE)
        if (xmi_span_number(head, at, 4) <= 1 && xmi_span_number(head, at + 4, 2) == 0x0101 &&
            xmi_span_number(head, at + 8, 1) == 16 && xmi_span_number(head, at + 10, 1) == 0x80)
            return true;
    return false;
}

/* "CKD_P370", "FBA_C064" and the like: plain, compressed or a shadow file. */
static bool is_disk_image(XmiSpan head)
{
    return (xmi_span_has(head, 0, XMI_LITERAL("CKD_")) ||
            xmi_span_has(head, 0, XMI_LITERAL("FBA_"))) &&
           (xmi_span_has(head, 5, XMI_LITERAL("370")) || xmi_span_has(head, 5, XMI_LITERAL("064")));
}

/* FLEX-ES puts three numbers of four hex digits before a block: the previous block's length, this
 * one's, and their exclusive or. Where the second block starts, the first one's length returns. */
static bool is_faketape(XmiSpan head)
{
    if (!xmi_span_has(head, 0, XMI_LITERAL("0000")))
        return false;
    XmiSpan digits = xmi_span_slice(head, 4, 4);
    g_autofree char *text = xmi_span_to_text(digits);
    guint64 length;
    if (!g_ascii_string_to_unsigned(text, 16, 1, UINT16_MAX, &length, NULL) ||
        !xmi_span_has(head, 8, digits))
        return false;
    size_t second = 3 * digits.size + (size_t)length;
    return second + digits.size <= head.size
               ? xmi_span_has(head, second, digits)
               : !g_utf8_validate_len((const char *)head.data, head.size, NULL);
}

static bool is_object_deck(XmiSpan head)
{
    return (xmi_span_has(head, 0, XMI_LITERAL("\x02")) &&
            (xmi_ebcdic_has(head, 1, "ESD") || xmi_ebcdic_has(head, 1, "SYM"))) ||
           xmi_span_has(head, 0, XMI_LITERAL("\x03\xF0\x00"));
}

const XmiFormat xmi_format_translated = {
    .title = "an XMI file",
    .suffix = ".xmi",
    .advice = "transfer it again in binary",
};

#define DEFINE(name, ...)                                                                          \
    const XmiFormat xmi_format_##name = {__VA_ARGS__, .matches = xmi_##name##_matches};
XMI_FORMAT_TABLE(DEFINE)
#define DEFINE_CHOSEN(name, ...) const XmiFormat xmi_format_##name = {__VA_ARGS__, .matches = NULL};
XMI_CHOSEN_FORMAT_TABLE(DEFINE_CHOSEN)
#define ADDRESS_OF(name, ...) &xmi_format_##name,
static const XmiFormat *const readable[] = {XMI_FORMAT_TABLE(ADDRESS_OF)};

/* Rows of `foreign`: how it is told, its title, its suffix, and advice. */
// clang-format off
#define SIGNATURE(text) {(const uint8_t *)(text), sizeof(text) - 1}
#define STARTS(text, t, s, a) {.signature = SIGNATURE(text), .title = (t), .suffix = (s), .advice = (a)}
#define MATCHES(test, t, s, a) {.matches = (test), .title = (t), .suffix = (s), .advice = (a)}
#define UNREAD(test, t, s, a) {.matches = (test), .title = (t), .suffix = (s), .advice = (a), .is_unread = true}
// clang-format on

static const XmiFormat foreign[] = {
    {.title = "a Git LFS pointer",
     .signature = SIGNATURE("version https://git-lfs"),
     .advice = "fetch the file itself with git lfs pull",
     .is_text = true},
    {.title = "an HTML web page",
     .suffix = ".html",
     .matches = is_html,
     .advice = "download the raw file, not the page that shows it",
     .is_text = true},
    {.title = "an XML document",
     .suffix = ".xml",
     .matches = is_xml,
     .advice = "UML's XMI shares only the extension",
     .is_text = true},
    UNREAD(is_dfdss, "a DFDSS dump", ".dump", "restore it with ADRDSSU"),
    UNREAD(is_disk_image, "a Hercules disk image", NULL, "read it with dasdpdsu or dasdseq"),
    UNREAD(is_faketape, "a FAKETAPE image", NULL, "copy it to an AWS tape in Hercules"),
    STARTS(":CFF    \x01", "a VMARC archive that was transferred in text mode", NULL,
           "transfer it again in binary"),
    MATCHES(is_object_deck, "an object deck", ".obj", NULL),
    STARTS("\xC9\xC5\xE6\xD7\xD3\xD4\xC8\x40", "a program object", NULL, NULL),
    {.title = "ISPF packed data",
     .matches = is_ispf_packed,
     .advice = "open it with -o recfm=f,lrecl=1",
     .is_ispf_packed = true},
    STARTS("%PDF-", "a PDF document", ".pdf", NULL),
    STARTS("\xD0\xCF\x11\xE0\xA1\xB1", "an Office document", ".doc", NULL),
    STARTS("\xFF\xD8\xFF", "a JPEG picture", ".jpg", NULL),
    STARTS("\x89PNG\r\n", "a PNG picture", ".png", NULL),
    STARTS("GIF87a", "a GIF picture", ".gif", NULL),
    STARTS("GIF89a", "a GIF picture", ".gif", NULL),
    STARTS("7z\xBC\xAF\x27\x1C", "a 7-Zip archive", ".7z", "unpack it first"),
};

static bool is_of_format(XmiSpan head, const XmiFormat *format)
{
    return format->matches ? format->matches(head) : xmi_span_has(head, 0, format->signature);
}

static const XmiFormat *find_readable(XmiSpan head, bool is_last_resort)
{
    for (size_t i = 0; i < G_N_ELEMENTS(readable); i++)
        if (readable[i]->is_last_resort == is_last_resort && is_of_format(head, readable[i]))
            return readable[i];
    return NULL;
}

/* Every format has a byte below X'40' in its head, and most members have none. */
static bool is_plain_ebcdic(XmiSpan head)
{
    uint64_t word, all = UINT64_MAX;
    if (head.size < XMI_CARD_SIZE)
        return false;
    for (size_t at = 0; at + sizeof word <= head.size; at += sizeof word) {
        memcpy(&word, head.data + at, sizeof word);
        all &= word | word << 1;
    }
    return (~all & UINT64_C(0x8080808080808080)) == 0;
}

const XmiFormat *xmi_format_detect(XmiSpan head)
{
    if (is_plain_ebcdic(head))
        return NULL;
    const XmiFormat *format = find_readable(head, false);
    for (size_t i = 0; !format && i < G_N_ELEMENTS(foreign); i++)
        if (is_of_format(head, &foreign[i]))
            format = &foreign[i];
    if (!format)
        format = find_readable(head, true);
    return !format && is_translated(head) ? &xmi_format_translated : format;
}
