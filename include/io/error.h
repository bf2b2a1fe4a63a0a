/* Errors. Every part reports failure through GError, in one of two domains: XMI_ERROR for what is
 * wrong with the data, XMI_ERRNO for what the system refused. Warnings go through g_message(). */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define XMI_ERROR (xmi_error_quark())
#define XMI_ERRNO (xmi_errno_quark())

typedef enum {
    XMI_ERROR_DAMAGED,     /* the bytes contradict the format */
    XMI_ERROR_TRUNCATED,   /* the file ends too early */
    XMI_ERROR_INCOMPLETE,  /* a data set ends too early, in a file that goes on */
    XMI_ERROR_FOREIGN,     /* not a format that xmifs reads */
    XMI_ERROR_UNSUPPORTED, /* sound, but xmifs cannot do what was asked with it */
    XMI_ERROR_LIMIT,       /* past a stated limit */
    XMI_ERROR_CHANGED,     /* the file is no longer what was opened */
    XMI_ERROR_INVALID,     /* a name, value or text that the user gave */
} XmiErrorCode;

GQuark xmi_error_quark(void);
GQuark xmi_errno_quark(void);

/* These set *error and return false, for `return xmi_fail(...)`. */
bool xmi_fail(GError **error, XmiErrorCode code, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* The message is followed by the system's words for `number`. */
bool xmi_fail_errno(GError **error, int number, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* The message is the system's words alone. */
bool xmi_refuse(GError **error, int number);
/* XMI_ERROR_CHANGED, for an archive. */
bool xmi_fail_changed(GError **error);
bool xmi_fail_copy(GError **error, const GError *cause);

/* True for the errors that a reader can note and read past. */
bool xmi_error_is_damage(const GError *error);

/* The positive errno that a system call should give for this error. */
int xmi_error_errno(const GError *error);
