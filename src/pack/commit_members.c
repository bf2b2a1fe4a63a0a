/* The directory of a library: each member's name, user data and aliases. */
#include "pack/aliases.h"
#include "pack/commit_parts.h"
#include "pack/directory_builder.h"
#include "pack/planned_file.h"
#include "tree/ispf_attributes.h"

static XmiMemberName member_name(const XmiPacking *self, const XmiNode *node)
{
    const XmiMember *member = xmi_node_member(node);
    bool is_kept = member && g_str_equal(xmi_node_name(node), xmi_node_origin(node)->name);
    return (XmiMemberName){xmi_node_name(node), is_kept ? member->name : NULL,
                           node->change ? node->change->name_page : xmi_tree_name_page(self->tree),
                           node->change && node->change->has_suffix, NULL};
}

static void plan_member(XmiPacking *self, XmiDirectoryBuilder *directory, const XmiNode *file,
                        const XmiDcb *dcb)
{
    XmiContent *content = xmi_pack_content(self, file, dcb);
    XmiPlannedMember *planned = xmi_directory_builder_add(directory, member_name(self, file));
    const XmiMember *original = xmi_node_member(file);
    bool is_repacked = xmi_pack_is_repacked(content);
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
    if (!content->body) /* also for a repacked archive, and an edit that an earlier release took */
        stats.flags &= (uint8_t)~XMI_ISPF_BY_SCLM;
    xmi_planned_file_set_stats(self->plan, &planned->entry, &stats);
    if (is_repacked)
        xmi_planned_file_count_into((XmiPlannedFile *)content, &planned->entry, false);
}

static void plan_alias(XmiPacking *self, XmiDirectoryBuilder *directory, const XmiNode *node,
                       XmiAlias alias)
{
    XmiMemberName name = member_name(self, node);
    GError *failure = NULL;
    if (xmi_node_type(node) == S_IFREG)
        name.kept = alias.original->member->name;
    if (alias.original && !xmi_alias_check(alias, xmi_node_parent(node), &failure))
        xmi_report_error(self->report, xmi_directory_builder_path(directory, name.file_name),
                         &failure);
    xmi_directory_builder_add_alias(directory, name, alias.target,
                                    alias.original ? alias.original->member : NULL);
}

void xmi_pack_members(XmiPacking *self, const XmiNode *folder, const GPtrArray *nodes,
                      XmiPlannedDataSet *data_set)
{
    g_autofree char *path = xmi_node_path(folder);
    XmiDirectoryBuilder *directory = xmi_directory_builder_new(data_set, self->report, path);
    g_autoptr(GHashTable) replaced = xmi_aliases_replaced(self->tree, folder);
    for (guint i = 0; i < nodes->len; i++) {
        const XmiNode *node = nodes->pdata[i];
        XmiAlias alias = xmi_alias_of(node, replaced);
        if (xmi_node_type(node) == S_IFDIR)
            xmi_report(self->report, XMI_REMARK_PROBLEM,
                       xmi_directory_builder_path(directory, xmi_node_name(node)), 0,
                       "is a folder, which a PDS cannot hold");
        else if (alias.target)
            plan_alias(self, directory, node, alias);
        else
            plan_member(self, directory, node, &data_set->dcb);
    }
    xmi_directory_builder_finish(directory);
}
