#include "format/detect.h"

static bool is_zip(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("PK\x03\x04")) ||
           xmi_span_has(head, 0, XMI_LITERAL("PK\x05\x06")) ||
           xmi_span_has(head, 0, XMI_LITERAL("PK\x07\x08PK\x03\x04"));
}

const XmiFormat xmi_format_zip = {
    .name = "zip",
    .title = "a zip file",
    .suffix = ".zip",
    .matches = is_zip,
};
