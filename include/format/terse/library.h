/* A tersed PDS: records that describe the data set, and then each member and its blocks. */
#pragma once

#include "format/archive.h"

/* Reads them from the data set's source. What is whole before a fault is kept, and *position is
 * then where that lies in the source. */
bool xmi_terse_library_read(XmiDataSet *data_set, uint64_t *position, GError **error);
