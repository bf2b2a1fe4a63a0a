#include "format/detect.h"
#include "format/tar/header.h"

enum {
    CHECKSUM_AT = 148,
    CHECKSUM_SIZE = 8,
    MAGIC_AT = 257
};

/* Octal digits, with blanks before them, and a blank or a NUL after. 0 if it is anything else. */
static int stated_checksum(XmiSpan bytes)
{
    XmiCursor field = xmi_cursor(xmi_span_slice(bytes, CHECKSUM_AT, CHECKSUM_SIZE), 0);
    int sum = 0;
    uint8_t byte = xmi_cursor_u8(&field);
    while (byte == ' ')
        byte = xmi_cursor_u8(&field);
    for (; byte >= '0' && byte <= '7'; byte = xmi_cursor_u8(&field))
        sum = sum * 8 + (byte - '0');
    return byte == ' ' || byte == '\0' ? sum : 0;
}

/* Old programs added signed bytes. */
bool xmi_tar_starts_header(XmiSpan bytes)
{
    int stated = bytes.size >= XMI_TAR_BLOCK ? stated_checksum(bytes) : 0;
    int sum = 0, high = 0;
    for (size_t i = 0; stated > 0 && i < XMI_TAR_BLOCK; i++) {
        uint8_t byte = i - CHECKSUM_AT < CHECKSUM_SIZE ? ' ' : bytes.data[i];
        sum += byte;
        high += byte > INT8_MAX;
    }
    return stated > 0 && (stated == sum || stated == sum - 256 * high);
}

/* The oldest tar files have no magic, and a damaged one has no sound checksum. */
bool xmi_tar_matches(XmiSpan head)
{
    return xmi_span_has(head, MAGIC_AT, XMI_LITERAL("ustar\0")) ||
           xmi_span_has(head, MAGIC_AT, XMI_LITERAL("ustar  \0")) ||
           (xmi_tar_starts_header(head) && memchr(head.data, 0, CHECKSUM_AT));
}
