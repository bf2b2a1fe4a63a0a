#include "format/tape/unlabelled.h"

#include "format/records/rdw.h"
#include "format/stated.h"

enum {
    FIRST_SEGMENT_AT = XMI_WORD_SIZE + 2
};

static bool starts_with_digits(XmiSpan block)
{
    g_autofree char *length = xmi_span_to_text(xmi_span_slice(block, 0, XMI_WORD_SIZE));
    return strspn(length, G_CSET_DIGITS) == XMI_WORD_SIZE;
}

bool xmi_unlabelled_apply(XmiDataSet *data_set, const XmiDcb *stated, XmiSpan first, GError **error)
{
    XmiLayout *layout = &data_set->layout;
    XmiDcb dcb = *stated;
    if (!xmi_dcb_complete(&dcb, error))
        return false;
    if (xmi_dcb_is_variable(&dcb) && xmi_stated_starts_variable_block(first)) {
        layout->blocking = XMI_BLOCKING_IBM;
        layout->starts_inside =
            data_set->file_number == 1 &&
            (xmi_span_number(first, FIRST_SEGMENT_AT, 1) & XMI_SEGMENT_IS_CONTINUATION);
        data_set->is_partial |= layout->starts_inside;
    } else if (xmi_dcb_is_variable(&dcb) && starts_with_digits(first)) {
        layout->blocking = XMI_BLOCKING_ANSI;
        layout->is_ascii = true;
    } else if (xmi_dcb_is_variable(&dcb) || first.size % dcb.lrecl != 0) {
        g_autofree char *subject = xmi_data_set_describe(data_set);
        g_message("note: recfm and lrecl do not suit %s, whose first block has %zu bytes; each of "
                  "its blocks is one record",
                  subject, first.size);
        return true;
    }
    layout->dcb = dcb;
    data_set->is_stated = true;
    return true;
}
