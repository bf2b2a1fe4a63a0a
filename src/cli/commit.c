#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "cli/output.h"
#include "cli/terminal.h"
#include "tree/pack.h"

static bool is_same_file(const char *one, const char *other)
{
    g_autofree char *a = realpath(one, NULL);
    g_autofree char *b = realpath(other, NULL);
    return a && b && g_str_equal(a, b);
}

static bool lies_in(const char *path, const char *folder)
{
    g_autofree char *parent = g_path_get_dirname(path);
    g_autofree char *real_path = realpath(path, NULL);
    g_autofree char *real_parent = realpath(parent, NULL);
    g_autofree char *real_folder = realpath(folder, NULL);
    if (!real_parent || !real_folder)
        return false;
    g_autofree char *inner = g_strconcat(real_path ? real_path : real_parent, "/", NULL);
    g_autofree char *outer = g_strconcat(real_folder, "/", NULL);
    return g_str_has_prefix(inner, outer);
}

/* The changes are now in the archive, whose new content they no longer fit. */
static bool set_aside(const char *changes)
{
    g_autofree char *path = realpath(changes, NULL);
    for (unsigned number = 1; path; number++) {
        g_autofree char *aside = g_strdup_printf("%s.%u", path, number);
        if (g_file_test(aside, G_FILE_TEST_EXISTS))
            continue;
        if (rename(path, aside) != 0)
            break;
        g_message("the changes are now in the archive; their folder was set aside as %s", aside);
        return true;
    }
    g_message("%s: the archive was written, but this folder cannot be set aside: %s", changes,
              g_strerror(errno));
    return false;
}

bool xmi_mode_commit(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GError) error = NULL;
    XmiReport report = {xmi_terminal_say, 0};
    bool replaces_archive = is_same_file(options->output, options->input);
    options->cow = true;
    options->tree.nonested = false;
    if (!xmi_output_check(options->output, options->force, &error))
        return xmi_terminal_fail(options->output, error);
    xmi_terminal_show_progress("committing");
    if (!xmi_input_open_archive(&input, options))
        return false;
    if (!xmi_pack_is_possible(input.tree->archive, &error))
        return xmi_terminal_fail(options->input, error);
    if (!xmi_input_open_changes(&input, options,
                                replaces_archive ? XMI_ACCESS_EXCLUSIVE : XMI_ACCESS_READ))
        return false;
    if (lies_in(options->output, input.changes_path)) {
        g_message("%s: lies in the changes folder; write it somewhere else", options->output);
        return false;
    }

    g_autoptr(XmiPlan) plan = xmi_pack(input.tree, &report, &error);
    if (!plan)
        return xmi_terminal_fail(options->input, error);
    if (!xmi_output_write(plan, &report, options->output, options->force, &error))
        return xmi_terminal_fail(options->output, error);
    return !replaces_archive || !xmi_overlay_exists(input.overlay) || set_aside(input.changes_path);
}
