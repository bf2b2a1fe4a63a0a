#include "format/detect.h"
#include "format/iebcopy/copyr.h"
#include "format/records/dcb.h"

/* COPYR1 stands behind a block's and a record's descriptor word, behind the second, or first. */
bool xmi_iebcopy_matches(XmiSpan head)
{
    for (size_t words = 0; words <= 2; words++) {
        size_t length = xmi_span_number(head, 0, 2);
        if (xmi_unload_starts(head))
            return words == 0 || head.size <= (size_t)2 * XMI_COPYR1_SIZE;
        if (length < XMI_WORD_SIZE || xmi_span_number(head, 2, 2) != 0)
            return false;
        head = xmi_span_slice(head, XMI_WORD_SIZE, length - XMI_WORD_SIZE);
    }
    return false;
}
