/* Flags and operands. The settings after -o are in options.c. */
#include <getopt.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/options.h"

enum {
    FIRST_MODE = 256, /* what getopt gives for a mode is this plus its number */
    OPERAND = 1,
    DEFAULT_UMASK = 022
};

static const struct {
    const char *name, *operands;
    guint least, most;
} modes[] = {[XMI_MODE_MOUNT] = {NULL, "ARCHIVE [MOUNTPOINT]", 1, 2},
             [XMI_MODE_LIST] = {"list", "ARCHIVE [PATH...]", 1, G_MAXUINT},
             [XMI_MODE_CAT] = {"cat", "ARCHIVE [PATH...]", 1, G_MAXUINT},
             [XMI_MODE_INFO] = {"info", "ARCHIVE", 1, 1},
             [XMI_MODE_CHECK] = {"check", "ARCHIVE", 1, 1},
             [XMI_MODE_EXTRACT] = {"extract", "DIR ARCHIVE [PATH...]", 2, G_MAXUINT},
             [XMI_MODE_COMMIT] = {"commit", "OUT ARCHIVE", 2, 2},
             [XMI_MODE_CREATE] = {"create", "OUT SOURCE", 2, 2},
             [XMI_MODE_HELP] = {"help", NULL, 0, 0},
             [XMI_MODE_VERSION] = {"version", NULL, 0, 0}};

const char *xmi_mode_name(XmiMode mode)
{
    return modes[mode].name;
}

XmiMode xmi_mode_named(const char *name)
{
    XmiMode mode = XMI_MODE_VERSION;
    while (mode != XMI_MODE_MOUNT && !g_str_equal(name, modes[mode].name))
        mode--;
    return mode;
}

/* What a flag that getopt has refused should have been, or NULL. `next` is the word after it. */
static char *flag_meant(const char *argument, const char *next)
{
    const char *start = argument + strspn(argument, "-");
    g_autofree char *name = g_strndup(start, strcspn(start, "="));
    const char *rest = start + strlen(name);
    XmiSuggestion suggestion = {.typed = name};
    for (size_t mode = XMI_MODE_LIST; mode < G_N_ELEMENTS(modes); mode++)
        xmi_suggestion_offer(&suggestion, modes[mode].name);
    const char *setting = xmi_options_suggest(&suggestion);
    if (!setting)
        return suggestion.word
                   ? g_strconcat("--", suggestion.word, *rest ? " " : NULL, rest + 1, NULL)
                   : NULL;
    if (*rest || !xmi_options_needs_value(setting))
        return g_strconcat("-o ", setting, rest, NULL);
    return g_strconcat("-o ", setting, "=", next && *next != '-' ? next : "...", NULL);
}

static bool refuse_flag(const char *argument, const char *next, GError **error)
{
    g_autofree char *meant = flag_meant(argument, next);
    if (meant)
        return xmi_fail(error, XMI_ERROR_INVALID, "unknown flag '%s'; did you mean '%s'?", argument,
                        meant);
    if (g_str_has_prefix(argument, "--"))
        return xmi_fail(error, XMI_ERROR_INVALID, "unknown flag '%s'", argument);
    return xmi_fail(error, XMI_ERROR_INVALID, "unknown flag '-%c'", optopt);
}

/* getopt takes -force for -f -o rce. */
static bool take_settings(XmiOptions *options, char **words, GError **error)
{
    g_ptr_array_add(options->settings, optarg);
    if (xmi_options_apply(options, optarg, error))
        return true;
    bool is_one_word = words[0][1] != 'o' && optarg != words[1];
    g_autofree char *meant = is_one_word ? flag_meant(words[0], words[1]) : NULL;
    if (!meant)
        return false;
    g_clear_error(error);
    return refuse_flag(words[0], words[1], error);
}

/* `words` starts with the one that holds the flag. */
static bool take_flag(XmiOptions *options, int flag, char **words, GError **error)
{
    switch (flag) {
    case 'd':
        options->mount.is_debugged = options->is_foreground = true;
        return true;
    case 'f':
        options->is_foreground = true;
        return true;
    case 's':
        options->mount.is_single_threaded = true;
        return true;
    case 'o':
        return take_settings(options, words, error);
    case ':':
        return xmi_fail(error, XMI_ERROR_INVALID, "-o needs an option after it");
    case '?':
        return refuse_flag(words[0], words[1], error);
    default:
        if (options->mode != XMI_MODE_MOUNT)
            return xmi_fail(error, XMI_ERROR_INVALID,
                            "only one mode can be given, but '%s' is a second", words[0]);
        options->mode = (XmiMode)(flag - FIRST_MODE);
        return true;
    }
}

static bool refuse_operands(XmiMode mode, const char *fault, GError **error)
{
    if (mode == XMI_MODE_MOUNT)
        return xmi_fail(error, XMI_ERROR_INVALID, "%s; usage: xmifs %s", fault,
                        modes[mode].operands);
    return xmi_fail(error, XMI_ERROR_INVALID, "%s; usage: xmifs --%s %s", fault, modes[mode].name,
                    modes[mode].operands);
}

static bool check_operands(XmiMode mode, const GPtrArray *operands, GError **error)
{
    if (operands->len < modes[mode].least)
        return refuse_operands(mode, "an operand is missing", error);
    if (operands->len > modes[mode].most) {
        XmiMode meant = mode == XMI_MODE_MOUNT ? xmi_mode_named(operands->pdata[0]) : mode;
        return refuse_operands(modes[meant].operands ? meant : mode, "too many operands", error);
    }
    for (guint i = 0; i < operands->len; i++)
        if (*(const char *)operands->pdata[i] == '\0')
            return refuse_operands(mode, "an operand is empty", error);
    return true;
}

static bool take_operands(XmiOptions *options, const GPtrArray *operands, GError **error)
{
    bool has_output = options->mode >= XMI_MODE_EXTRACT;
    guint fixed = options->mode == XMI_MODE_MOUNT ? operands->len : modes[options->mode].least;
    if (!check_operands(options->mode, operands, error))
        return false;
    for (guint i = fixed; i < operands->len; i++)
        g_ptr_array_add(options->paths, operands->pdata[i]);
    options->input = operands->pdata[has_output];
    if (options->mode == XMI_MODE_CREATE && g_str_equal(options->input, "-"))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "SOURCE must be a file or a folder, not standard input");
    options->output = fixed > 1 ? operands->pdata[!has_output] : NULL;
    if ((options->cow || options->mode == XMI_MODE_COMMIT) && !options->cow_path &&
        g_str_equal(options->input, "-"))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "standard input has no place for changes; give one with -o cow=DIR");
    return true;
}

bool xmi_options_parse(XmiOptions *options, int count, char **arguments, GError **error)
{
    g_autoptr(GPtrArray) operands = g_ptr_array_new();
    struct option long_flags[G_N_ELEMENTS(modes)] = {0};
    for (int mode = XMI_MODE_LIST; mode < (int)G_N_ELEMENTS(modes); mode++)
        long_flags[mode - 1] =
            (struct option){modes[mode].name, no_argument, NULL, FIRST_MODE + mode};
    *options =
        (XmiOptions){.paths = g_ptr_array_new(),
                     .settings = g_ptr_array_new(),
                     .tree.umask = DEFAULT_UMASK,
                     .mount = {.options = g_ptr_array_new(), .uid = getuid(), .gid = getgid()},
                     .strings = g_string_chunk_new(BUFSIZ)};
    for (int flag, at = 1;
         (flag = getopt_long(count, arguments, "-:dfshVo:", long_flags, NULL)) != -1; at = optind) {
        bool is_help = flag == 'h' || flag == FIRST_MODE + XMI_MODE_HELP;
        if (is_help || flag == 'V' || flag == FIRST_MODE + XMI_MODE_VERSION) {
            options->mode = is_help ? XMI_MODE_HELP : XMI_MODE_VERSION;
            return true;
        }
        if (flag == OPERAND)
            g_ptr_array_add(operands, optarg);
        else if (!take_flag(options, flag, arguments + at, error))
            return false;
    }
    for (int i = optind; i < count; i++)
        g_ptr_array_add(operands, arguments[i]);
    options->tree.dcb = options->create.dcb;
    return take_operands(options, operands, error);
}

void xmi_options_clear(XmiOptions *options)
{
    g_clear_pointer(&options->paths, g_ptr_array_unref);
    g_clear_pointer(&options->settings, g_ptr_array_unref);
    g_clear_pointer(&options->mount.options, g_ptr_array_unref);
    g_clear_pointer(&options->strings, g_string_chunk_free);
}
