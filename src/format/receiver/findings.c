#include "format/receiver/findings.h"

void xmi_findings_add(XmiFindings *findings, XmiRule rule, const char *format, ...)
{
    if (findings->breaches[rule])
        return;
    va_list arguments;
    va_start(arguments, format);
    findings->breaches[rule] = g_strdup_vprintf(format, arguments);
    va_end(arguments);
}

const char *xmi_findings_from(const XmiFindings *findings, XmiRule first)
{
    for (size_t rule = first; rule < XMI_RULE_COUNT; rule++)
        if (findings->breaches[rule])
            return findings->breaches[rule];
    return NULL;
}

void xmi_findings_clear(XmiFindings *findings)
{
    for (size_t rule = 0; rule < XMI_RULE_COUNT; rule++)
        g_clear_pointer(&findings->breaches[rule], g_free);
}
