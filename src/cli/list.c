#include <inttypes.h>
#include <unistd.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "cli/selection.h"
#include "cli/terminal.h"
#include "tree/content.h"
#include "tree/eviction.h"
#include "tree/inside.h"
#include "tree/ispf_attributes.h"
#include "tree/xattrs.h"

enum {
    NAME_WIDTH = 8,
    WIDEST_NAME = 14, /* with a suffix; a row of statistics then has 80 columns */
    COUNT_WIDTH = 6
};

typedef struct {
    const char *title, *attribute;
    int width; /* negative: to the left */
} Column;

static const Column stats_columns[] = {{"VV.MM", "ispf.version", -5},
                                       {"Created", "ispf.created", -10},
                                       {"Changed", "ispf.modified", -19},
                                       {"Size", "ispf.lines", COUNT_WIDTH},
                                       {"Init", "ispf.initial_lines", COUNT_WIDTH},
                                       {"Mod", "ispf.modified_lines", COUNT_WIDTH},
                                       {"ID", "ispf.user", -8},
                                       {0}};

static const Column load_columns[] = {{"Size", "load.size", 8},
                                      {"TTR", "xmi.ttr", -6},
                                      {"AC", "load.ac", 2},
                                      {"AM", "load.amode", 3},
                                      {"RM", "load.rmode", 3},
                                      {"Attributes", "load.attributes", -14},
                                      {0}};

typedef struct {
    const XmiOptions *options;
    XmiTree *tree;
    const XmiSelection *selection;
    bool is_narrow;      /* for a terminal. Scripts read the wide form, so that never changes. */
    GHashTable *remarks; /* that have been made */
} Lister;

static void print(const Lister *self, const GString *line)
{
    if (self->is_narrow)
        xmi_terminal_print_wrapped(line->str);
    else
        xmi_terminal_print("%s", line->str);
}

static void append_cell(const Lister *self, GString *line, const Column *column, const char *text)
{
    if (self->is_narrow)
        g_string_append_printf(line, " %*s", column->width - (column->width == COUNT_WIDTH), text);
    else
        g_string_append_printf(line, "  %*s", column->width, text);
}

static char *value_of(const GArray *attributes, const char *name)
{
    const XmiAttribute *attribute = xmi_attributes_find(attributes, name);
    return xmi_span_to_text(attribute ? xmi_span_of_bytes(attribute->value) : (XmiSpan){0});
}

static bool is_changed(const Lister *self, const XmiNode *node)
{
    XmiIspfStats stats;
    return xmi_node_is_edited(node) || (node->change && xmi_stats_of(self->tree, node, &stats) &&
                                        !xmi_stats_are_stored(&stats, xmi_node_member(node)));
}

/* Beside the wide form it goes to standard error, for the first file that it is true of. */
static void append_remark(const Lister *self, const XmiNode *node, GString *line)
{
    g_autofree char *remark = xmi_inside_remark(&self->tree->options, node);
    if (remark && self->is_narrow) {
        g_string_append_printf(line, "  (%s)", remark);
    } else if (remark && g_hash_table_add(self->remarks, g_strdup(remark))) {
        g_autofree char *path = xmi_node_path(node);
        g_message("note: %s is %s", path, remark);
    }
}

static void append_marks(const Lister *self, const XmiNode *node, GString *line)
{
    const XmiNode *origin = xmi_node_origin(node);
    if (xmi_node_type(node) == S_IFREG && !xmi_content_check(node, NULL))
        g_string_append(line, "  (unreadable)");
    append_remark(self, node, line);
    if (!origin)
        g_string_append(line, "  (added)");
    else if (!xmi_node_is_at_home(node))
        g_string_append_printf(line, "  (%s from %s)",
                               is_changed(self, node) ? "changed, and moved" : "moved",
                               origin->name);
    else if (is_changed(self, node))
        g_string_append(line, "  (changed)");
}

static GString *start_row(const Lister *self, const char *name)
{
    glong room = self->is_narrow && self->options->tree.suffixes ? WIDEST_NAME : NAME_WIDTH;
    GString *line = g_string_new("  ");
    g_string_append(line, name);
    for (glong width = g_utf8_strlen(name, -1); width < room; width++)
        g_string_append_c(line, ' ');
    return line;
}

static void print_member(const Lister *self, XmiNode *node, const Column *columns)
{
    g_autoptr(GString) line = start_row(self, xmi_node_name(node));
    g_autoptr(GArray) attributes = xmi_attributes_stated(self->tree, node);
    if (xmi_node_type(node) == S_IFLNK)
        g_string_append_printf(line, "%salias of %s", self->is_narrow ? " " : "  ",
                               xmi_node_target(node));
    for (; xmi_node_type(node) == S_IFREG && columns->title; columns++) {
        g_autofree char *value = value_of(attributes, columns->attribute);
        if (g_str_equal(columns->attribute, "ispf.modified"))
            g_strdelimit(value, "T", ' ');
        append_cell(self, line, columns, value);
    }
    if (self->is_narrow)
        g_string_truncate(line, strlen(g_strchomp(line->str)));
    append_marks(self, node, line);
    print(self, line);
}

static void print_titles(const Lister *self, const Column *columns)
{
    g_autoptr(GString) line = start_row(self, "Name");
    for (; columns->title; columns++)
        append_cell(self, line, columns, columns->title);
    print(self, line);
}

static bool is_member(const XmiNode *node)
{
    return xmi_node_holds_members(xmi_node_parent(node)) && xmi_node_type(node) != S_IFDIR &&
           xmi_node_role(node) != XMI_ROLE_SAME_ARCHIVE;
}

static void append_shape(const Lister *self, XmiNode *node, GString *line)
{
    static const char *const shown[][2] = {
        {"", "xmi.dsorg"}, {"", "xmi.recfm"}, {"LRECL ", "xmi.lrecl"}, {"BLKSIZE ", "xmi.blksize"}};
    g_autoptr(GArray) attributes = xmi_attributes_stated(self->tree, node);
    for (size_t i = 0; i < G_N_ELEMENTS(shown); i++) {
        g_autofree char *value = value_of(attributes, shown[i][1]);
        if (*value)
            g_string_append_printf(line, "  %s%s", shown[i][0], value);
    }
    const XmiDataSet *data_set = xmi_node_data_set(node);
    if (data_set && data_set->is_partial)
        g_string_append(line, "  (partial: on more than one volume)");
    if (data_set && data_set->opaque_because)
        g_string_append_printf(line, "  (binary: %s)", data_set->opaque_because);
}

static void print_line(const Lister *self, XmiNode *node)
{
    g_autofree char *path = xmi_node_path(node);
    g_autoptr(GString) line = g_string_new(path);
    bool is_data_set = xmi_node_holds_data_sets(xmi_node_parent(node));
    uint64_t count, changed;
    if (xmi_node_type(node) == S_IFLNK)
        g_string_append_printf(line, " -> %s", xmi_node_target(node));
    else if (is_data_set)
        append_shape(self, node, line);
    if (xmi_node_type(node) == S_IFREG && node->role != XMI_ROLE_INFO &&
        (is_data_set ? xmi_content_count(self->tree, node, &count, &changed, NULL)
                     : xmi_content_size(self->tree, node, &count, NULL)))
        g_string_append_printf(line, "  %" PRIu64 " %s%s", count, is_data_set ? "record" : "byte",
                               count == 1 ? "" : "s");
    append_marks(self, node, line);
    print(self, line);
}

static const XmiListing *original_listing(const XmiNode *folder)
{
    const XmiNode *origin = xmi_node_origin(folder);
    return origin && origin->listing ? origin->listing : folder->listing;
}

/* One that an editor has replaced lives on in its successor. */
static void print_deleted(const Lister *self, const XmiNode *folder)
{
    const XmiListing *listing = original_listing(folder);
    for (size_t i = 0; i < listing->original_count; i++) {
        const XmiNode *node = &listing->originals[i];
        const XmiNode *successor = xmi_listing_find(folder->listing, node->name);
        if (xmi_node_parent(node) || (successor && xmi_node_origin(successor) == node))
            continue;
        g_autofree char *path = xmi_node_path(folder);
        g_autoptr(GString) line = start_row(self, node->name);
        if (!xmi_node_holds_members(folder))
            g_string_printf(line, "%s%s%s", xmi_node_parent(folder) ? path : "",
                            xmi_node_parent(folder) ? "/" : "", node->name);
        print(self, g_string_append(line, "  (deleted)"));
    }
}

static const Column *columns_for(const XmiNode *folder)
{
    const XmiListing *listing = original_listing(folder);
    for (size_t i = 0; i < listing->original_count; i++)
        if (xmi_node_is_module(&listing->originals[i]))
            return load_columns;
    return stats_columns;
}

/* A folder that cannot be read is a failure only if a PATH names it. */
static bool list_folder(const Lister *self, XmiNode *folder)
{
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, folder);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) nodes = xmi_selection_children(self->selection, folder, &error);
    bool is_listed = true;
    if (!nodes) {
        g_autofree char *subject = xmi_input_subject(self->options, folder);
        xmi_terminal_fail(subject, error);
        return self->options->paths->len == 0 || !xmi_selection_names(self->selection, folder);
    }
    const Column *columns = columns_for(folder);
    if (xmi_node_holds_members(folder)) {
        print_line(self, folder);
        print_titles(self, columns);
    } else if (!xmi_node_origin(folder)) {
        print_line(self, folder);
    }
    for (guint i = 0; i < nodes->len; i++) {
        if (is_member(nodes->pdata[i]))
            print_member(self, nodes->pdata[i], columns);
        else if (xmi_node_type(nodes->pdata[i]) != S_IFDIR)
            print_line(self, nodes->pdata[i]);
    }
    if (xmi_selection_covers(self->selection, folder))
        print_deleted(self, folder);
    for (guint i = 0; i < nodes->len; i++)
        if (xmi_node_type(nodes->pdata[i]) == S_IFDIR)
            is_listed &= list_folder(self, nodes->pdata[i]);
    return is_listed;
}

bool xmi_mode_list(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GHashTable) remarks = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_auto(XmiSelection) selection = {0};
    return xmi_input_open(&input, options, XMI_ACCESS_READ) &&
           xmi_selection_init(&selection, options, input.tree) &&
           list_folder(&(Lister){options, input.tree, &selection, isatty(STDOUT_FILENO), remarks},
                       input.tree->root) &&
           !selection.has_failed;
}
