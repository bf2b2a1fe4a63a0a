#include "cli/input.h"

#include <unistd.h>

#include "cli/terminal.h"
#include "overlay/waiting.h"

bool xmi_input_open_archive(XmiInput *input, const XmiOptions *options)
{
    g_autoptr(GError) error = NULL;
    if (g_str_equal(options->input, "-") && isatty(STDIN_FILENO)) {
        g_message("standard input is a terminal; pipe an archive into it, or name one");
        return false;
    }
    input->tree = xmi_tree_open(options->input, &options->tree, &error);
    return input->tree || xmi_terminal_fail(options->input, error);
}

/* "dir/" and "." have their changes beside the folder, not in it. */
static char *default_changes_path(const XmiTree *tree, const char *archive)
{
    g_autofree char *path =
        tree->source ? g_strdup(archive) : g_canonicalize_filename(archive, NULL);
    return g_strconcat(path, ".changes", NULL);
}

static char *changes_path(const XmiTree *tree, const XmiOptions *options)
{
    return options->cow_path ? g_strdup(options->cow_path)
                             : default_changes_path(tree, options->input);
}

void xmi_input_mention_changes(const XmiInput *input, const XmiOptions *options)
{
    g_autofree char *path = changes_path(input->tree, options);
    if ((options->cow_path || !g_str_equal(options->input, "-")) && xmi_changes_are_waiting(path))
        g_message("note: the changes in %s are left out; %s-o cow shows them", path,
                  options->mode == XMI_MODE_INFO ? "--list with " : "");
}

bool xmi_input_open_changes(XmiInput *input, const XmiOptions *options, XmiAccess access)
{
    g_autoptr(GError) error = NULL;
    if (!options->cow) {
        xmi_input_mention_changes(input, options);
        return true;
    }
    input->changes_path = changes_path(input->tree, options);
    /* --check salvages the archive unasked, and quietly; a damaged journal is still a fault. */
    XmiOverlayOptions how = {access, options->rebase,
                             options->tree.salvage && !options->tree.is_quiet};
    input->overlay = xmi_overlay_open(input->tree, input->changes_path, how, &error);
    bool is_missing = input->overlay && !xmi_overlay_exists(input->overlay);
    if (is_missing && options->cow_path) {
        g_message("%s: there is no such changes folder", options->cow_path);
        return false;
    }
    if (is_missing)
        g_message("note: there is no %s, so nothing is changed", input->changes_path);
    return input->overlay || xmi_terminal_fail(input->changes_path, error);
}

bool xmi_input_open(XmiInput *input, const XmiOptions *options, XmiAccess access)
{
    return xmi_input_open_archive(input, options) && xmi_input_open_changes(input, options, access);
}

void xmi_input_close(XmiInput *input)
{
    g_clear_pointer(&input->overlay, xmi_overlay_free);
    g_clear_pointer(&input->tree, xmi_tree_free);
    g_clear_pointer(&input->changes_path, g_free);
}

char *xmi_input_subject(const XmiOptions *options, const XmiNode *node)
{
    g_autofree char *path = xmi_node_path(node);
    return xmi_node_parent(node) ? g_strdup_printf("%s: %s", options->input, path)
                                 : g_strdup(options->input);
}

static bool is_nested(const XmiNode *node)
{
    while (node->role != XMI_ROLE_ARCHIVE)
        node = node->home;
    return node->home && node->home->role != XMI_ROLE_CONTROL;
}

/* One that has its records is damaged within them, which opening the archive did not show. */
bool xmi_input_expects_loss(const XmiTree *tree, const XmiNode *file)
{
    return xmi_node_role(file) != XMI_ROLE_ENTRY &&
           (!xmi_node_body(file) || tree->options.salvage || is_nested(xmi_node_origin(file)));
}

GPtrArray *xmi_input_children(XmiTree *tree, XmiNode *folder, GError **error)
{
    const XmiListing *listing = xmi_tree_list(tree, folder, error);
    if (!listing)
        return NULL;
    GPtrArray *nodes = g_ptr_array_sized_new((guint)xmi_listing_count(listing));
    XMI_FOREACH_NODE (node, listing)
        g_ptr_array_add(nodes, node);
    return nodes;
}
