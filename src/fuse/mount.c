#include "fuse/mount.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "fuse/no_export.h"
#include "fuse/push.h"
#include "fuse/sizes.h"

static const char device[] = "/dev/fuse";
static const char auto_unmount[] = "auto_unmount";

static XmiServer *_Atomic signalled_server;

/* While mounting, libfuse's complaint is kept for the one line that reports the failure. */
static GString *complaint;

G_GNUC_PRINTF(2, 0)
static void on_log(enum fuse_log_level level, const char *format, va_list arguments)
{
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    if (level == FUSE_LOG_DEBUG)
        (void)fputs(text, stderr);
    else if (complaint)
        g_string_assign(complaint, g_strchomp(text));
    else
        g_message("%s", g_strchomp(text));
}

static bool check_device(GError **error)
{
    return access(device, F_OK) == 0 ||
           xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                    "FUSE is unavailable: there is no %s; run modprobe fuse, or start the "
                    "container with --device %s --cap-add SYS_ADMIN (--extract needs no FUSE)",
                    device, device);
}

static bool explain_failure(const char *point, GError **error)
{
    g_autofree char *helper = g_find_program_in_path("fusermount3");
    const char *advice = "in a container, allow it with --cap-add SYS_ADMIN";
    if (access(device, R_OK | W_OK) != 0)
        advice = "allow this user to read and write /dev/fuse";
    else if (!helper)
        advice = "install the package fuse3, which has fusermount3";
    else if (getuid() != 0)
        advice = "the folder must be yours to write to, and allow_other needs user_allow_other in "
                 "/etc/fuse.conf";
    return xmi_fail(error, XMI_ERROR_UNSUPPORTED, "FUSE cannot mount on %s%s%s; %s", point,
                    complaint->len > 0 ? ": " : "", complaint->str, advice);
}

static struct fuse_session *new_session(XmiServer *server)
{
    const XmiMountOptions *options = &server->options;
    struct fuse_lowlevel_ops handlers = {0};
    struct fuse_args arguments = FUSE_ARGS_INIT(0, NULL);
    g_autofree char *fsname = g_strconcat("fsname=", options->source, NULL);
    g_autofree char *list = NULL;
    xmi_server_add_reading(&handlers);
    if (options->is_writable)
        xmi_server_add_writing(&handlers);
    fuse_opt_add_opt_escaped(&list, fsname);
    fuse_opt_add_opt(&list, "subtype=xmifs,default_permissions");
    for (guint i = 0; options->options && i < options->options->len; i++)
        if (!g_str_equal(options->options->pdata[i], auto_unmount))
            fuse_opt_add_opt_escaped(&list, options->options->pdata[i]);
    fuse_opt_add_opt(&list, options->is_writable ? "rw" : "ro");
    if (options->is_debugged)
        fuse_opt_add_opt(&list, "debug");
    fuse_opt_add_arg(&arguments, "xmifs");
    fuse_opt_add_arg(&arguments, "-o");
    fuse_opt_add_arg(&arguments, list);
    struct fuse_session *session = fuse_session_new(&arguments, &handlers, sizeof handlers, server);
    fuse_opt_free_args(&arguments);
    return session;
}

static void on_signal(int number G_GNUC_UNUSED)
{
    XmiServer *server = signalled_server;
    if (server && xmi_push_halt(server->push))
        fuse_session_exit(server->session);
}

/* A core dump waits for every thread, so for a store that no one will let finish; and until it is
 * over, the watchdog hears of no death. */
static void on_crash(int number)
{
    XmiServer *server = signalled_server;
    (void)raise(!server || xmi_push_halt(server->push) ? number : SIGKILL);
}

static void catch_crashes(void)
{
    static const int crashes[] = {SIGABRT, SIGBUS, SIGFPE, SIGILL, SIGQUIT, SIGSEGV, SIGTRAP};
    struct sigaction crashing = {.sa_handler = on_crash, .sa_flags = (int)SA_RESETHAND}, before;
    for (size_t i = 0; i < G_N_ELEMENTS(crashes); i++)
        if (sigaction(crashes[i], NULL, &before) == 0 && before.sa_handler == SIG_DFL)
            sigaction(crashes[i], &crashing, NULL);
}

/* Without SA_RESTART, so that libfuse's loop wakes. A shell starts a background job deaf to SIGINT,
 * which is not meant for a daemon; nohup(1) is. */
static void catch_signals(XmiServer *server)
{
    struct sigaction ending = {.sa_handler = on_signal}, before;
    signalled_server = server;
    sigaction(SIGINT, &ending, NULL);
    sigaction(SIGTERM, &ending, NULL);
    if (sigaction(SIGHUP, NULL, &before) == 0 && before.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &ending, NULL);
    (void)signal(SIGPIPE, SIG_IGN);
}

static bool start_session(XmiServer *server)
{
    server->session = new_session(server);
    if (!server->session)
        return false;
    catch_signals(server);
    catch_crashes();
    server->is_mounted = fuse_session_mount(server->session, server->options.point) == 0;
    return server->is_mounted;
}

static bool start_unmounter(XmiServer *server, GError **error)
{
    GPtrArray *options = server->options.options;
    if (!options || !g_ptr_array_find_with_equal_func(options, auto_unmount, g_str_equal, NULL))
        return true;
    server->unmounter = xmi_watchdog_unmount(server->options.point, error);
    return server->unmounter != NULL;
}

XmiServer *xmi_mount(XmiTree *tree, XmiOverlay *overlay, const XmiMountOptions *options,
                     GError **error)
{
    g_autoptr(XmiServer) server = g_new(XmiServer, 1);
    g_autoptr(GString) said = complaint = g_string_new(NULL);
    *server = (XmiServer){.tree = tree,
                          .overlay = overlay,
                          .options = *options,
                          .generation = g_random_int(),
                          .process_uid = getuid(),
                          .logged = g_hash_table_new(NULL, NULL)};
    g_mutex_init(&server->log_lock);
    fuse_set_log_func(on_log);
    bool is_started =
        check_device(error) && (start_session(server) || explain_failure(options->point, error));
    complaint = NULL;
    return is_started && start_unmounter(server, error) ? g_steal_pointer(&server) : NULL;
}

bool xmi_mount_detach(GError **error)
{
    return fuse_daemonize(false) == 0 ||
           xmi_fail_errno(error, errno, "cannot go into the background");
}

bool xmi_mount_serve(XmiServer *server, GError **error)
{
    bool has_threads = !server->options.is_single_threaded;
    xmi_no_export_handshake(server->session);
    if (server->options.is_writable)
        xmi_overlay_sign(server->overlay);
    server->sizes = has_threads ? xmi_sizes_new(server) : NULL;
    server->push = has_threads ? xmi_push_new(server) : NULL;
    int result =
        has_threads ? xmi_libfuse_loop(server->session) : fuse_session_loop(server->session);
    signalled_server = NULL;
    g_clear_pointer(&server->push, xmi_push_free);
    g_clear_pointer(&server->sizes, xmi_sizes_free);
    /* Above 0 it is the number of a signal. */
    return result >= 0 || xmi_fail_errno(error, -result, "the connection to the kernel broke");
}

void xmi_mount_free(XmiServer *server)
{
    if (!server)
        return;
    signalled_server = NULL;
    if (server->is_mounted)
        fuse_session_unmount(server->session);
    xmi_watchdog_dismiss(server->unmounter);
    if (server->session)
        fuse_session_destroy(server->session);
    g_hash_table_unref(server->logged);
    g_mutex_clear(&server->log_lock);
    g_free(server);
}
