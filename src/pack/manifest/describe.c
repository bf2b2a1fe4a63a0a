#include "pack/manifest/describe.h"

#include "format/netdata/control_records.h"
#include "format/receiver/rules.h"
#include "io/parallel.h"
#include "pack/aliases.h"
#include "pack/brackets.h"
#include "pack/commit.h"
#include "pack/manifest/module.h"
#include "pack/manifest/original.h"
#include "pack/manifest/records.h"
#include "tree/content.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"
#include "tree/populate.h"

typedef struct {
    XmiTree *tree;
    GHashTable *names;
    XmiManifest *manifest;
    GPtrArray *nodes;     /* one for each line */
    GHashTable *replaced; /* see pack/aliases.h */
} Describing;

/* NULL if it was not extracted. */
static const char *name_of(const Describing *self, const XmiNode *node)
{
    return !node         ? NULL
           : self->names ? g_hash_table_lookup(self->names, node)
                         : xmi_node_name(node);
}

/* A CMS file, and a member that was sent by itself, are received as that again. */
static GBytes *descriptor_of(const XmiDataSet *data_set)
{
    const XmiHeader *first =
        data_set->is_transmitted && !data_set->library ? data_set->headers->pdata[0] : NULL;
    return first && (xmi_control_has(first, XMI_INMFFM) || xmi_control_has(first, XMI_INMMEMBR))
               ? g_bytes_ref(first->raw)
               : NULL;
}

/* The name that --commit would give it. Left to itself, --create takes a last qualifier in small
 * letters for a suffix. */
static void note_new_name(XmiManifestLine *line, const XmiNode *node)
{
    g_autofree char *stem = xmi_node_stem(node);
    line->is_message =
        xmi_node_type(node) == S_IFREG && g_str_equal(xmi_node_name(node), XMI_MESSAGE_NAME);
    if (!line->is_message && node->change && strpbrk(stem, G_CSET_a_2_z))
        line->dsname = xmi_name_encode_data_set(node->change->name_page, stem, NULL);
}

static void note_kept_name(XmiManifestLine *line, const XmiNode *origin)
{
    const XmiDataSet *data_set = origin->data_set;
    line->is_message = data_set->is_message;
    line->dsname = data_set->name ? g_bytes_ref(data_set->name) : NULL;
    /* In other formats it takes the name that it is shown with, if that can be one. */
    g_autofree char *stem = xmi_node_bare_name(origin);
    g_autoptr(GBytes) shown = xmi_name_encode_data_set(xmi_codepage_1047(), stem, NULL);
    line->is_unnamed =
        !data_set->name && !data_set->is_message && (data_set->is_transmitted || !shown);
}

static void note_data_set(XmiManifestLine *line, const XmiNode *node)
{
    const XmiDataSet *data_set = xmi_node_member(node) ? NULL : xmi_node_data_set(node);
    xmi_content_dcb(node, &line->dcb, NULL);
    if (data_set && xmi_node_is_at_home(node))
        note_kept_name(line, xmi_node_origin(node));
    else
        note_new_name(line, node);
    if (!data_set)
        return;
    line->is_pdse = data_set->library && xmi_rules_is_pdse(data_set);
    line->descriptor = descriptor_of(data_set);
    line->original = xmi_original_name(data_set, line->file);
}

/* Only names that are stated may stand twice. */
static void note_name(const Describing *self, XmiManifestLine *line, const XmiNode *node)
{
    const XmiMember *member = xmi_node_member(node);
    const GArray *members = xmi_node_data_set(node)->library->members;
    bool is_repeated = member < &g_array_index(members, XmiMember, members->len - 1) &&
                       memcmp(member[1].name, member->name, sizeof member->name) == 0;
    uint8_t name[XMI_MEMBER_NAME_SIZE];
    if (is_repeated ||
        !xmi_name_encode_member(self->manifest->head->form.page, line->file, name, NULL) ||
        memcmp(name, member->name, sizeof name) != 0)
        line->name = g_bytes_new(member->name, sizeof member->name);
}

/* Statistics are written as fields. The user data comes too only if it has more than they say. */
static void note_user_data(const Describing *self, XmiManifestLine *line, const XmiNode *node)
{
    const XmiCodepage *page = self->manifest->head->form.page;
    const XmiMember *member = xmi_node_member(node);
    XmiSpan user_data = member ? xmi_member_user_data(member) : (XmiSpan){0};
    uint8_t encoded[XMI_ISPF_EXTENDED_SIZE];
    XmiIspfStats stats, again = {0};
    if (xmi_stats_of(self->tree, node, &stats)) {
        for (size_t i = 0; xmi_stats_field(i); i++) {
            g_autofree char *value = xmi_stats_get(&stats, page, xmi_stats_field(i));
            xmi_manifest_line_set_stat(line, xmi_stats_field(i), value ? value : "");
        }
        xmi_manifest_line_apply_stats(line, page, &again);
        if (xmi_span_equal(user_data, xmi_span(encoded, xmi_ispf_encode(&again, encoded))))
            return;
    }
    if (user_data.size > 0)
        line->user_data = g_bytes_new(user_data.data, user_data.size);
}

static bool note_entry(const Describing *self, XmiManifestLine *line, const XmiNode *node,
                       bool is_at_home, GError **error)
{
    const XmiMember *member = xmi_node_member(node);
    if (member && is_at_home)
        note_name(self, line, node);
    if (member && member->ttr_count > 0 && member->body)
        return xmi_manifest_note_module(line, member, error);
    note_user_data(self, line, node);
    return true;
}

static bool note_alias(const Describing *self, XmiManifestLine *line, const XmiNode *node,
                       XmiAlias alias, GError **error)
{
    const XmiNode *folder = xmi_node_parent(node);
    const XmiNode *target = xmi_listing_find(folder->listing, alias.target);
    bool is_copy = xmi_node_type(node) == S_IFREG;
    XmiNode unchanged = is_copy ? xmi_node_unchanged(alias.original, node->view) : (XmiNode){0};
    if (!xmi_alias_check(alias, folder, error)) {
        g_prefix_error(error, "%s: ", line->file);
        return false;
    }
    if (!note_entry(self, line, is_copy ? &unchanged : node, is_copy || xmi_node_is_at_home(node),
                    error))
        return false;
    line->alias = g_strdup(name_of(self, target));
    line->is_orphan = !line->alias;
    /* Without its member, it has been extracted as a copy of that. */
    return line->alias || !target || xmi_node_type(target) != S_IFREG ||
           xmi_manifest_note_records(line, self->tree, target, error);
}

static bool note_member(const Describing *self, XmiManifestLine *line, const XmiNode *node,
                        GError **error)
{
    XmiAlias alias = xmi_alias_of(node, self->replaced);
    if (alias.target)
        return note_alias(self, line, node, alias, error);
    const XmiMember *member = xmi_node_member(node);
    const XmiNode *primary = member ? xmi_node_primary(xmi_node_origin(node)) : NULL;
    line->is_orphan = member && member->is_alias;
    line->same = primary != xmi_node_origin(node) ? g_strdup(name_of(self, primary)) : NULL;
    return note_entry(self, line, node, xmi_node_is_at_home(node), error) &&
           xmi_manifest_note_records(line, self->tree, node, error);
}

static char *digest_of(XmiTree *tree, const XmiNode *file, GError **error)
{
    XmiForm form = {.view = XMI_VIEW_BINARY};
    g_autoptr(XmiSource) source = xmi_content_source(tree, file, error);
    if (!source ||
        (xmi_node_role(file) != XMI_ROLE_ENTRY && !xmi_content_form(tree, file, &form, error)))
        return NULL;
    return xmi_manifest_digest(source, form.view, error);
}

/* If the user has replaced the holder in a mount, no digest says that this folder shows it. */
static bool note_holder(const Describing *self, XmiManifestLine *line, const XmiNode *holder,
                        GError **error)
{
    line->holder = g_strdup(name_of(self, holder) ? name_of(self, holder) : holder->name);
    return xmi_node_has_own_content(holder) ||
           (line->holder_digest = digest_of(self->tree, holder, error));
}

static bool describe_node(size_t index, void *context, GError **error)
{
    const Describing *self = context;
    const XmiNode *node = self->nodes->pdata[index];
    XmiManifestLine *line = self->manifest->lines->pdata[index];
    XmiManifestKind kind = self->manifest->kind;
    if (line->is_folder)
        return xmi_node_role(node) != XMI_ROLE_ARCHIVE ||
               note_holder(self, line, xmi_node_origin(node)->home, error);
    if (xmi_node_type(node) == S_IFLNK &&
        (kind != XMI_MANIFEST_LIBRARY || xmi_node_role(node) == XMI_ROLE_SAME_ARCHIVE)) {
        line->link = g_strdup(xmi_node_target(node));
        return true;
    }
    if (kind == XMI_MANIFEST_LIBRARY)
        return note_member(self, line, node, error);
    if (kind == XMI_MANIFEST_ARCHIVE) {
        note_data_set(line, node);
        return xmi_manifest_note_records(line, self->tree, node, error);
    }
    return xmi_node_has_own_content(node) || (line->digest = digest_of(self->tree, node, error));
}

static XmiManifest *start_manifest(XmiTree *tree, const XmiNode *folder)
{
    XmiManifest *manifest =
        xmi_manifest_new(xmi_node_holds_members(folder)     ? XMI_MANIFEST_LIBRARY
                         : xmi_node_holds_data_sets(folder) ? XMI_MANIFEST_ARCHIVE
                                                            : XMI_MANIFEST_FILES);
    const XmiArchive *archive = xmi_node_role(folder) == XMI_ROLE_ARCHIVE
                                    ? xmi_node_origin(folder)->listing->archive
                                    : NULL;
    if (archive)
        manifest->head->format =
            g_strdup((archive->wrapper ? archive->wrapper : archive->format)->name);
    if (manifest->kind == XMI_MANIFEST_LIBRARY)
        note_data_set(manifest->head, folder);
    if (manifest->kind != XMI_MANIFEST_FILES)
        manifest->head->form.page = xmi_tree_name_page(tree);
    return manifest;
}

static bool is_readable(XmiTree *tree, XmiNode *node)
{
    return xmi_node_type(node) == S_IFDIR ? xmi_tree_list(tree, node, NULL) != NULL
                                          : xmi_content_check(node, NULL);
}

/* --create finds for itself that these are no members: an editor's leftovers, and a NAME.d that the
 * user has copied with its NAME. */
static bool needs_no_line(XmiTree *tree, const XmiNode *node)
{
    return xmi_node_is_leftover(node) || (!xmi_node_origin(node) && xmi_pack_is_inside(tree, node));
}

XmiManifest *xmi_manifest_describe(XmiTree *tree, XmiNode *folder, GHashTable *names,
                                   GError **error)
{
    const XmiListing *listing = xmi_tree_list(tree, folder, error);
    if (!listing)
        return NULL;
    g_autoptr(XmiManifest) manifest = start_manifest(tree, folder);
    g_autoptr(GPtrArray) nodes = g_ptr_array_new();
    g_autoptr(GHashTable) replaced = xmi_aliases_replaced(tree, folder);
    Describing self = {tree, names, manifest, nodes, replaced};
    XMI_FOREACH_NODE (node, listing) {
        if (manifest->kind != XMI_MANIFEST_FILES && needs_no_line(tree, node))
            continue;
        if (!name_of(&self, node) || (!names && !is_readable(tree, node))) {
            manifest->head->is_partial |= xmi_node_role(node) != XMI_ROLE_ARCHIVE &&
                                          xmi_node_role(node) != XMI_ROLE_SAME_ARCHIVE;
            continue;
        }
        XmiManifestLine *line = xmi_manifest_line_new(name_of(&self, node));
        line->is_folder = xmi_node_type(node) == S_IFDIR;
        xmi_manifest_add(manifest, line);
        g_ptr_array_add(nodes, node);
        if (!names && line->is_folder &&
            !(line->inside = xmi_manifest_describe(tree, node, NULL, error)))
            return NULL;
    }
    if (!xmi_parallel_for(nodes->len, describe_node, &self, error))
        return NULL;
    manifest->head->has_037_brackets = xmi_brackets_are_037(tree, nodes);
    return g_steal_pointer(&manifest);
}
