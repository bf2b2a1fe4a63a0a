#include "tree/pack_member.h"

#include "format/load.h"
#include "io/fd.h"
#include "io/file.h"
#include "tree/content.h"
#include "tree/names.h"
#include "tree/roster.h"
#include "tree/stats.h"
#include "tree/supply.h"

typedef struct {
    XmiSupply supply;
    XmiTree *tree;
    const XmiNode *file;
    XmiPlan *nested; /* if the file is an archive to be packed again */
} NodeSupply;

static size_t rank_of(const XmiNode *node, const XmiNode *folder)
{
    const XmiNode *origin = xmi_node_origin(node);
    return origin && origin->home == folder ? (size_t)(origin - folder->listing->originals)
                                            : SIZE_MAX;
}

static int compare_nodes(const void *one, const void *other, void *folder)
{
    const XmiNode *a = *(XmiNode *const *)one;
    const XmiNode *b = *(XmiNode *const *)other;
    if (rank_of(a, folder) != rank_of(b, folder))
        return rank_of(a, folder) < rank_of(b, folder) ? -1 : 1;
    return strcmp(xmi_node_name(a), xmi_node_name(b));
}

static bool is_litter(const XmiNode *node)
{
    return !xmi_node_is_at_home(node) && xmi_name_is_litter(xmi_node_name(node));
}

static bool is_written(const XmiTree *tree, const XmiNode *node)
{
    while (node && node != tree->root && !is_litter(node))
        node = xmi_node_parent(node);
    return node == tree->root;
}

/* NAME.d is written as part of NAME, which must still be what it was made from. */
static void check_inside(XmiPacking *self, const XmiNode *inside, const char *path)
{
    const XmiNode *holder = inside->home;
    if ((!is_written(self->tree, holder) || xmi_node_has_own_content(holder)) &&
        xmi_pack_has_changes(inside))
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "has changes, but %s itself was changed or deleted too; to keep that change, "
                   "remove this folder",
                   holder->name);
}

GPtrArray *xmi_pack_select(XmiPacking *self, XmiNode *folder)
{
    GPtrArray *nodes = g_ptr_array_new();
    const XmiListing *listing = xmi_tree_list(self->tree, folder, NULL);
    for (XmiNode *node = xmi_listing_after(listing, 0); node;
         node = xmi_listing_after(listing, node->cookie)) {
        g_autofree char *path =
            is_litter(node) || node->role == XMI_ROLE_ARCHIVE ? xmi_node_path(node) : NULL;
        if (node->role == XMI_ROLE_ARCHIVE)
            check_inside(self, node, path);
        else if (is_litter(node))
            xmi_report(self->report, XMI_REMARK_NOTE, path, 0,
                       "skipped: a dot file, or an editor's litter");
        else if (node->role != XMI_ROLE_SAME_ARCHIVE)
            g_ptr_array_add(nodes, node);
    }
    g_ptr_array_sort_with_data(nodes, compare_nodes, folder);
    return nodes;
}

static XmiSource *open_node(XmiSupply *supply, GError **error)
{
    const NodeSupply *self = (NodeSupply *)supply;
    return xmi_content_source(self->tree, self->file, error);
}

static XmiSource *open_repacked(XmiSupply *supply, GError **error)
{
    XmiPlan *plan = ((NodeSupply *)supply)->nested;
    g_auto(XmiFd) fd = xmi_fd_temporary(error);
    if (fd < 0)
        return NULL;
    g_autoptr(XmiSink) sink = xmi_sink_new(fd, false);
    if (!xmi_plan_write(plan, sink, error) || !xmi_sink_flush(sink, error))
        return NULL;
    g_autoptr(XmiSource) written = xmi_file_adopt(g_steal_fd(&fd), error);
    if (!written || (supply->report->problem_count == 0 && !xmi_plan_verify(plan, written, error)))
        return NULL;
    return g_steal_pointer(&written);
}

static void clear_supply(XmiContent *content)
{
    xmi_plan_free(((NodeSupply *)content)->nested);
}

static XmiPlan *plan_inside(XmiPacking *self, const XmiNode *file)
{
    XmiNode *inside =
        file->role == XMI_ROLE_NEW || xmi_node_has_own_content(file) ? NULL : file->inside;
    if (!inside || inside->role != XMI_ROLE_ARCHIVE || !xmi_node_parent(inside) ||
        !xmi_pack_has_changes(inside))
        return NULL;
    g_autoptr(XmiPlan) plan = xmi_pack_nested(self->tree, inside, self->report);
    return plan && !xmi_plan_keeps_all(plan) ? g_steal_pointer(&plan) : NULL;
}

static bool is_module(const XmiNode *file)
{
    const XmiMember *member = xmi_node_member(file);
    return member && xmi_load_is_module(member, &xmi_node_data_set(file)->layout);
}

static bool can_be_copied(const XmiNode *file, const XmiDcb *dcb)
{
    const XmiBody *body = xmi_node_has_own_content(file) ? NULL : xmi_node_body(file);
    if (!body || body->layout->is_ascii)
        return false;
    if (is_module(file))
        return xmi_node_is_at_home(file) ||
               (xmi_node_holds_members(xmi_node_parent(file)) &&
                xmi_dcb_accepts(dcb, &body->layout->dcb) &&
                (!body->layout->is_pdse || xmi_node_parent(file) == file->home));
    return xmi_dcb_holds_records_of(dcb, &body->layout->dcb);
}

static XmiContent *copy_of(XmiPacking *self, const XmiBody *body)
{
    XmiContent *content = g_hash_table_lookup(self->copies, body);
    if (!content) {
        content = xmi_plan_add_content(self->plan, sizeof *content);
        content->body = body;
        g_hash_table_insert(self->copies, (void *)body, content);
    }
    return content;
}

static bool choose_form(const XmiPacking *self, const XmiNode *file, XmiImport *import,
                        GError **error)
{
    if (is_module(file))
        return xmi_fail(
            error, XMI_ERROR_UNSUPPORTED,
            "is a load module, which cannot be written once it has been changed, or moved "
            "to a data set of another kind; link it again on the mainframe");
    if (!xmi_content_form(self->tree, file, &import->form, error))
        return false;
    if (import->form.view == XMI_VIEW_BINARY && xmi_dcb_is_undefined(&import->dcb) &&
        !import->original)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "a binary file, such as a load module, cannot be added to a data set of "
                        "recfm U: its blocks and its directory entry are unknown");
    if (xmi_node_has_own_content(file))
        import->form.view =
            file->change->form.view; /* the supply says when that turns out binary */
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
    XmiPlan *nested = plan_inside(self, file);
    if (!nested && can_be_copied(file, dcb))
        return copy_of(self, xmi_node_body(file));
    g_autofree char *path = xmi_node_path(file);
    GError *failure = NULL;
    NodeSupply *supply = xmi_supply_add(self->plan, sizeof *supply, self->report, path);
    XmiImport *import = &supply->supply.import;
    if (file->change && file->change->is_being_written)
        xmi_report(self->report, XMI_REMARK_NOTE, path, 0,
                   "is open for writing, or was when its mount ended, so it may be incomplete");
    supply->supply.content.clear = clear_supply;
    supply->supply.open = nested ? open_repacked : open_node;
    supply->tree = self->tree;
    supply->file = file;
    supply->nested = nested;
    *import = (XmiImport){.form = {.view = XMI_VIEW_BINARY,
                                   .page = xmi_tree_name_page(self->tree),
                                   .is_stated = true},
                          .dcb = *dcb,
                          .encoding = self->tree->options.encoding,
                          .original = xmi_node_body(file)};
    if (!nested && !choose_form(self, file, import, &failure)) {
        xmi_report_error(self->report, path, &failure);
        supply->supply.open = xmi_supply_open_nothing;
    }
    return &supply->supply.content;
}

static XmiRosterName roster_name(const XmiPacking *self, const XmiNode *node)
{
    const XmiMember *member = xmi_node_member(node);
    bool is_kept = member && g_str_equal(xmi_node_name(node), xmi_node_origin(node)->name);
    return (XmiRosterName){xmi_node_name(node), is_kept ? member->name : NULL,
                           node->change ? node->change->name_page : xmi_tree_name_page(self->tree),
                           node->change && node->change->has_suffix};
}

static void plan_member(XmiPacking *self, XmiRoster *roster, const XmiNode *file, const XmiDcb *dcb)
{
    XmiContent *content = xmi_pack_content(self, file, dcb);
    XmiPlannedMember *planned = xmi_roster_add(roster, roster_name(self, file));
    const XmiMember *original = xmi_node_member(file);
    bool is_repacked = !content->body && ((NodeSupply *)content)->nested;
    XmiIspfStats stats;
    planned->content = content;
    if (original && (content->body || original->ttr_count == 0)) {
        planned->entry.is_alias = original->is_alias && content->body;
        planned->entry.user_data = original->user_data;
        planned->entry.user_size = original->user_size;
        planned->entry.ttr_count = original->ttr_count;
    }
    /* Statistics that are as they were keep their bytes, unused ones included. */
    if (!xmi_stats_of(self->tree, file, &stats) ||
        (!is_repacked && xmi_stats_are_stored(&stats, original)))
        return;
    xmi_supply_set_stats(self->plan, &planned->entry, &stats);
    if (is_repacked)
        xmi_supply_count_into((XmiSupply *)content, &planned->entry, false);
}

/* A link keeps its text when its member is renamed, as on a disk; the alias follows the member. */
static void plan_alias(XmiPacking *self, XmiRoster *roster, const XmiNode *link)
{
    const XmiNode *folder = xmi_node_parent(link);
    const char *target = xmi_node_target(link);
    const XmiMember *original = xmi_node_member(link);
    while (g_str_has_prefix(target, "./"))
        target += strlen("./");
    if (original && !xmi_listing_find(folder->listing, target)) {
        const XmiNode *member = &link->home->listing->originals[original->primary];
        if (xmi_node_parent(member) == folder)
            target = xmi_node_name(member);
    }
    xmi_roster_add_alias(roster, roster_name(self, link), target, original);
}

void xmi_pack_members(XmiPacking *self, XmiNode *folder, XmiPlannedDataSet *data_set)
{
    g_autofree char *path = xmi_node_path(folder);
    g_autoptr(GPtrArray) nodes = xmi_pack_select(self, folder);
    XmiRoster *roster = xmi_roster_new(data_set, self->report, path);
    for (guint i = 0; i < nodes->len; i++) {
        const XmiNode *node = nodes->pdata[i];
        if (xmi_node_type(node) == S_IFDIR)
            xmi_report(self->report, XMI_REMARK_PROBLEM,
                       xmi_roster_path(roster, xmi_node_name(node)), 0,
                       "is a folder, which a PDS cannot hold");
        else if (xmi_node_type(node) == S_IFLNK)
            plan_alias(self, roster, node);
        else
            plan_member(self, roster, node, &data_set->dcb);
    }
    xmi_roster_finish(roster);
}
