#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "cli/terminal.h"
#include "pack/commit.h"
#include "pack/output.h"

enum {
    MAX_TRIES = 10,
    OPEN_FILE_PAUSE_MICROSECONDS = 4000 /* doubled with each try */
};

/* What a try has found counts only if the changes stood still meanwhile. */
static GPtrArray *held_remarks;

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

static void hold_remark(const char *line)
{
    g_ptr_array_add(held_remarks, g_strdup(line));
}

static bool open_input(XmiInput *input, const XmiOptions *options, bool replaces_archive)
{
    g_autoptr(GError) error = NULL;
    if (!xmi_input_open_archive(input, options))
        return false;
    if (!xmi_pack_is_possible(input->tree->archive, &error))
        return xmi_terminal_fail(options->input, error);
    if (!xmi_input_open_changes(input, options,
                                replaces_archive ? XMI_ACCESS_EXCLUSIVE : XMI_ACCESS_READ))
        return false;
    if (!lies_in(options->output, input->changes_path))
        return true;
    g_message("%s: lies in the changes folder; write it somewhere else", options->output);
    return false;
}

/* With `*may_retry`, a try that a mount has overtaken says nothing, and leaves that set. */
static bool try_commit(const XmiOptions *options, gulong pause, bool *may_retry)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) remarks = held_remarks = g_ptr_array_new_with_free_func(g_free);
    XmiReport report = {hold_remark, 0};
    bool replaces_archive = is_same_file(options->output, options->input);
    if (!open_input(&input, options, replaces_archive))
        return *may_retry = false;
    g_autoptr(XmiPlan) plan = xmi_pack(input.tree, &report, &error);
    /* The kernel tells a mount of a close only after close() has returned. */
    if (*may_retry && report.problem_count > 0 && xmi_overlay_has_open_files(input.overlay)) {
        g_usleep(pause);
        return false;
    }
    bool is_written =
        plan &&
        xmi_output_write(plan, &report, (XmiOutput){options->output, options->force, input.overlay},
                         &error);
    bool is_overtaken = !is_written && !xmi_overlay_is_current(input.overlay);
    *may_retry = *may_retry && is_overtaken;
    for (guint i = 0; !is_overtaken && i < remarks->len; i++)
        xmi_terminal_say(remarks->pdata[i]);
    if (!is_written)
        return !*may_retry && xmi_terminal_fail(plan ? options->output : options->input, error);
    return !replaces_archive || !xmi_overlay_exists(input.overlay) || set_aside(input.changes_path);
}

bool xmi_mode_commit(XmiOptions *options)
{
    g_autoptr(GError) error = NULL;
    options->cow = true;
    options->tree.nonested = false;
    if (!xmi_output_check(options->output, options->force, &error))
        return xmi_terminal_fail(options->output, error);
    xmi_terminal_show_progress("committing");
    for (unsigned tries = 1;; tries++) {
        bool may_retry = tries < MAX_TRIES && !g_str_equal(options->input, "-");
        bool is_done =
            try_commit(options, (gulong)OPEN_FILE_PAUSE_MICROSECONDS << (tries - 1), &may_retry);
        if (!may_retry)
            return is_done;
    }
}
