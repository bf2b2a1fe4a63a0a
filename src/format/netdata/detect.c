#include "format/detect.h"
#include "format/ebcdic.h"
#include "format/netdata/segments.h"
#include "format/records/dcb.h"

/* Cards before INMR01 are text, so a match inside other binary data does not count; nor one in a
 * zip file behind a short prefix. */
bool xmi_netdata_matches(XmiSpan bytes)
{
    ssize_t at = xmi_segments_find(bytes, "INMR01");
    ssize_t controls = 0;
    for (ssize_t i = 0; i < at; i++)
        controls += bytes.data[i] != 0 && bytes.data[i] < XMI_EBCDIC_BLANK;
    return at >= 0 && controls * 4 <= MAX(at, XMI_CARD_SIZE) &&
           !memmem(bytes.data, (size_t)at, "PK\3\4", 4);
}
