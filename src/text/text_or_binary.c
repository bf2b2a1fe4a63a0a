#include "text/text_or_binary.h"

#include "format/ebcdic.h"
#include "text/codepage.h"

enum {
    ESCAPE = 0x1B,
    /* Text has up to about 0.3 % of control bytes, and binary data 20 % or more. Blank padding can
     * hide binary data, so the share of what is shown counts too. */
    MAX_CONTROLS_PERCENT = 5,
    MAX_CONTROLS_PERCENT_SHOWN = 10,
    HARMLESS_CONTROLS = 2,
    BYTES_FOR_A_STRAY = 64,
    LETTERS_OF_A_LINE = 8
};

bool xmi_records_are_text(uint64_t bytes, uint64_t shown, uint64_t controls)
{
    return controls * 100 <= bytes * MAX_CONTROLS_PERCENT &&
           (controls <= HARMLESS_CONTROLS || controls * 100 <= shown * MAX_CONTROLS_PERCENT_SHOWN);
}

/* UTF-32's marks come first, because one of them starts like UTF-16's. */
static const XmiByteOrderMark marks[] = {{"\xFF\xFE\0\0", 4, "UTF-32LE"},
                                         {"\0\0\xFE\xFF", 4, "UTF-32BE"},
                                         {"\xFF\xFE", 2, "UTF-16LE"},
                                         {"\xFE\xFF", 2, "UTF-16BE"},
                                         {"\xEF\xBB\xBF", 3, NULL}};

const XmiByteOrderMark *xmi_byte_order_mark(XmiSpan head)
{
    for (size_t i = 0; i < G_N_ELEMENTS(marks); i++)
        if (xmi_span_has(head, 0, xmi_span(marks[i].bytes, marks[i].size)))
            return &marks[i];
    return NULL;
}

size_t xmi_utf8_valid_size(XmiSpan bytes)
{
    const char *end = (const char *)bytes.data;
    if (bytes.size > 0)
        g_utf8_validate_len(end, bytes.size, &end);
    return (size_t)(end - (const char *)bytes.data);
}

static bool looks_like_utf16(XmiSpan head)
{
    size_t zeros[2] = {0, 0}, others = 0;
    for (size_t i = 0; i < head.size; i++) {
        zeros[i % 2] += head.data[i] == 0;
        others +=
            head.data[i] != 0 && g_ascii_iscntrl(head.data[i]) && !g_ascii_isspace(head.data[i]);
    }
    return MAX(zeros[0], zeros[1]) * 4 > head.size && MIN(zeros[0], zeros[1]) == 0 &&
           others * 16 <= head.size;
}

static bool is_control(uint8_t byte)
{
    return g_ascii_iscntrl(byte) && !g_ascii_isspace(byte) && byte != ESCAPE;
}

static bool is_plain_text(XmiSpan head)
{
    size_t letters = 0, high = 0, controls = 0;
    for (size_t i = 0; i < head.size; i++) {
        uint8_t byte = head.data[i];
        controls += is_control(byte);
        high += byte >= 0x80;
        letters += byte < 0x80 && byte != XMI_EBCDIC_BLANK;
    }
    bool is_utf8 =
        head.size > XMI_MAX_EXPANSION && xmi_utf8_valid_size(head) + XMI_MAX_EXPANSION > head.size;
    return letters > 0 && controls == 0 && (is_utf8 || high * 3 <= letters);
}

/* Lines of text but for a NUL or two, and as few other controls, such as a panel's. */
static bool has_stray_nuls(XmiSpan head)
{
    if (head.size == 0 || !memchr(head.data, 0, head.size))
        return false;
    g_autoptr(GByteArray) rest = g_byte_array_new();
    for (size_t i = 0; i < head.size; i++)
        if (!is_control(head.data[i]))
            xmi_append(rest, xmi_span_slice(head, i, 1));
    size_t strays = head.size - rest->len;
    return strays <= MAX(HARMLESS_CONTROLS, head.size / BYTES_FOR_A_STRAY) &&
           is_plain_text(xmi_span_of(rest)) &&
           (memchr(rest->data, '\n', rest->len) || rest->len >= strays * LETTERS_OF_A_LINE);
}

bool xmi_head_is_binary(XmiSpan head, bool expected_text)
{
    const XmiFormat *format = xmi_format_detect(head);
    if (format && !format->is_text)
        return !expected_text || xmi_utf8_valid_size(head) + XMI_MAX_EXPANSION < head.size;
    return !expected_text && !xmi_byte_order_mark(head) && head.size > 0 &&
           memchr(head.data, 0, head.size) && !looks_like_utf16(head) && !has_stray_nuls(head);
}

bool xmi_head_is_text(XmiSpan head)
{
    XmiSpan unpadded = xmi_span_trim(xmi_span_trim(head, 0), XMI_EBCDIC_BLANK);
    return xmi_byte_order_mark(head) || is_plain_text(xmi_span_trim(unpadded, XMI_CTRL_Z)) ||
           has_stray_nuls(unpadded);
}
