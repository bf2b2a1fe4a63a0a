/* Writes a plan to a file so that the file is either whole and verified, or not there. */
#pragma once

#include "format/plan.h"
#include "tree/report.h"

/* Whether `path` may be written, so that a refusal comes before the work. */
bool xmi_output_check(const char *path, bool force, GError **error);

/* Nothing is written if the report has problems by the end. With a NULL path it only finds them. */
bool xmi_output_write(XmiPlan *plan, const XmiReport *report, const char *path, bool force,
                      GError **error);
