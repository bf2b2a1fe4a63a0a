/* Records as lines of UTF-8. */
#pragma once

#include "text/view.h"

static inline XmiSpan xmi_run_record(XmiRun run, size_t index)
{
    return xmi_span_slice(xmi_span(run.data, run.count * run.length), index * run.length,
                          run.length);
}

/* False unless the record has a sequence number, all in digits. */
bool xmi_lines_number(const XmiCodepage *page, const XmiDcb *dcb, XmiSpan record, uint32_t *number);

/* The size of the run's lines, if each byte shown were one character of ASCII. */
size_t xmi_lines_measure(const XmiForm *form, const XmiDcb *dcb, XmiRun run);

static inline size_t xmi_lines_room(XmiRun run)
{
    return (run.length * XMI_MAX_EXPANSION + 1) * run.count;
}

/* Writes the run's lines into xmi_lines_room() bytes, and returns their size. */
size_t xmi_lines_render(const XmiForm *form, const XmiDcb *dcb, XmiRun run, uint8_t *target);
/* The same for fixed records that are known to be all ASCII. */
size_t xmi_lines_render_ascii(const XmiForm *form, XmiRun run, uint8_t *target);
