/* The records of a tape file that has no HDR2, by what the user states. */
#pragma once

#include "format/archive.h"

/* Sets `is_stated` if the format suits the file's first block. Otherwise each block stays one
 * record, with a note. Fails only if the mainframe has no such format. */
bool xmi_unlabelled_apply(XmiDataSet *data_set, const XmiDcb *stated, XmiSpan first,
                          GError **error);
