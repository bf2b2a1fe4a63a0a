#include "format/detect.h"

static bool is_gzip(XmiSpan head)
{
    return xmi_span_has(head, 0, XMI_LITERAL("\x1F\x8B\x08"));
}

const XmiFormat xmi_format_gzip = {
    .name = "gzip",
    .title = "a gzip file",
    .suffix = ".gz",
    .matches = is_gzip,
};
