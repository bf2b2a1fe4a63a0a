#include "format/detect.h"

/* ":CFF" and four blanks. */
bool xmi_vmarc_matches(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("\x7A\xC3\xC6\xC6\x40\x40\x40\x40"));
}
