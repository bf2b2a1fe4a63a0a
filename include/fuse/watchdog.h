/* What a killed daemon cannot clean up is left to a small shell process that waits for its end. */
#pragma once

#include "io/error.h"

typedef struct XmiWatchdog XmiWatchdog;

/* Unmounts `point` if this process dies, and with it all that it has forked. */
XmiWatchdog *xmi_watchdog_unmount(const char *point, GError **error);

/* Aborts the connection of the mount on `point` if the calling thread dies and the process cannot.
 * NULL if this user has no way to do that. */
XmiWatchdog *xmi_watchdog_abort(const char *point);

/* The watchdog ends, and does nothing. */
void xmi_watchdog_dismiss(XmiWatchdog *watchdog);
