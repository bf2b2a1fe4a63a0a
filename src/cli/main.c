#include <fcntl.h>
#include <malloc.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "cli/modes.h"
#include "cli/swapped.h"
#include "cli/terminal.h"
#include "format/ebcdic.h"

enum {
    EXIT_USAGE = 2,
    LARGEST_BUFFER = 2 << 20,
    MAX_ARENAS = 4
};

static bool (*const modes[])(XmiOptions *options) = {
    [XMI_MODE_MOUNT] = xmi_mode_mount,   [XMI_MODE_LIST] = xmi_mode_list,
    [XMI_MODE_CAT] = xmi_mode_cat,       [XMI_MODE_INFO] = xmi_mode_info,
    [XMI_MODE_CHECK] = xmi_mode_check,   [XMI_MODE_EXTRACT] = xmi_mode_extract,
    [XMI_MODE_COMMIT] = xmi_mode_commit, [XMI_MODE_CREATE] = xmi_mode_create,
    [XMI_MODE_HELP] = xmi_mode_help,     [XMI_MODE_VERSION] = xmi_mode_version};

/* Every read takes buffers and gives them back. By default they would be mapped anew each time. */
static void tune_allocator(void)
{
#ifdef M_MMAP_THRESHOLD
    mallopt(M_MMAP_THRESHOLD, LARGEST_BUFFER);
    mallopt(M_TRIM_THRESHOLD, LARGEST_BUFFER);
    mallopt(M_ARENA_MAX, MAX_ARENAS);
#endif
}

/* Or the archive could get one of those numbers, and lose it on the way into the background. */
static void fill_standard_descriptors(void)
{
    int fd;
    while ((fd = open("/dev/null", O_RDWR)) >= 0 && fd <= STDERR_FILENO)
        continue;
    if (fd >= 0)
        close(fd);
}

int main(int count, char **arguments)
{
    g_auto(XmiOptions) options = {0};
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) lack = NULL;
    tune_allocator();
    fill_standard_descriptors();
    tzset();
    xmi_terminal_start();
    bool is_parsed = xmi_options_parse(&options, count, arguments, &error);
    bool only_prints = options.mode == XMI_MODE_HELP || options.mode == XMI_MODE_VERSION;
    /* Before any wrong usage, since without iconv's pages even codepage=037 looks like one. */
    if (!only_prints && !xmi_ebcdic_check(&lack)) {
        g_message("%s", lack->message);
        return EXIT_FAILURE;
    }
    if (!is_parsed) {
        g_message("%s (see xmifs --help)", error->message);
        return EXIT_USAGE;
    }
    bool is_done = !xmi_operands_are_misplaced(&options) && modes[options.mode](&options);
    return xmi_terminal_finish() && is_done ? EXIT_SUCCESS : EXIT_FAILURE;
}
