#include "pack/commit.h"

#include "pack/adapt.h"
#include "pack/commit_parts.h"
#include "tree/content.h"
#include "tree/names.h"
#include "tree/populate.h"

bool xmi_pack_is_possible(const XmiArchive *archive, GError **error)
{
    if (archive->root)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is %s%s, which xmifs cannot write; use --extract with -o cow to get the "
                        "changed files, and --create to pack them",
                        archive->format->title,
                        archive->format == &xmi_format_terse ? " of a PC, without records" : "");
    if (archive->damage_count > 0)
        return xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                        "is damaged, so it cannot be written again faithfully; use --extract with "
                        "-o cow,salvage, and then --create");
    return true;
}

/* A CMS name need not be a valid one for a data set, nor be unique, so it is checked as new. */
static bool is_named_as_origin(const XmiNode *node)
{
    const XmiNode *origin = xmi_node_origin(node);
    return origin && !xmi_node_member(node) && xmi_node_data_set(node) &&
           !xmi_node_data_set(node)->layout.is_cms &&
           g_str_equal(xmi_node_name(node), origin->name);
}

static GBytes *encode_name(const XmiPacking *self, const XmiNode *node, GError **error)
{
    g_autofree char *name = xmi_node_stem(node);
    return xmi_name_encode_data_set(
        node->change ? node->change->name_page : xmi_tree_name_page(self->tree), name, error);
}

/* A data set that is copied with its control records keeps the name in them, or the lack of one. */
static GBytes *new_name(XmiPacking *self, const XmiNode *node, const XmiDataSet *origin,
                        const char *path)
{
    GError *failure = NULL;
    if (!origin || !is_named_as_origin(node)) {
        GBytes *name = encode_name(self, node, &failure);
        if (failure)
            xmi_report_error(self->report, path, &failure);
        return name;
    }
    if (origin->is_transmitted)
        return NULL;
    GBytes *name = origin->name ? g_bytes_ref(origin->name) : encode_name(self, node, NULL);
    if (!name)
        xmi_report(self->report, XMI_REMARK_NOTE, path, 0,
                   "is no data set name, so RECEIVE will need one; or rename it under -o cow");
    return name;
}

/* `names` tells for each name in use whether a data set has been newly given it. */
static void name_data_set(XmiPacking *self, const XmiNode *node, XmiPlannedDataSet *data_set,
                          GHashTable *names)
{
    g_autofree char *path = xmi_node_path(node);
    bool is_kept = data_set->origin && is_named_as_origin(node);
    void *is_new;
    data_set->is_message =
        is_kept ? data_set->origin->is_message
                : !data_set->members && g_str_equal(xmi_node_name(node), XMI_MESSAGE_NAME);
    if (data_set->is_message)
        return;
    data_set->name = new_name(self, node, data_set->origin, path);
    GBytes *name = is_kept && !data_set->name ? data_set->origin->name : data_set->name;
    if (name && g_hash_table_lookup_extended(names, name, NULL, &is_new) && (is_new || !is_kept))
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "its data set name collides with another's");
    if (name)
        g_hash_table_insert(names, name, GINT_TO_POINTER(!is_kept));
}

/* New data sets join the last transmission that has any, or else start one of their own. */
static unsigned transmission_of(const XmiArchive *archive, const XmiNode *node, const XmiNode *root)
{
    const XmiNode *origin = xmi_node_origin(node);
    if (origin && origin->home == xmi_node_origin(root))
        return origin->data_set->transmission;
    if (archive->data_sets->len == 0)
        return archive->transmissions->len;
    return ((const XmiDataSet *)archive->data_sets->pdata[archive->data_sets->len - 1])
        ->transmission;
}

static void note_new(const XmiPacking *self, const char *path, const XmiDcb *dcb)
{
    char recfm[XMI_RECFM_NAME_SIZE];
    xmi_report(self->report, XMI_REMARK_NOTE, path, 0,
               "is written as a new data set, %s %u; z/OS receives only one from a transmission",
               xmi_recfm_name(dcb->recfm, recfm), dcb->lrecl);
}

static XmiPlan *plan_archive(XmiTree *tree, XmiNode *root, XmiReport *report, GError **error);

/* A changed archive is planned before the file that holds it. */
static void plan_nested(XmiPacking *self, const XmiNode *file)
{
    XmiNode *inside = g_hash_table_lookup(self->insides, file);
    if (!inside)
        return;
    const XmiArchive *archive = xmi_node_origin(inside)->listing->archive;
    g_autofree char *path = xmi_node_path(file);
    g_autoptr(XmiPlan) plan = NULL;
    GError *failure = NULL;
    if (archive && (archive->format != &xmi_format_netdata || archive->wrapper))
        xmi_fail(&failure, XMI_ERROR_UNSUPPORTED,
                 "has changes inside it, but xmifs cannot write %s",
                 (archive->wrapper ? archive->wrapper : archive->format)->title);
    else
        plan = plan_archive(self->tree, inside, self->report, &failure);
    if (failure)
        xmi_report_error(self->report, path, &failure);
    if (plan && !xmi_plan_keeps_all(plan))
        g_hash_table_insert(self->nested, (void *)file, g_steal_pointer(&plan));
}

static void plan_data_set(XmiPacking *self, XmiNode *node, const XmiNode *root, GHashTable *names)
{
    g_autofree char *path = xmi_node_path(node);
    g_autoptr(GHashTable) copies = self->copies = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) copied = self->copied = g_hash_table_new(NULL, NULL);
    GError *failure = NULL;
    XmiDcb dcb;
    if (xmi_node_type(node) == S_IFLNK)
        xmi_fail(&failure, XMI_ERROR_UNSUPPORTED, "is a link, but only a member can have an alias");
    if (failure || !xmi_content_dcb(node, &dcb, &failure)) {
        xmi_report_error(self->report, path, &failure);
        return;
    }
    XmiPlannedDataSet *data_set = xmi_plan_add_data_set(self->plan, xmi_node_type(node) == S_IFDIR);
    data_set->origin = xmi_node_member(node) ? NULL : xmi_node_data_set(node);
    data_set->transmission = transmission_of(self->plan->origin, node, root);
    data_set->dcb = dcb;
    data_set->is_pdse = data_set->origin && data_set->origin->layout.is_pdse;
    name_data_set(self, node, data_set, names);
    if (!data_set->origin && !data_set->is_message)
        note_new(self, path, &dcb);
    g_autoptr(GPtrArray) members = data_set->members ? xmi_pack_select(self, node) : NULL;
    for (guint i = 0; i < (members ? members->len : 1); i++)
        plan_nested(self, members ? members->pdata[i] : node);
    if (members)
        xmi_pack_members(self, node, members, data_set);
    else
        data_set->content = xmi_pack_content(self, node, &dcb);
    const char *obstacle = data_set->origin ? xmi_plan_obstacle(data_set->origin) : NULL;
    if (obstacle && !xmi_plan_keeps_data(data_set)) {
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0,
                   "cannot be written with changes, because %s", obstacle);
        data_set->members = data_set->members ? g_array_set_size(data_set->members, 0) : NULL;
    }
}

/* The folder that shows the CMS dump in this file of a tape, or NULL. A file that was deleted and
 * put back has a new one beside it. */
static XmiNode *folder_of_dump(const XmiNode *node, const XmiNode *root)
{
    const XmiNode *origin = xmi_node_is_edited(node) ? NULL : xmi_node_origin(node);
    if (!origin || origin->role != XMI_ROLE_SEQUENTIAL || origin->home != root || !origin->inside ||
        origin->data_set->body->format != &xmi_format_cms ||
        root->listing->archive->format != &xmi_format_tape)
        return NULL;
    XMI_FOREACH_NODE (folder, root->listing) {
        if (xmi_node_origin(folder) == origin->inside)
            return folder;
    }
    return xmi_node_parent(origin->inside) ? origin->inside : NULL;
}

/* The files in a tape's CMS dump take its place. */
static GPtrArray *select_data_sets(XmiPacking *self, XmiNode *root)
{
    g_autoptr(GPtrArray) nodes = xmi_pack_select(self, root);
    GPtrArray *chosen = g_ptr_array_new();
    for (guint i = 0; i < nodes->len; i++) {
        XmiNode *node = nodes->pdata[i];
        GError *failure = NULL;
        XmiNode *folder = folder_of_dump(node, root);
        if (!folder) {
            g_ptr_array_add(chosen, node);
            continue;
        }
        const XmiListing *dump =
            xmi_tree_list(self->tree, (XmiNode *)xmi_node_origin(folder), &failure);
        if (dump && xmi_pack_is_possible(dump->archive, &failure))
            g_ptr_array_extend_and_steal(chosen, xmi_pack_select(self, folder));
        else
            xmi_report_error(self->report, xmi_node_name(folder), &failure);
    }
    return chosen;
}

static XmiPlan *plan_archive(XmiTree *tree, XmiNode *root, XmiReport *report, GError **error)
{
    const XmiListing *listing = xmi_tree_list(tree, (XmiNode *)xmi_node_origin(root), error);
    if (!listing || !xmi_pack_is_possible(listing->archive, error))
        return NULL;
    g_autoptr(GHashTable) nested = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) insides = g_hash_table_new(NULL, NULL);
    XmiPacking self = {tree, report, xmi_plan_new(listing->archive), .insides = insides,
                       .nested = nested};
    g_autoptr(XmiPlan) plan = self.plan;
    g_autoptr(GHashTable) names = g_hash_table_new(g_bytes_hash, g_bytes_equal);
    g_autoptr(GPtrArray) nodes = select_data_sets(&self, root);
    plan->from_node = plan->from_user = plan->to_node = plan->to_user = XMI_NOBODY;
    plan->time = listing->archive->time;
    xmi_pack_pair_insides(&self, root);
    for (guint i = 0; i < nodes->len; i++)
        plan_data_set(&self, nodes->pdata[i], root, names);
    xmi_plan_settle(plan);
    if (nodes->len == 0 && report->problem_count == 0 && !xmi_plan_keeps_all(plan)) {
        xmi_fail(error, XMI_ERROR_UNSUPPORTED,
                 "every data set is deleted, so there is nothing to write");
        return NULL;
    }
    xmi_pack_adapt(plan, tree->options.target, false, report);
    return g_steal_pointer(&plan);
}

XmiPlan *xmi_pack(XmiTree *tree, XmiReport *report, GError **error)
{
    return plan_archive(tree, tree->root, report, error);
}
