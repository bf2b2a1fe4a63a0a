/* A planned PDS as an IEBCOPY unload. */
#pragma once

#include "format/plan.h"

/* Writes one record in the envelope that carries the unload. */
typedef void (*XmiRecordFunc)(XmiSink *sink, XmiSpan record);

/* Also sets the data set's sizes. `time` is that of sending. */
bool xmi_unload_write(XmiPlannedDataSet *data_set, int64_t time, XmiSink *sink, XmiRecordFunc put,
                      GError **error);
