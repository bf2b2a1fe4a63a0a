/* Writes a plan to a file so that the file is either whole and verified, or not there. */
#pragma once

#include "format/plan.h"
#include "overlay/overlay.h"
#include "pack/report.h"

/* Whether `path` may be written, so that a refusal comes before the work. */
bool xmi_output_check(const char *path, bool force, GError **error);

typedef struct {
    const char *path; /* NULL only finds the problems */
    bool force;
    const XmiOverlay *changes; /* that the plan was made from, or NULL */
} XmiOutput;

/* Nothing is written if the report has problems by the end, or if the changes have moved on. */
bool xmi_output_write(XmiPlan *plan, const XmiReport *report, XmiOutput output, GError **error);
