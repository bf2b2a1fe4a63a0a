/* Collects what is wrong with the files that go into an archive, so that all is said at once. */
#pragma once

#include "text/import.h"

#define XMI_IGNORED_REASON "a dot file, or an editor's leftover"

typedef struct {
    void (*say)(const char *line); /* "FILE:LINE: what is wrong"; NULL to only count */
    size_t problem_count;
} XmiReport;

/* `line` is 0 for the whole file. */
void xmi_report(XmiReport *report, XmiRemark kind, const char *path, uint64_t line,
                const char *format, ...) G_GNUC_PRINTF(5, 6);

/* Reports the error as a problem, and clears it. */
void xmi_report_error(XmiReport *report, const char *path, GError **error);
