#include "text/lines.h"

#include "text/translate.h"

static XmiSpan sequence_of(const XmiDcb *dcb, XmiSpan record)
{
    if (xmi_dcb_is_variable(dcb) && record.size >= XMI_SEQUENCE_SIZE)
        return xmi_span_slice(record, 0, XMI_SEQUENCE_SIZE);
    if (xmi_dcb_is_fixed(dcb) && record.size == dcb->lrecl && record.size > XMI_SEQUENCE_SIZE)
        return xmi_span_slice(record, record.size - XMI_SEQUENCE_SIZE, XMI_SEQUENCE_SIZE);
    return (XmiSpan){0};
}

bool xmi_lines_number(const XmiCodepage *page, const XmiDcb *dcb, XmiSpan record, uint32_t *number)
{
    XmiSpan digits = sequence_of(dcb, record);
    *number = 0;
    for (size_t i = 0; i < digits.size; i++) {
        int value = g_ascii_digit_value((char)page->to_ascii[digits.data[i]]);
        if (value < 0)
            return false;
        *number = *number * 10 + (uint32_t)value;
    }
    return digits.size > 0;
}

static XmiTrimming trimming_of(const XmiForm *form, XmiRun run)
{
    size_t hidden = form->is_numbered ? MIN(run.length, XMI_SEQUENCE_SIZE) : 0;
    return (XmiTrimming){run, run.length - hidden, form->page->blank};
}

static XmiSpan shown_of(const XmiForm *form, const XmiDcb *dcb, XmiSpan record)
{
    if (!xmi_dcb_is_fixed(dcb))
        return xmi_span_slice(record, form->is_numbered ? XMI_SEQUENCE_SIZE : 0, record.size);
    XmiTrimming trimming = trimming_of(form, (XmiRun){record.data, record.size, 1});
    return xmi_span(record.data, xmi_kernels()->measure(&trimming));
}

size_t xmi_lines_measure(const XmiForm *form, const XmiDcb *dcb, XmiRun run)
{
    XmiTrimming trimming = trimming_of(form, run);
    return run.count +
           (xmi_dcb_is_fixed(dcb) ? xmi_kernels()->measure(&trimming) : trimming.width * run.count);
}

static size_t render_record(const XmiForm *form, const XmiDcb *dcb, XmiSpan record, uint8_t *target)
{
    size_t size = xmi_translate_decode(form->page, shown_of(form, dcb, record), target);
    target[size] = '\n';
    return size + 1;
}

/* They are trimmed first, so that only what is left is translated. */
size_t xmi_lines_render_ascii(const XmiForm *form, XmiRun run, uint8_t *target)
{
    XmiTrimming trimming = trimming_of(form, run);
    size_t size = xmi_kernels()->pack(&trimming, form->page->newline, target);
    xmi_kernels()->translate(form->page->to_ascii, xmi_span(target, size), target);
    return size;
}

size_t xmi_lines_render(const XmiForm *form, const XmiDcb *dcb, XmiRun run, uint8_t *target)
{
    if (!xmi_dcb_is_fixed(dcb))
        return render_record(form, dcb, xmi_span(run.data, run.length), target);
    size_t size = 0;
    while (run.count > 0) {
        XmiSpan bytes = xmi_span(run.data, run.length * run.count);
        size_t count = xmi_kernels()->find_outside(&form->page->ascii, bytes) / run.length;
        if (count > 0) {
            size +=
                xmi_lines_render_ascii(form, (XmiRun){run.data, run.length, count}, target + size);
        } else {
            size += render_record(form, dcb, xmi_span(run.data, run.length), target + size);
            count = 1;
        }
        run.data += count * run.length;
        run.count -= count;
    }
    return size;
}
