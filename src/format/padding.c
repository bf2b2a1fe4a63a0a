#include "format/padding.h"

#include "format/ebcdic.h"
#include "format/records/dcb.h"
#include "io/window.h"

bool xmi_source_ends_in_padding(XmiSource *source, uint64_t offset)
{
    XmiSpan rest;
    uint64_t size = source->size - offset;
    if (size > XMI_MAX_BLKSIZE)
        return false;
    g_auto(XmiWindow) window = xmi_window(source, XMI_NO_HINT);
    return xmi_window_get(&window, offset, (size_t)size, &rest, NULL) &&
           (xmi_span_trim(rest, 0).size == 0 || xmi_span_trim(rest, XMI_EBCDIC_BLANK).size == 0);
}
