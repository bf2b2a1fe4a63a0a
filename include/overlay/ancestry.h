/* Puts the records of a journal under their folders. */
#pragma once

#include "overlay/journal_record.h"

/* Gives each located record its parent, and makes sure that all which are not deleted lead up to
 * the root. If the journal is not whole, a folder whose record is lost is known by the files that
 * are still at home in it, and a record that leads nowhere is named and dropped. */
bool xmi_ancestry_link(XmiOverlay *overlay, const GPtrArray *records, bool is_whole,
                       GError **error);
