/* A data set that cannot be made from files, such as a PDSE of program objects, is kept beside its
 * manifest as an XMI file of its own, and is copied from there as long as it is unedited. */
#pragma once

#include "format/plan.h"

#define XMI_ORIGINAL_PREFIX ".xmifs-original"

/* The name for that file, or NULL if the data set needs none. `file` is NULL for a library. */
char *xmi_original_name(const XmiDataSet *data_set, const char *file);

/* Writes a data set that came in an XMI file. */
bool xmi_original_write(const XmiDataSet *data_set, XmiSink *sink, GError **error);

/* Gives a planned data set all but its name, from such a file. */
bool xmi_original_plan(XmiPlan *plan, XmiPlannedDataSet *planned, const char *path, GError **error);
