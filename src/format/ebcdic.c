#include "format/ebcdic.h"

typedef struct {
    uint8_t to_latin1[256], from_latin1[256];
    bool is_complete;
} Tables;

static const Tables *tables(void)
{
    static Tables made;
    static gsize is_made;
    if (g_once_init_enter(&is_made)) {
        char all[256];
        gsize size = 0;
        for (size_t i = 0; i < sizeof all; i++)
            all[i] = (char)i;
        g_autofree char *latin1 =
            g_convert(all, sizeof all, "ISO-8859-1", "IBM1047", NULL, &size, NULL);
        made.is_complete = latin1 && size == sizeof all;
        for (size_t i = 0; made.is_complete && i < sizeof all; i++) {
            made.to_latin1[i] = (uint8_t)latin1[i];
            made.from_latin1[(uint8_t)latin1[i]] = (uint8_t)i;
        }
        g_once_init_leave(&is_made, 1);
    }
    return &made;
}

bool xmi_ebcdic_check(GError **error)
{
    return tables()->is_complete ||
           xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                    "this system's iconv lacks the EBCDIC code pages; install glibc-gconv-extra "
                    "(RHEL, Fedora), glibc-gconv-modules-extra or glibc-locale-base (SUSE), or "
                    "libc-gconv-modules-extra or libc6 (Debian, Ubuntu)");
}

bool xmi_ebcdic_has(XmiSpan bytes, size_t offset, const char *word)
{
    const uint8_t *from_latin1 = tables()->from_latin1;
    XmiCursor cursor = xmi_cursor(bytes, offset);
    for (; *word; word++)
        if (xmi_cursor_u8(&cursor) != from_latin1[(uint8_t)*word])
            return false;
    return true;
}

char *xmi_ebcdic_decode(XmiSpan bytes)
{
    GString *text = g_string_new(NULL);
    XmiCursor cursor = xmi_cursor(xmi_span_trim(bytes, XMI_EBCDIC_BLANK), 0);
    while (xmi_cursor_left(&cursor) > 0) {
        gunichar character = tables()->to_latin1[xmi_cursor_u8(&cursor)];
        g_string_append_unichar(text, g_unichar_iscntrl(character) ? '?' : character);
    }
    return g_string_free(text, false);
}

GBytes *xmi_ebcdic_encode(XmiSpan latin1)
{
    uint8_t *bytes = g_malloc(latin1.size);
    for (size_t i = 0; i < latin1.size; i++)
        bytes[i] = tables()->from_latin1[latin1.data[i]];
    return g_bytes_new_take(bytes, latin1.size);
}
