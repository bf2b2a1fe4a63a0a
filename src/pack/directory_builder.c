#include "pack/directory_builder.h"

#include "pack/aliases.h"
#include "tree/names.h"

typedef struct {
    uint64_t member_name; /* first, for the hash table */
    guint index;
    bool is_kept, has_own_data, has_suffix;
    const XmiCodepage *page;
    char *file_name, *target;
} Row;

struct XmiDirectoryBuilder {
    XmiPlannedDataSet *data_set;
    XmiReport *report;
    char *folder_path, *path;
    GPtrArray *rows;
    GHashTable *by_member_name, *by_file_name;
};

static void free_row(void *element)
{
    Row *row = element;
    g_free(row->file_name);
    g_free(row->target);
    g_free(row);
}

/* g_int64_hash() uses only half of the number, and names often share a half. */
static guint hash_row(const void *row)
{
    return (guint)xmi_digest_of(xmi_span(row, XMI_MEMBER_NAME_SIZE));
}

XmiDirectoryBuilder *xmi_directory_builder_new(XmiPlannedDataSet *data_set, XmiReport *report,
                                               const char *folder_path)
{
    XmiDirectoryBuilder *self = g_new(XmiDirectoryBuilder, 1);
    *self = (XmiDirectoryBuilder){data_set,
                                  report,
                                  g_strdup(folder_path),
                                  NULL,
                                  g_ptr_array_new_with_free_func(free_row),
                                  g_hash_table_new(hash_row, g_int64_equal),
                                  g_hash_table_new(g_str_hash, g_str_equal)};
    return self;
}

const char *xmi_directory_builder_path(XmiDirectoryBuilder *self, const char *file_name)
{
    g_free(self->path);
    return self->path = g_build_filename(self->folder_path, file_name, NULL);
}

static XmiPlannedMember *member_of(const XmiDirectoryBuilder *self, const Row *row)
{
    return &g_array_index(self->data_set->members, XmiPlannedMember, row->index);
}

/* An archive may have had one name twice; it can keep that. */
static void claim_name(XmiDirectoryBuilder *self, Row *row, const XmiCodepage *page)
{
    const Row *rival = g_hash_table_lookup(self->by_member_name, row);
    if (rival && !(rival->is_kept && row->is_kept)) {
        g_autofree char *name =
            xmi_name_decode(page, xmi_member_name(&member_of(self, row)->entry));
        xmi_report(self->report, XMI_REMARK_PROBLEM,
                   xmi_directory_builder_path(self, row->file_name), 0,
                   "its member name, %s, collides with that of %s", name, rival->file_name);
    }
    if (!rival)
        g_hash_table_add(self->by_member_name, row);
}

XmiPlannedMember *xmi_directory_builder_add(XmiDirectoryBuilder *self, XmiMemberName name)
{
    XmiPlannedMember member = {0};
    GError *failure = NULL;
    Row *row = g_new0(Row, 1);
    if (name.kept)
        memcpy(member.entry.name, name.kept, sizeof member.entry.name);
    else
        xmi_name_encode_member(name.page, name.stem ? name.stem : name.file_name, member.entry.name,
                               &failure);
    memcpy(&row->member_name, member.entry.name, sizeof row->member_name);
    row->index = self->data_set->members->len;
    row->is_kept = name.kept != NULL;
    row->has_suffix = name.has_suffix;
    row->page = name.page;
    row->file_name = g_strdup(name.file_name);
    g_array_append_val(self->data_set->members, member);
    g_ptr_array_add(self->rows, row);
    g_hash_table_insert(self->by_file_name, row->file_name, row);
    if (failure)
        xmi_report_error(self->report, xmi_directory_builder_path(self, name.file_name), &failure);
    else
        claim_name(self, row, name.page);
    return member_of(self, row);
}

void xmi_directory_builder_add_alias(XmiDirectoryBuilder *self, XmiMemberName name,
                                     const char *target, const XmiMember *original)
{
    XmiMember *entry = &xmi_directory_builder_add(self, name)->entry;
    Row *row = self->rows->pdata[self->rows->len - 1];
    row->target = g_strdup(target);
    row->has_own_data = original != NULL;
    entry->is_alias = true;
    if (original) {
        entry->user_data = original->user_data;
        entry->user_size = original->user_size;
        entry->ttr_count = original->ttr_count;
    }
}

/* A link that was made under the option `suffixes` names its member with one. */
static const Row *find_target(const XmiDirectoryBuilder *self, const Row *link)
{
    const Row *row = g_hash_table_lookup(self->by_file_name, link->target);
    Row wanted = {0};
    if (!row && link->has_suffix &&
        xmi_name_encode_member(link->page, link->target, (uint8_t *)&wanted.member_name, NULL))
        row = g_hash_table_lookup(self->by_member_name, &wanted);
    return row;
}

static void resolve_alias(XmiDirectoryBuilder *self, const Row *row)
{
    const Row *target = row;
    for (size_t i = 0; target && target->target && i < XMI_MAX_LINKS; i++)
        target = find_target(self, target);
    if (!target || target->target) {
        xmi_report(self->report, XMI_REMARK_PROBLEM,
                   xmi_directory_builder_path(self, row->file_name), 0,
                   "is an alias of %s, which is not a member of this data set", row->target);
        return;
    }
    XmiPlannedMember *alias = member_of(self, row);
    const XmiPlannedMember *member = member_of(self, target);
    alias->content = member->content;
    if (!row->has_own_data && member->entry.ttr_count > 0) {
        xmi_report(self->report, XMI_REMARK_PROBLEM,
                   xmi_directory_builder_path(self, row->file_name), 0, XMI_NEW_ALIAS_OF_MODULE);
    } else if (!row->has_own_data) {
        alias->entry.user_data = member->entry.user_data;
        alias->entry.user_size = member->entry.user_size;
    }
}

void xmi_directory_builder_finish(XmiDirectoryBuilder *self)
{
    GArray *members = self->data_set->members;
    guint kept = 0;
    for (guint i = 0; i < self->rows->len; i++)
        if (((const Row *)self->rows->pdata[i])->target)
            resolve_alias(self, self->rows->pdata[i]);
    for (guint i = 0; i < members->len; i++)
        if (g_array_index(members, XmiPlannedMember, i).content)
            g_array_index(members, XmiPlannedMember, kept++) =
                g_array_index(members, XmiPlannedMember, i);
    g_array_set_size(members, kept);
    g_hash_table_unref(self->by_member_name);
    g_hash_table_unref(self->by_file_name);
    g_ptr_array_unref(self->rows);
    g_free(self->folder_path);
    g_free(self->path);
    g_free(self);
}
