#include "io/error.h"

#include <errno.h>

G_DEFINE_QUARK(xmi_error, xmi_error)
G_DEFINE_QUARK(xmi_errno, xmi_errno)

bool xmi_fail(GError **error, XmiErrorCode code, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_propagate_error(error, g_error_new_valist(XMI_ERROR, (int)code, format, arguments));
    va_end(arguments);
    return false;
}

bool xmi_fail_errno(GError **error, int number, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *subject = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_set_error(error, XMI_ERRNO, number, "%s: %s", subject, g_strerror(number));
    return false;
}

bool xmi_refuse(GError **error, int number)
{
    g_set_error_literal(error, XMI_ERRNO, number, g_strerror(number));
    return false;
}

bool xmi_fail_changed(GError **error)
{
    return xmi_fail(error, XMI_ERROR_CHANGED, "the archive changed while it was open");
}

bool xmi_fail_copy(GError **error, const GError *cause)
{
    g_propagate_error(error, g_error_copy(cause));
    return false;
}

bool xmi_error_is_damage(const GError *error)
{
    return g_error_matches(error, XMI_ERROR, XMI_ERROR_DAMAGED) ||
           g_error_matches(error, XMI_ERROR, XMI_ERROR_TRUNCATED) ||
           g_error_matches(error, XMI_ERROR, XMI_ERROR_INCOMPLETE);
}

int xmi_error_errno(const GError *error)
{
    if (error->domain == XMI_ERRNO)
        return error->code;
    return g_error_matches(error, XMI_ERROR, XMI_ERROR_INVALID) ? EINVAL : EIO;
}
