#include "format/stated.h"

#include "format/receiver/rules.h"
#include "format/records/rdw.h"

bool xmi_stated_starts_variable_block(XmiSpan bytes)
{
    XmiCursor cursor = xmi_cursor(bytes, 0);
    XmiSpan records;
    if (!xmi_rdw_take(&cursor, &records) || records.size == 0)
        return false;
    for (cursor = xmi_cursor(records, 0); xmi_cursor_left(&cursor) > 0;) {
        size_t length = xmi_cursor_u16(&cursor);
        uint8_t segment = xmi_cursor_u8(&cursor);
        if (xmi_cursor_u8(&cursor) != 0 || length < XMI_WORD_SIZE ||
            segment > (XMI_SEGMENT_IS_CONTINUED | XMI_SEGMENT_IS_CONTINUATION))
            return false;
        xmi_cursor_take(&cursor, length - XMI_WORD_SIZE);
    }
    return !cursor.overrun;
}

bool xmi_stated_widen(XmiDataSet *data_set, const XmiDcb *stated, GError **error)
{
    XmiDcb *dcb = &data_set->layout.dcb;
    if (!data_set->body || !xmi_dcb_is_variable(dcb))
        return true;
    size_t shortest = 0, longest = 0;
    if (!xmi_rules_measure(data_set->body, &shortest, &longest, error))
        return false;
    dcb->lrecl = MAX(dcb->lrecl, (uint32_t)longest + XMI_WORD_SIZE);
    if (stated->lrecl > 0 && dcb->lrecl > stated->lrecl)
        g_message("note: lrecl is %u, not %u: it must hold the longest record and its RDW",
                  dcb->lrecl, stated->lrecl);
    if (dcb->lrecl + XMI_WORD_SIZE > XMI_MAX_BLKSIZE)
        dcb->recfm |= XMI_RECFM_SPANNED;
    if (!(dcb->recfm & XMI_RECFM_SPANNED))
        dcb->blksize = MAX(dcb->blksize, dcb->lrecl + XMI_WORD_SIZE);
    return true;
}
