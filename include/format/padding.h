/* A file that was put in a data set of fixed records has been padded to a whole one. */
#pragma once

#include "io/source.h"

/* Whether all from `offset` on is zeros, or blanks, and no more than a record can have. */
bool xmi_source_ends_in_padding(XmiSource *source, uint64_t offset);
