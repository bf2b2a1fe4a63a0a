#include "format/detect.h"

bool xmi_gzip_matches(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("\x1F\x8B\x08"));
}
