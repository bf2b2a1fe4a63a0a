#include "cli/terminal.h"

#include <errno.h>
#include <stdio.h>
#include <syslog.h>
#include <unistd.h>

#include "io/fd.h"

enum {
    PROGRESS_PAUSE = G_USEC_PER_SEC / 4,
    COLUMNS = 80,
    WRAP_INDENT = 11,
    LONGEST_CHARACTER = 4
};

static bool has_left;
static int output_failure;
static GString *unshown; /* the end of what was put on a terminal, if it may be half a character */

static struct {
    GMutex lock; /* held for all writing to standard error */
    GCond end;
    GThread *thread;
    const char *verb;
    bool is_shown;
} progress;

/* Control characters, but for those in `allowed`, and invalid UTF-8 are written as \xNN.
 * Takes the characters that start before `stop` and end before `end`, and returns where it is. */
static const char *append_escaped(GString *safe, const char *text, const char *stop,
                                  const char *end, const char *allowed)
{
    while (text < stop) {
        gunichar character = g_utf8_get_char_validated(text, end - text);
        if (g_unichar_validate(character) &&
            (!g_unichar_iscntrl(character) || (*text && strchr(allowed, *text)))) {
            g_string_append_unichar(safe, character);
            text = g_utf8_next_char(text);
        } else {
            g_string_append_printf(safe, "\\x%02X", (unsigned char)*text++);
        }
    }
    return text;
}

static char *escape(const char *text)
{
    GString *safe = g_string_new(NULL);
    const char *end = text + strlen(text);
    append_escaped(safe, text, end, end, "");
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

/* Ends a line of at most `room` columns: between fields if it can, or else between words. */
static const char *find_break(const char *text, size_t room)
{
    const char *field = NULL, *word = NULL, *at = text;
    for (size_t width = 0; *at; at = g_utf8_next_char(at)) {
        if (width > room / 2 && at[0] == ' ' && at[-1] != ' ')
            *(at[1] == ' ' ? &field : &word) = at;
        width += g_unichar_iswide(g_utf8_get_char(at)) ? 2 : 1;
        if (width > room)
            break;
    }
    if (*at == '\0' || !(field || word))
        return at;
    return field ? field : word;
}

void xmi_terminal_print_wrapped(const char *line)
{
    g_autofree char *safe = escape(line);
    const char *rest = g_strchomp(safe);
    for (int indent = 0; *rest; indent = WRAP_INDENT) {
        const char *end = find_break(rest, (size_t)(COLUMNS - indent));
        xmi_terminal_print("%*s%.*s", indent, "", (int)(end - rest), rest);
        rest = end + strspn(end, " ");
    }
}

static void write_bytes(const void *bytes, size_t size)
{
    if (fwrite(bytes, 1, size, stdout) < size)
        output_failure = errno;
}

static void show_unshown(size_t held)
{
    g_autoptr(GString) safe = g_string_new(NULL);
    const char *end = unshown->str + unshown->len;
    const char *reached =
        append_escaped(safe, unshown->str, end - MIN(held, unshown->len), end, "\n\t");
    g_string_erase(unshown, 0, reached - unshown->str);
    write_bytes(safe->str, safe->len);
}

bool xmi_terminal_put(XmiSpan bytes)
{
    if (!unshown && isatty(STDOUT_FILENO))
        unshown = g_string_new(NULL);
    if (unshown && bytes.size > 0) {
        g_string_append_len(unshown, (const char *)bytes.data, (gssize)bytes.size);
        show_unshown(bytes.data[bytes.size - 1] & 0x80 ? LONGEST_CHARACTER - 1 : 0);
    } else {
        write_bytes(bytes.data, bytes.size);
    }
    return output_failure == 0;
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
    if (unshown)
        show_unshown(0);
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
