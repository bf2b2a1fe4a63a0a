#include "fuse/watchdog.h"

#include <signal.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "io/fd.h"

#define CONTROL "/sys/fs/fuse/connections"

enum {
    MOUNTINFO_DEVICE = 2,
    MOUNTINFO_POINT = 4
};

/* Each script reads a pipe from the daemon: a line dismisses it, and the end means death. */
struct XmiWatchdog {
    int pipe;
};

/* fusermount3 has an auto_unmount of its own, which tests the mount by opening it. The kernel
 * answers that from memory, and before libfuse 3.14.1 refuses it on a user's mount. */
static const char unmount_script[] = "read -r _ || stat -f \"$POINT\" || "
                                     "exec fusermount3 -uz \"$POINT\"";

/* The signal interrupts `read`. If the pipe then stays open, a thread is stuck in the kernel.
 * A container has no control files, but root may mount its own. The path comes last, since after a
 * lazy unmount it leads to whatever lay below. */
static const char abort_script[] =
    "trap : URG; read -r _ && exit; timeout 1 cat; case $? in 124 | 143) ;; *) exit; esac; "
    "echo 1 >\"" CONTROL "/$CONNECTION/abort\" || "
    "unshare -m sh -c 'mount -t fusectl none " CONTROL " && "
    "echo 1 >\"" CONTROL "/$CONNECTION/abort\"' || "
    "{ grep -qF \" 0:$CONNECTION \" /proc/self/mountinfo && exec umount -f \"$POINT\"; }";

/* In a session of its own, it outlives a signal to the daemon's group. SIGURG is harmless to a
 * script that has no trap for it. */
static void prepare_child(void *context G_GNUC_UNUSED)
{
    setsid();
    prctl(PR_SET_PDEATHSIG, (unsigned long)SIGURG);
}

/* The paths are not arguments, so that looking for the daemon by its own does not find this. */
static XmiWatchdog *start(const char *script, const char *point, const char *connection,
                          GError **error)
{
    const char *arguments[] = {"/bin/sh", "-c", script, NULL};
    g_auto(GStrv) environment = g_environ_setenv(
        g_environ_setenv(g_get_environ(), "POINT", point, true), "CONNECTION", connection, true);
    XmiWatchdog watchdog;
    return g_spawn_async_with_pipes("/", (char **)arguments, environment,
                                    G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CLOEXEC_PIPES |
                                        G_SPAWN_STDOUT_TO_DEV_NULL | G_SPAWN_STDERR_TO_DEV_NULL,
                                    prepare_child, NULL, NULL, &watchdog.pipe, NULL, NULL, error)
               ? memcpy(g_new(XmiWatchdog, 1), &watchdog, sizeof watchdog)
               : NULL;
}

XmiWatchdog *xmi_watchdog_unmount(const char *point, GError **error)
{
    XmiWatchdog *watchdog = start(unmount_script, point, "", error);
    g_prefix_error(error, "auto_unmount cannot work: ");
    return watchdog;
}

/* A connection has the minor number of its device. stat() would wait for this very process. */
static char *find_connection(const char *point)
{
    g_autofree char *table = NULL;
    if (!g_file_get_contents("/proc/self/mountinfo", &table, NULL, NULL))
        return NULL;
    g_auto(GStrv) lines = g_strsplit(table, "\n", 0);
    for (guint i = g_strv_length(lines); i > 0; i--) {
        g_auto(GStrv) fields = g_strsplit(lines[i - 1], " ", 0);
        g_autofree char *path =
            g_strv_length(fields) > MOUNTINFO_POINT ? g_strcompress(fields[MOUNTINFO_POINT]) : NULL;
        if (g_strcmp0(path, point) == 0 && g_str_has_prefix(fields[MOUNTINFO_DEVICE], "0:"))
            return g_strdup(fields[MOUNTINFO_DEVICE] + strlen("0:"));
    }
    return NULL;
}

XmiWatchdog *xmi_watchdog_abort(const char *point)
{
    g_autofree char *connection = find_connection(point);
    g_autofree char *file =
        connection ? g_strconcat(CONTROL "/", connection, "/abort", NULL) : NULL;
    return file && (geteuid() == 0 || access(file, W_OK) == 0)
               ? start(abort_script, point, connection, NULL)
               : NULL;
}

void xmi_watchdog_dismiss(XmiWatchdog *watchdog)
{
    if (!watchdog)
        return;
    if (write(watchdog->pipe, "\n", 1) != 1)
        g_debug("the watchdog has ended already");
    xmi_fd_close(&watchdog->pipe);
    g_free(watchdog);
}
