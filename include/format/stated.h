/* The record format that the user states, with recfm= and lrecl=, for data that states none. */
#pragma once

#include "format/archive.h"

static inline bool xmi_stated_is_given(const XmiDcb *stated)
{
    return stated->recfm != 0 || stated->lrecl != 0;
}

/* Whether `bytes` starts with a block descriptor word, and records that fill that block. */
bool xmi_stated_starts_variable_block(XmiSpan bytes);

/* Once a data set of variable records has its body: raises LRECL to hold the longest. */
bool xmi_stated_widen(XmiDataSet *data_set, const XmiDcb *stated, GError **error);
