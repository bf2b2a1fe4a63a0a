#include "pack/report.h"

#include <inttypes.h>

void xmi_report(XmiReport *report, XmiRemark kind, const char *path, uint64_t line,
                const char *format, ...)
{
    g_autoptr(GString) text = g_string_new(path);
    va_list arguments;
    if (line > 0)
        g_string_append_printf(text, ":%" PRIu64, line);
    g_string_append(text, kind == XMI_REMARK_NOTE ? ": note: " : ": ");
    va_start(arguments, format);
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
    report->problem_count += kind == XMI_REMARK_PROBLEM;
    if (report->say)
        report->say(text->str);
}

void xmi_report_error(XmiReport *report, const char *path, GError **error)
{
    xmi_report(report, XMI_REMARK_PROBLEM, path, 0, "%s", (*error)->message);
    g_clear_error(error);
}
