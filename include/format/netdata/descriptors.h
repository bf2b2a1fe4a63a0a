/* The control records that describe a plan. New ones are as z/OS writes them. An origin's are kept,
 * with only those text units replaced that the changes have outdated.
 * A record's size does not depend on what the writer sets, so it can be written again in place. */
#pragma once

#include "format/netdata/control_records.h"
#include "format/plan.h"

/* INMR01, for so many data sets. `old` may be NULL. */
GByteArray *xmi_descriptors_header(const XmiPlan *plan, const XmiHeader *old, size_t count);

/* A data set's INMR02 or INMR03 records, each a GByteArray for the caller to free. */
GPtrArray *xmi_descriptors_make(const XmiPlannedDataSet *data_set, XmiControlType type,
                                uint32_t ordinal);
