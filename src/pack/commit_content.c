/* A file's records: copied from the archive, made from its bytes, or a nested archive repacked. */
#include "pack/commit_parts.h"
#include "pack/planned_file.h"
#include "tree/content.h"

typedef struct {
    XmiPlannedFile planned;
    XmiTree *tree;
    const XmiNode *file;
    XmiPlan *nested; /* if the file is an archive to be packed again */
} PlannedNode;

static XmiSource *open_node(XmiPlannedFile *planned, GError **error)
{
    const PlannedNode *self = (PlannedNode *)planned;
    return xmi_content_source(self->tree, self->file, error);
}

static XmiSource *open_repacked(XmiPlannedFile *planned, GError **error)
{
    return xmi_planned_file_open_plan(planned, ((PlannedNode *)planned)->nested, error);
}

static void clear_node(XmiContent *content)
{
    xmi_plan_free(((PlannedNode *)content)->nested);
}

static bool can_be_copied(const XmiNode *file, const XmiDcb *dcb)
{
    const XmiBody *body = xmi_node_is_edited(file) ? NULL : xmi_node_body(file);
    if (!body || body->layout->is_ascii)
        return false;
    if (xmi_node_is_module(file))
        return xmi_node_is_at_home(file) ||
               (xmi_node_holds_members(xmi_node_parent(file)) &&
                xmi_dcb_accepts(dcb, &body->layout->dcb) &&
                (!body->layout->is_pdse ||
                 xmi_node_origin(xmi_node_parent(file)) == xmi_node_origin(file)->home));
    return xmi_dcb_holds_records_of(dcb, &body->layout->dcb);
}

/* Entries that shared their data still do; a member and its copy do not. */
static XmiContent *copy_of(XmiPacking *self, const XmiNode *file)
{
    const XmiBody *body = xmi_node_body(file);
    bool is_first = g_hash_table_add(self->copied, (void *)xmi_node_origin(file));
    XmiContent *content = is_first ? g_hash_table_lookup(self->copies, body) : NULL;
    if (!content) {
        content = xmi_plan_add_content(self->plan, sizeof *content);
        const XmiCodepage *page = self->tree->options.text.page;
        content->body = body;
        content->is_ascii = page && !page->is_ebcdic && !xmi_node_data_set(file)->is_message;
        g_hash_table_insert(self->copies, (void *)body, content);
    }
    return content;
}

static bool choose_form(const XmiPacking *self, const XmiNode *file, XmiImport *import,
                        GError **error)
{
    if (xmi_node_is_module(file))
        return xmi_fail(
            error, XMI_ERROR_UNSUPPORTED,
            "is a load module, which cannot be written once it has been changed, or moved "
            "to a data set of another kind; link it again on the mainframe");
    if (!xmi_content_form(self->tree, file, &import->form, error))
        return false;
    import->original = xmi_content_body(file, import->form.view, NULL);
    if (import->form.view == XMI_VIEW_BINARY && xmi_dcb_is_undefined(&import->dcb) &&
        !import->original)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "a binary file, such as a load module, cannot be added to a data set of "
                        "recfm U: its blocks and its directory entry are unknown");
    if (xmi_node_has_own_content(file))
        import->form.view =
            file->change->form.view; /* the planned file says when that turns out binary */
    else
        import->form.is_stated = true;
    if (import->form.page == xmi_codepage_latin1()) {
        import->form.page = xmi_tree_name_page(self->tree);
        import->original = NULL;
    }
    return true;
}

XmiContent *xmi_pack_content(XmiPacking *self, const XmiNode *file, const XmiDcb *dcb)
{
    XmiPlan *nested = g_hash_table_lookup(self->nested, file);
    if (!nested && can_be_copied(file, dcb))
        return copy_of(self, file);
    g_autofree char *path = xmi_node_path(file);
    GError *failure = NULL;
    PlannedNode *planned = xmi_planned_file_add(self->plan, sizeof *planned, self->report, path);
    XmiImport *import = &planned->planned.import;
    planned->planned.content.clear = clear_node;
    planned->planned.open = nested ? open_repacked : open_node;
    planned->tree = self->tree;
    planned->file = file;
    planned->nested = nested;
    *import = (XmiImport){.form = {.view = XMI_VIEW_BINARY,
                                   .page = xmi_tree_name_page(self->tree),
                                   .is_stated = true},
                          .dcb = *dcb,
                          .encoding = self->tree->options.encoding,
                          .original = xmi_node_body(file)};
    if (!nested && !choose_form(self, file, import, &failure)) {
        xmi_report_error(self->report, path, &failure);
        planned->planned.open = xmi_planned_file_open_nothing;
    }
    return &planned->planned.content;
}

bool xmi_pack_is_repacked(const XmiContent *content)
{
    return !content->body && ((const PlannedNode *)content)->nested;
}
