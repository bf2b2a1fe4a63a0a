/* A planned PDS as an IEBCOPY unload. */
#pragma once

#include "format/plan.h"

/* Writes one record in the envelope that carries the unload. */
typedef void (*XmiRecordFunc)(XmiSink *sink, XmiSpan record);

/* Also sets the data set's size, and *directory_blocks. */
bool xmi_unload_write(XmiPlannedDataSet *data_set, XmiSink *sink, XmiRecordFunc put,
                      size_t *directory_blocks, GError **error);
