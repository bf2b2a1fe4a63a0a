#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "cli/terminal.h"
#include "format/folder/read.h"

enum {
    MAX_NAMES_TRIED = 1000
};

/* Unless it is made to ask again, the kernel answers for a dead mount from memory. */
static bool check_point(const char *point, GError **error)
{
    struct statx status;
    if (statx(AT_FDCWD, point, AT_STATX_FORCE_SYNC, STATX_BASIC_STATS, &status) == 0)
        return S_ISDIR(status.stx_mode) || xmi_refuse(error, ENOTDIR);
    if (errno != ENOTCONN)
        return xmi_refuse(error, errno);
    g_autofree char *quoted = g_shell_quote(point);
    return xmi_fail(error, XMI_ERROR_INVALID,
                    "is a stale mount point (%s); clear it with: fusermount3 -u %s%s",
                    g_strerror(ENOTCONN), *point == '-' ? "-- " : "", quoted);
}

/* "pkg.xmi" gives "pkg", or if that is taken "pkg-2". */
static char *make_point(const char *archive, GError **error)
{
    g_autofree char *whole =
        g_canonicalize_filename(g_str_equal(archive, "-") ? "stdin" : archive, NULL);
    g_autofree char *stem = g_path_get_basename(whole);
    char *dot = strrchr(stem, '.');
    if (dot && dot > stem)
        *dot = '\0';
    for (unsigned number = 1; number <= MAX_NAMES_TRIED; number++) {
        g_autofree char *name =
            number == 1 ? g_strdup(stem) : g_strdup_printf("%s-%u", stem, number);
        if (mkdir(name, ACCESSPERMS) == 0)
            return g_steal_pointer(&name);
        if (errno != EEXIST)
            break;
    }
    xmi_fail_errno(error, errno, "cannot make a folder to mount it on; give a MOUNTPOINT");
    return NULL;
}

static bool serve(const XmiOptions *options, XmiInput *input, const char *point, bool is_announced)
{
    g_autoptr(GError) error = NULL;
    g_autofree char *source = g_str_equal(options->input, "-")
                                  ? g_strdup("stdin")
                                  : g_canonicalize_filename(options->input, NULL);
    XmiMountOptions mount = options->mount;
    mount.source = source;
    mount.point = point;
    mount.is_writable = options->cow && !options->is_read_only;
    xmi_folder_exclude(input->tree->archive, point);
    if (!xmi_input_open_changes(input, options,
                                mount.is_writable ? XMI_ACCESS_WRITE : XMI_ACCESS_READ))
        return false;
    xmi_terminal_hide_progress();
    g_autoptr(XmiServer) server = xmi_mount(input->tree, input->overlay, &mount, &error);
    if (server && is_announced) {
        xmi_terminal_print("%s", point);
        (void)fflush(stdout);
    }
    if (server && !options->is_foreground && xmi_mount_detach(&error))
        xmi_terminal_leave();
    return (!error && xmi_mount_serve(server, &error)) || xmi_terminal_fail(options->input, error);
}

bool xmi_mode_mount(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GError) error = NULL;
    if (options->output && !check_point(options->output, &error))
        return xmi_terminal_fail(options->output, error);
    xmi_terminal_show_progress("opening");
    if (!xmi_input_open_archive(&input, options))
        return false;
    g_autofree char *made = options->output ? NULL : make_point(options->input, &error);
    if (error)
        return xmi_terminal_fail(options->input, error);
    g_autofree char *point = realpath(made ? made : options->output, NULL);
    if (!point)
        g_message("%s: %s", made ? made : options->output, g_strerror(errno));
    bool is_served = point && serve(options, &input, point, made != NULL);
    if (made)
        rmdir(point ? point : made);
    return is_served;
}
