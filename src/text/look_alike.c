#include "text/look_alike.h"

enum {
    FIRST_WIDE = 0x100
};

static const struct {
    gunichar first, last;
    const char *description;
} look_alikes[] = {
    {0x0091, 0x0097, "a control character, or in encoding CP1252 a typographic quote or dash"},
    {0x00A0, 0x00A0, "a no-break space, not a blank"},
    {0x00A6, 0x00A6, "a broken bar, not |"},
    {0x00AB, 0x00AB, "a typographic quotation mark, not \""},
    {0x00AD, 0x00AD, "a soft hyphen, which is invisible"},
    {0x00B4, 0x00B4, "an accent, not an apostrophe"},
    {0x00BB, 0x00BB, "a typographic quotation mark, not \""},
    {0x00D7, 0x00D7, "a multiplication sign, not x or *"},
    {0x02BC, 0x02BC, "a typographic apostrophe, not '"},
    {0x2000, 0x200A, "a typographic space, not a blank"},
    {0x200B, 0x200F, "an invisible formatting character"},
    {0x2010, 0x2015, "a typographic dash, not -"},
    {0x2018, 0x201B, "a typographic apostrophe, not '"},
    {0x201C, 0x201F, "a typographic quotation mark, not \""},
    {0x2026, 0x2026, "an ellipsis, not three dots"},
    {0x2028, 0x2029, "a separator of lines, not a line end"},
    {0x202A, 0x202E, "an invisible formatting character"},
    {0x202F, 0x202F, "a no-break space, not a blank"},
    {0x2032, 0x2033, "a prime, not ' or \""},
    {0x2044, 0x2044, "a fraction slash, not /"},
    {0x2060, 0x2069, "an invisible formatting character"},
    {0x2212, 0x2212, "a typographic minus, not -"},
    {0x2217, 0x2217, "a typographic asterisk, not *"},
    {0x2223, 0x2223, "a typographic bar, not |"},
    {0x3000, 0x3000, "a double-byte space, not a blank"},
    {0xFB00, 0xFB06, "a ligature, not two letters"},
    {0xFEFF, 0xFEFF, "a byte order mark, which is invisible"},
    {0xFF01, 0xFF5D, "the double-byte form of a plain character"},
    {0xFFE2, 0xFFE2, "the double-byte form of a plain character"},
};

const char *xmi_look_alike_describe(gunichar character)
{
    for (size_t i = 0; i < G_N_ELEMENTS(look_alikes) && character >= look_alikes[i].first; i++)
        if (character <= look_alikes[i].last)
            return look_alikes[i].description;
    return NULL;
}

gunichar xmi_look_alike_find(XmiSpan line, bool is_double_byte)
{
    const char *start = (const char *)line.data;
    for (size_t at = 0, end; at < line.size; at = end) {
        gunichar character = g_utf8_get_char(start + at);
        end = (size_t)(g_utf8_next_char(start + at) - start);
        bool is_alone =
            (at == 0 || line.data[at - 1] < 0x80) && xmi_span_number(line, end, 1) < 0x80;
        if (xmi_look_alike_describe(character) &&
            (is_alone || !is_double_byte || character < FIRST_WIDE))
            return character;
    }
    return 0;
}
