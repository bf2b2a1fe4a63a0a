#include "cli/terminal.h"

#include <errno.h>
#include <stdio.h>
#include <syslog.h>
#include <unistd.h>

#include "io/fd.h"

enum {
    PROGRESS_PAUSE = G_USEC_PER_SEC / 4
};

static bool has_left;
static int output_failure;

static struct {
    GMutex lock; /* held for all writing to standard error */
    GCond end;
    GThread *thread;
    const char *verb;
    bool is_shown;
} progress;

/* Control characters and invalid UTF-8 are written as \xNN. */
static char *escape(const char *text)
{
    GString *safe = g_string_new(NULL);
    while (*text) {
        gunichar character = g_utf8_get_char_validated(text, -1);
        if (g_unichar_validate(character) && !g_unichar_iscntrl(character)) {
            g_string_append_unichar(safe, character);
            text = g_utf8_next_char(text);
        } else {
            g_string_append_printf(safe, "\\x%02X", (unsigned char)*text++);
        }
    }
    return g_string_free(safe, false);
}

static void erase_progress(void)
{
    if (progress.is_shown)
        (void)fputs("\r\033[K", stderr);
    progress.is_shown = false;
}

static void write_line(FILE *stream, const char *prefix, const char *text)
{
    g_autofree char *safe = escape(text);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&progress.lock);
    erase_progress();
    if (has_left)
        syslog(LOG_WARNING, "%s", safe);
    else if (fprintf(stream, "%s%s\n", prefix, safe) < 0 && stream == stdout)
        output_failure = errno;
}

static void on_log(const char *domain G_GNUC_UNUSED, GLogLevelFlags level, const char *message,
                   void *context G_GNUC_UNUSED)
{
    if (!(level & (G_LOG_LEVEL_DEBUG | G_LOG_LEVEL_INFO)))
        write_line(stderr, "xmifs: ", message);
}

void xmi_terminal_start(void)
{
    g_log_set_default_handler(on_log, NULL);
}

void xmi_terminal_leave(void)
{
    openlog("xmifs", LOG_PID, LOG_DAEMON);
    has_left = true;
}

void xmi_terminal_print(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    write_line(stdout, "", g_strchomp(line));
}

void xmi_terminal_say(const char *line)
{
    write_line(stderr, "", line);
}

bool xmi_terminal_fail(const char *subject, const GError *error)
{
    g_message("%s: %s", subject, error->message);
    return false;
}

bool xmi_terminal_finish(void)
{
    xmi_terminal_hide_progress();
    if (fflush(stdout) != 0 || (ferror(stdout) && output_failure == 0))
        output_failure = errno;
    if (output_failure == 0 || output_failure == EPIPE)
        return true;
    g_message("standard output: %s", g_strerror(output_failure));
    return false;
}

static void *show_progress(void *unused G_GNUC_UNUSED)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&progress.lock);
    while (progress.verb) {
        if (g_cond_wait_until(&progress.end, &progress.lock,
                              g_get_monotonic_time() + PROGRESS_PAUSE) ||
            !progress.verb)
            continue;
        XmiTraffic traffic = xmi_fd_traffic();
        (void)fprintf(stderr, "\r\033[Kxmifs: %s: %.0f MB read", progress.verb,
                      (double)traffic.read / 1e6);
        if (traffic.written > 0)
            (void)fprintf(stderr, ", %.0f MB written", (double)traffic.written / 1e6);
        progress.is_shown = true;
    }
    erase_progress();
    return NULL;
}

void xmi_terminal_show_progress(const char *verb)
{
    if (progress.thread || !isatty(STDERR_FILENO))
        return;
    progress.verb = verb;
    progress.thread = g_thread_try_new("progress", show_progress, NULL, NULL);
}

void xmi_terminal_hide_progress(void)
{
    if (!progress.thread)
        return;
    g_mutex_lock(&progress.lock);
    progress.verb = NULL;
    g_cond_signal(&progress.end);
    g_mutex_unlock(&progress.lock);
    g_thread_join(g_steal_pointer(&progress.thread));
}
