#include <inttypes.h>

#include "cli/copies.h"
#include "cli/input.h"
#include "cli/insides.h"
#include "cli/modes.h"
#include "cli/selection.h"
#include "cli/terminal.h"
#include "tree/content.h"
#include "tree/eviction.h"

enum {
    STEP = 1 << 20
};

typedef struct {
    const XmiOptions *options;
    XmiTree *tree;
    const GPtrArray *left_out; /* see cli/insides.h */
    uint8_t *buffer;
    bool is_line_open;
    bool has_failed, has_stopped;
} Cat;

/* As in --extract, what is lost to known damage fails only where it was asked for by name. */
static void report(Cat *self, const XmiNode *node, const GError *failure, bool is_expected)
{
    g_autofree char *subject = xmi_input_subject(self->options, node);
    xmi_terminal_fail(subject, failure);
    self->has_failed |= !is_expected;
}

static bool put_content(Cat *self, const XmiNode *file, GError **error)
{
    for (uint64_t offset = 0; !self->has_stopped; offset += STEP) {
        ssize_t size = xmi_tree_read(self->tree, file, offset, self->buffer, STEP, error);
        if (size <= 0)
            return size == 0;
        self->has_stopped = !xmi_terminal_put(xmi_span(self->buffer, (size_t)size));
        self->is_line_open = self->buffer[size - 1] != '\n';
        if (size < STEP)
            break;
    }
    return true;
}

static bool pay_for_copy(Cat *self, const XmiNode *file, GError **error)
{
    self->has_stopped = !xmi_copies_charge(file, error);
    return !self->has_stopped;
}

static void put_title(Cat *self, const XmiNode *node, const char *remark)
{
    g_autofree char *path = xmi_node_path(node);
    if (self->is_line_open)
        xmi_terminal_put(xmi_span_of_text("\n"));
    self->is_line_open = false;
    xmi_terminal_print("==> %s <== %s", path, remark);
}

/* The digest makes a change to a binary file show in a diff. */
static bool put_binary_title(Cat *self, const XmiNode *file, GError **error)
{
    g_autoptr(XmiSource) source = xmi_content_source(self->tree, file, error);
    g_autofree char *digest = source ? xmi_source_fingerprint(source, error) : NULL;
    if (!digest)
        return false;
    g_autofree char *remark =
        g_strdup_printf("(binary, %" PRIu64 " bytes, %.8s)", source->size, digest);
    put_title(self, file, remark);
    return true;
}

static bool put_titled_file(Cat *self, const XmiNode *file, GError **error)
{
    XmiForm form = {.view = XMI_VIEW_TEXT};
    if ((xmi_copies_is_repeat(file) && !pay_for_copy(self, file, error)) ||
        (file->role != XMI_ROLE_INFO && !xmi_content_form(self->tree, file, &form, error)))
        return false;
    if (form.view != XMI_VIEW_TEXT && !form.is_stated)
        return put_binary_title(self, file, error);
    put_title(self, file, "");
    return put_content(self, file, error);
}

static void put_titled(Cat *self, XmiNode *node)
{
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, node);
    g_autoptr(GError) failure = NULL;
    if (xmi_node_type(node) == S_IFLNK) {
        g_autofree char *remark = g_strdup_printf("(link to %s)", xmi_node_target(node));
        put_title(self, node, remark);
    } else if (xmi_node_type(node) == S_IFDIR) {
        const XmiListing *listing = xmi_tree_list(self->tree, node, &failure);
        if (!listing)
            report(self, node, failure, node->role == XMI_ROLE_ARCHIVE);
        XMI_FOREACH_NODE (child, listing)
            if (!self->has_stopped)
                put_titled(self, child);
    } else if (!xmi_content_check(node, &failure)) {
        report(self, node, failure, xmi_input_expects_loss(self->tree, node));
    } else if (!put_titled_file(self, node, &failure)) {
        report(self, node, failure, false);
    }
}

static bool put_named(Cat *self, XmiNode *named, GError **error)
{
    XmiNode *node = xmi_path_follow(self->tree, named);
    if (!node)
        return xmi_fail(error, XMI_ERROR_INVALID, "is a link to %s, which is not in the archive",
                        xmi_node_target(named));
    xmi_insides_mention(self->options, self->left_out, node);
    if (xmi_node_type(node) == S_IFREG)
        return ((node == named && !xmi_copies_is_repeat(node)) ||
                pay_for_copy(self, node, error)) &&
               put_content(self, node, error);
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, node);
    if (!xmi_tree_list(self->tree, node, error))
        return false;
    put_titled(self, node);
    return true;
}

static void on_match(XmiNode *node, void *context)
{
    Cat *self = context;
    g_autoptr(GError) failure = NULL;
    if (!self->has_stopped && !put_named(self, node, &failure))
        report(self, node, failure, false);
}

bool xmi_mode_cat(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    if (!xmi_input_open(&input, options, XMI_ACCESS_READ))
        return false;
    g_autofree uint8_t *buffer = g_malloc(STEP);
    g_autoptr(GPtrArray) left_out = xmi_insides_left_out(input.tree, NULL);
    Cat self = {.options = options, .tree = input.tree, .left_out = left_out, .buffer = buffer};
    if (options->paths->len == 0)
        on_match(input.tree->root, &self);
    for (guint i = 0; i < options->paths->len; i++) {
        const char *path = options->paths->pdata[i];
        size_t count = xmi_selection_visit(options, input.tree, path, on_match, &self);
        self.has_failed |= count == 0;
        if (count > 1 && !strpbrk(path, "*?["))
            g_message("note: %zu files are named '%s'; --list shows their paths", count, path);
    }
    return !self.has_failed;
}
