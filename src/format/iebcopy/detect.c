#include "format/detect.h"
#include "format/iebcopy/copyr.h"
#include "format/records/dcb.h"

bool xmi_iebcopy_matches(XmiSpan head)
{
    size_t length = xmi_span_number(head, 0, 2);
    return length >= XMI_WORD_SIZE && length <= XMI_WORD_SIZE + 2 * XMI_COPYR1_SIZE &&
           xmi_span_number(head, 2, 2) == 0 &&
           xmi_unload_starts(xmi_span_slice(head, XMI_WORD_SIZE, length - XMI_WORD_SIZE));
}
