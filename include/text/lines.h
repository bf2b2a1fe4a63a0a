/* Records as lines of UTF-8. */
#pragma once

#include "text/view.h"

/* Where a record's sequence number would be. Empty if it cannot have one. */
XmiSpan xmi_lines_sequence(const XmiDcb *dcb, XmiSpan record);

/* The part of a record that its line shows. */
XmiSpan xmi_lines_shown(const XmiForm *form, const XmiDcb *dcb, XmiSpan record);

/* The size of the run's lines, if each byte shown were one character of ASCII. */
size_t xmi_lines_measure(const XmiForm *form, const XmiDcb *dcb, XmiRun run);

static inline size_t xmi_lines_room(XmiRun run)
{
    return (run.length * XMI_MAX_EXPANSION + 1) * run.count;
}

/* Writes the run's lines into xmi_lines_room() bytes, and returns their size. */
size_t xmi_lines_render(const XmiForm *form, const XmiDcb *dcb, XmiRun run, uint8_t *target);
