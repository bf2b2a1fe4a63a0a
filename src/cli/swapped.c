#include "cli/swapped.h"

#include <errno.h>

typedef enum {
    OTHER,
    MISSING,
    A_FILE,
    A_FOLDER
} Kind;

static Kind kind_of(const char *path)
{
    struct stat status;
    if (!path || g_str_equal(path, "-"))
        return OTHER;
    if (stat(path, &status) != 0)
        return errno == ENOENT ? MISSING : OTHER;
    return S_ISREG(status.st_mode) ? A_FILE : S_ISDIR(status.st_mode) ? A_FOLDER : OTHER;
}

static bool are_swapped(XmiMode mode, Kind input, Kind other)
{
    if (mode == XMI_MODE_CREATE && other == A_FOLDER)
        return input == MISSING || input == A_FILE;
    bool wants_folder = mode == XMI_MODE_MOUNT || mode == XMI_MODE_EXTRACT;
    return other == A_FILE && (input == MISSING || (wants_folder && input == A_FOLDER));
}

static void append_word(GString *command, const char *word)
{
    if (!word)
        return;
    bool is_plain = !word[strspn(word, G_CSET_A_2_Z G_CSET_a_2_z G_CSET_DIGITS "./_+-@=,")];
    g_autofree char *quoted = is_plain ? NULL : g_shell_quote(word);
    g_string_append_printf(command, " %s", is_plain ? word : quoted);
}

static void append_flag(GString *command, XmiMode mode)
{
    if (mode != XMI_MODE_MOUNT)
        g_string_append_printf(command, " --%s", xmi_mode_name(mode));
}

static void append_settings(GString *command, const XmiOptions *options)
{
    for (guint i = 0; i < options->settings->len; i++) {
        append_word(command, "-o");
        append_word(command, options->settings->pdata[i]);
    }
}

bool xmi_operands_are_misplaced(const XmiOptions *options)
{
    const GPtrArray *paths = options->paths;
    const char *last_path = paths->len > 0 ? paths->pdata[paths->len - 1] : NULL;
    const char *other = options->output ? options->output : last_path;
    Kind input = kind_of(options->input);
    g_autoptr(GString) command = g_string_new("xmifs");
    if (input == MISSING && options->mode == XMI_MODE_MOUNT &&
        xmi_mode_named(options->input) != XMI_MODE_MOUNT) {
        append_flag(command, xmi_mode_named(options->input));
        append_word(command, options->output);
        append_settings(command, options);
        g_message("%s: %s; did you mean: %s", options->input, g_strerror(ENOENT), command->str);
        return true;
    }
    if (!are_swapped(options->mode, input, kind_of(other)))
        return false;
    bool has_output_first = options->output && options->mode != XMI_MODE_MOUNT;
    append_flag(command, options->mode);
    append_word(command, has_output_first ? options->input : other);
    append_word(command, has_output_first ? other : options->input);
    for (guint i = 0; i < paths->len; i++)
        if (paths->pdata[i] != other)
            append_word(command, paths->pdata[i]);
    append_settings(command, options);
    int fault = input == MISSING ? ENOENT : input == A_FOLDER ? ENOTDIR : EISDIR;
    g_message("%s: %s; if the operands are swapped, use: %s",
              input == MISSING ? options->input : other, g_strerror(fault), command->str);
    return true;
}
