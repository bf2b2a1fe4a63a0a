/* A sequential data set that was downloaded in binary. The user states its record format, and its
 * first bytes show whether descriptor words came with it. */
#include "format/records/newlines.h"
#include "format/records/rdw.h"
#include "format/stated.h"
#include "io/window.h"

enum {
    SAMPLE_SIZE = UINT16_MAX + XMI_WORD_SIZE
};

/* Data may start like one descriptor word, but hardly like one for each record. */
static bool has_fixed_words(const XmiLayout *layout, XmiSpan sample)
{
    size_t length = layout->dcb.lrecl + XMI_WORD_SIZE;
    for (size_t at = 0; at + XMI_WORD_SIZE <= sample.size; at += length)
        if (xmi_span_number(sample, at, XMI_WORD_SIZE) != length << 16)
            return false;
    return sample.size >= length;
}

static bool lay_out_variable(XmiLayout *layout, XmiSpan sample, GError **error)
{
    if (xmi_stated_starts_variable_block(sample)) {
        layout->carrier = xmi_bdw_iterator;
        layout->blocking = XMI_BLOCKING_IBM;
    } else if (xmi_span_number(sample, 0, 2) >= XMI_WORD_SIZE &&
               xmi_span_number(sample, 2, 2) == 0) {
        layout->carrier = xmi_rdw_iterator;
    } else if ((layout->newline = xmi_newline_of(xmi_span_slice(sample, 0, XMI_HEAD_SIZE)))) {
        layout->open = xmi_newlines_iterator;
    } else {
        return xmi_fail(error, XMI_ERROR_FOREIGN,
                        "has no RDWs, so its variable records cannot be told apart; download it "
                        "again after \"quote site rdw\", or use recfm=fb if they are fixed");
    }
    return true;
}

static bool lay_out(XmiLayout *layout, GError **error)
{
    g_auto(XmiWindow) window = xmi_window(layout->source, SAMPLE_SIZE);
    XmiSpan sample;
    if (!xmi_dcb_complete(&layout->dcb, error) ||
        !xmi_window_get(&window, 0, SAMPLE_SIZE, &sample, error))
        return false;
    if (xmi_dcb_is_variable(&layout->dcb) && sample.size > 0)
        return lay_out_variable(layout, sample, error);
    if (has_fixed_words(layout, sample))
        layout->carrier = xmi_rdw_iterator;
    else
        layout->framing = (XmiFraming){.kind = XMI_FRAMED_FIXED, .length = layout->dcb.lrecl};
    return true;
}

bool xmi_download_read(XmiArchive *archive, GError **error)
{
    XmiDataSet *data_set = xmi_archive_add_data_set(archive, error);
    if (!data_set)
        return false;
    XmiLayout *layout = &data_set->layout;
    layout->dcb = archive->hints.dcb;
    if (!lay_out(layout, error))
        return false;
    archive->advice = "check recfm and lrecl, or download it again in binary";
    uint64_t rest = layout->framing.length > 0 ? archive->source->size % layout->framing.length : 0;
    if (rest > 0) {
        xmi_archive_note_text(archive, XMI_ERROR_DAMAGED, archive->source->size - rest, NULL,
                              "the last record is cut short");
        return true;
    }
    g_autoptr(XmiIterator) items = xmi_layout_carrier(layout, 0, XMI_NO_HINT);
    GError *fault = NULL;
    if (xmi_body_scan(layout, items, &data_set->body, &fault))
        return xmi_stated_widen(data_set, &archive->hints.dcb, error);
    g_clear_pointer(&data_set->body, xmi_body_free);
    return xmi_archive_note(archive, &fault, items->position, NULL, error);
}
