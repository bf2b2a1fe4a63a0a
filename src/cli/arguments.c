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

static const struct option long_flags[] = {
    {"list", no_argument, NULL, FIRST_MODE + XMI_MODE_LIST},
    {"info", no_argument, NULL, FIRST_MODE + XMI_MODE_INFO},
    {"check", no_argument, NULL, FIRST_MODE + XMI_MODE_CHECK},
    {"extract", no_argument, NULL, FIRST_MODE + XMI_MODE_EXTRACT},
    {"commit", no_argument, NULL, FIRST_MODE + XMI_MODE_COMMIT},
    {"create", no_argument, NULL, FIRST_MODE + XMI_MODE_CREATE},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0}};

static const char *const usages[] = {[XMI_MODE_MOUNT] = "xmifs ARCHIVE [MOUNTPOINT]",
                                     [XMI_MODE_LIST] = "xmifs --list ARCHIVE",
                                     [XMI_MODE_INFO] = "xmifs --info ARCHIVE",
                                     [XMI_MODE_CHECK] = "xmifs --check ARCHIVE",
                                     [XMI_MODE_EXTRACT] = "xmifs --extract DIR ARCHIVE",
                                     [XMI_MODE_COMMIT] = "xmifs --commit OUT ARCHIVE",
                                     [XMI_MODE_CREATE] = "xmifs --create OUT SOURCE"};

/* What a flag that getopt has refused should have been, or NULL. `next` is the word after it. */
static char *flag_meant(const char *argument, const char *next)
{
    const char *start = argument + strspn(argument, "-");
    g_autofree char *name = g_strndup(start, strcspn(start, "="));
    const char *rest = start + strlen(name);
    XmiSuggestion suggestion = {.typed = name};
    for (const struct option *flag = long_flags; flag->name; flag++)
        xmi_suggestion_offer(&suggestion, flag->name);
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
        return xmi_options_apply(options, optarg, error);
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

static bool take_operands(XmiOptions *options, const GPtrArray *operands, GError **error)
{
    bool has_output = options->mode >= XMI_MODE_EXTRACT;
    guint least = has_output ? 2 : 1;
    guint most = has_output || options->mode == XMI_MODE_MOUNT ? 2 : 1;
    if (operands->len < least || operands->len > most)
        return xmi_fail(error, XMI_ERROR_INVALID, "%s; usage: %s",
                        operands->len < least ? "an operand is missing" : "too many operands",
                        usages[options->mode]);
    for (guint i = 0; i < operands->len; i++)
        if (*(const char *)operands->pdata[i] == '\0')
            return xmi_fail(error, XMI_ERROR_INVALID, "an operand is empty; usage: %s",
                            usages[options->mode]);
    options->input = operands->pdata[has_output];
    if (options->mode == XMI_MODE_CREATE && g_str_equal(options->input, "-"))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "SOURCE must be a file or a folder, not standard input");
    options->output = operands->len > 1 ? operands->pdata[!has_output] : NULL;
    if ((options->cow || options->mode == XMI_MODE_COMMIT) && !options->cow_path &&
        g_str_equal(options->input, "-"))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "standard input has no place for changes; give one with -o cow=DIR");
    return true;
}

bool xmi_options_parse(XmiOptions *options, int count, char **arguments, GError **error)
{
    g_autoptr(GPtrArray) operands = g_ptr_array_new();
    *options =
        (XmiOptions){.tree.umask = DEFAULT_UMASK,
                     .mount = {.options = g_ptr_array_new(), .uid = getuid(), .gid = getgid()},
                     .strings = g_string_chunk_new(BUFSIZ)};
    for (int flag, at = 1;
         (flag = getopt_long(count, arguments, "-:dfshVo:", long_flags, NULL)) != -1; at = optind) {
        if (flag == 'h' || flag == 'V') {
            options->mode = flag == 'h' ? XMI_MODE_HELP : XMI_MODE_VERSION;
            return true;
        }
        if (flag == OPERAND)
            g_ptr_array_add(operands, optarg);
        else if (!take_flag(options, flag, arguments + at, error))
            return false;
    }
    for (int i = optind; i < count; i++)
        g_ptr_array_add(operands, arguments[i]);
    return take_operands(options, operands, error);
}

void xmi_options_clear(XmiOptions *options)
{
    g_clear_pointer(&options->mount.options, g_ptr_array_unref);
    g_clear_pointer(&options->strings, g_string_chunk_free);
}
