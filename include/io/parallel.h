/* Work shared among the processors. */
#pragma once

#include "io/error.h"

typedef bool (*XmiJobFunc)(size_t index, void *context, GError **error);

/* Runs `job` for each index below `count`, in rising order but several at a time, and waits.
 * No job starts after one has failed; the first failure is reported. */
bool xmi_parallel_for(size_t count, XmiJobFunc job, void *context, GError **error);
