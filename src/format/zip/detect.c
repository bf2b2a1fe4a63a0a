#include "format/detect.h"

bool xmi_zip_matches(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("PK\x03\x04")) ||
           xmi_span_has(head, 0, XMI_LITERAL("PK\x05\x06")) ||
           xmi_span_has(head, 0, XMI_LITERAL("PK\x07\x08PK\x03\x04"));
}
