/* Content whose records are filled with blanks up to a least length, with a note if any was. */
#pragma once

#include "format/plan.h"
#include "pack/report.h"

/* The least length is LRECL for fixed records, and 1 for others. `name` is for the note, where
 * `content` has no path. */
XmiContent *xmi_padding_add(XmiPlan *plan, XmiContent *content, const XmiDcb *dcb, const char *name,
                            XmiReport *report);
