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

void xmi_findings_check_block(XmiFindings *findings, size_t size)
{
    XmiTarget target = findings->target;
    if (size > xmi_target_max_block(target))
        xmi_findings_add(findings, XMI_RULE_BLOCK_LENGTH,
                         "a block of %zu bytes is over the %u of %s", size,
                         xmi_target_max_block(target), xmi_target_block_limit(target));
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
