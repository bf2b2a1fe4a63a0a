#include "format/detect.h"
#include "format/ebcdic.h"
#include "format/netdata/segments.h"

/* Cards before INMR01 are text, so a match inside other binary data does not count. */
static bool has_header(XmiSpan bytes)
{
    ssize_t at = xmi_segments_find(bytes, "INMR01");
    ssize_t controls = 0;
    for (ssize_t i = 0; i < at; i++)
        controls += bytes.data[i] != 0 && bytes.data[i] < XMI_EBCDIC_BLANK;
    return at >= 0 && controls * 4 <= MAX(at, XMI_CARD_SIZE);
}

const XmiFormat xmi_format_netdata = {
    .name = "xmi",
    .title = "an XMI file",
    .suffix = ".xmi",
    .matches = has_header,
    .is_last_resort = true,
};
