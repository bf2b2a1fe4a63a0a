/* The files of a folder as the members of a library. In a package, subfolders are members too. */
#include "pack/aliases.h"
#include "pack/create/parts.h"
#include "pack/directory_builder.h"
#include "pack/manifest/module.h"
#include "tree/names.h"

typedef struct {
    const XmiCreating *creating;
    const XmiCreateFolder *folder;
    XmiDirectoryBuilder *directory;
    char *dsname;
    GHashTable *shared; /* by file, the content of those that another may share */
    GHashTable *names;  /* that the archives of a package have got */
} Library;

static XmiMemberName name_of(const Library *self, const XmiItem *item)
{
    GBytes *kept = item->line && !item->is_renamed ? item->line->name : NULL;
    return (XmiMemberName){.file_name = item->name,
                           .kept = kept ? g_bytes_get_data(kept, NULL) : NULL,
                           .page = self->folder->page};
}

/* The entry of a load module's alias has that module's size, entry point and addresses. */
static bool fits_member(const XmiItem *alias, const XmiItem *member)
{
    const XmiManifestLine *now = member->content;
    return !now || g_strcmp0(now->digest, member->line->digest) == 0 ||
           (now->ttr_count == 0 && alias->line->ttr_count == 0);
}

static void add_alias(Library *self, const XmiItem *item)
{
    const XmiScan *scan = self->folder->scan;
    XmiMember own = {0};
    bool is_kept = xmi_scan_is_kept_alias(scan, item);
    GError *failure = NULL;
    if (is_kept && !fits_member(item, xmi_scan_follow(scan, item->line->alias)) &&
        !xmi_alias_fail_misfit(item->target, &failure))
        xmi_report_error(self->creating->report, item->path, &failure);
    if (is_kept)
        xmi_create_user_data(self->creating, self->folder, item, NULL, &own);
    else if (!item->is_link)
        xmi_report(self->creating->report, XMI_REMARK_NOTE, item->path, 0,
                   "holds just the name %s, as Git writes a link, and is packed as an alias",
                   item->target);
    xmi_directory_builder_add_alias(self->directory, name_of(self, item), item->target,
                                    is_kept ? &own : NULL);
}

static XmiContent *plan_module(const Library *self, const XmiItem *item, XmiPlannedFile *planned)
{
    const XmiManifestLine *line = xmi_create_records_line(item);
    GError *failure = NULL;
    XmiContent *module = NULL;
    if (!item->content && (line->digest || line->alias))
        xmi_fail(&failure, XMI_ERROR_UNSUPPORTED,
                 "is a load module that was changed, so its directory entry no longer fits; link "
                 "it on the mainframe, and extract it from there with -o manifest");
    else if (!planned->import.is_unedited ||
             (self->folder->dcb->recfm ^ self->folder->scan->manifest->head->dcb.recfm) &
                 XMI_RECFM_KIND)
        xmi_fail(&failure, XMI_ERROR_UNSUPPORTED,
                 "is a load module, which runs only with the view and the recfm that it had");
    else
        module = xmi_manifest_plan_module(self->creating->plan, line, &planned->content,
                                          self->folder->dcb, &failure);
    if (failure)
        xmi_report_error(self->creating->report, item->path, &failure);
    return module;
}

static void add_file(Library *self, XmiItem *item)
{
    const XmiManifestLine *records = xmi_create_records_line(item);
    bool is_as_listed = item->is_listed && item->content == item->line;
    const char *group = !is_as_listed      ? NULL
                        : item->line->same ? item->line->same
                                           : item->line->file;
    XmiContent *content = group && !item->inside ? g_hash_table_lookup(self->shared, group) : NULL;
    XmiPlannedFile *planned =
        content ? NULL : xmi_create_holder(self->creating, self->folder, item);
    if (planned)
        content = records && records->ttr_count > 0
                      ? plan_module(self, item, planned)
                      : xmi_create_content(self->creating, item, planned);
    if (group && planned)
        g_hash_table_insert(self->shared, (char *)group, content);
    if (item->line && item->line->alias)
        xmi_report(self->creating->report, XMI_REMARK_NOTE, item->path, 0,
                   "was an alias of %s, and is now a member of its own", item->line->alias);
    XmiPlannedMember *member = xmi_directory_builder_add(self->directory, name_of(self, item));
    member->content = content;
    member->entry.is_alias = is_as_listed && item->line->is_orphan;
    xmi_create_user_data(self->creating, self->folder, item, planned, &member->entry);
}

/* A.B.C is member C, or B if that name is taken. */
static char *choose_member_name(Library *self, const char *name)
{
    g_auto(GStrv) parts = g_strsplit(name, ".", -1);
    guint index = g_strv_length(parts) - 1;
    for (;; index--) {
        char *upper = xmi_name_from_file(parts[index], false);
        bool is_taken = g_hash_table_contains(self->names, upper) ||
                        (parts[1] && g_hash_table_contains(self->folder->scan->by_name, upper));
        if (!is_taken || index == 0) {
            g_hash_table_add(self->names, upper);
            return upper;
        }
        g_free(upper);
    }
}

static void add_archive(Library *self, XmiItem *item)
{
    const XmiCreating *creating = self->creating;
    const char *member_name = choose_member_name(self, item->name);
    XmiCreateSource source = {.path = item->path, .qualifier = self->dsname};
    if (xmi_item_is_folder(item)) {
        source.manifest = item->line ? item->line->inside : NULL;
    } else {
        source.scan = self->folder->scan;
        source.item = item;
    }
    XmiItem archive = {.path = item->path, .name = item->name, .status.st_mode = S_IFDIR};
    XmiPlannedFile *planned = xmi_create_archive_file(creating, self->folder, &archive,
                                                      creating->nest(creating, &source), NULL);
    XmiPlannedMember *member = xmi_directory_builder_add(
        self->directory,
        (XmiMemberName){.file_name = item->name, .stem = member_name, .page = self->folder->page});
    member->content = &planned->content;
    xmi_create_user_data(creating, self->folder, &archive, planned, &member->entry);
}

/* The converter of the CBT tape puts what is in EXEC.xmi into a folder beside it. */
static bool is_unpacked_copy(const XmiScan *scan, const XmiItem *item)
{
    g_autofree char *archive = g_strconcat(item->name, ".xmi", NULL);
    return xmi_item_is_folder(item) && scan->manifest && scan->manifest->head->is_foreign &&
           g_hash_table_contains(scan->by_name, archive);
}

static void add_item(Library *self, XmiItem *item)
{
    const XmiScan *scan = self->folder->scan;
    bool is_of_data_sets = scan->manifest && scan->manifest->kind == XMI_MANIFEST_ARCHIVE;
    if (!is_of_data_sets && is_unpacked_copy(scan, item))
        item->skipped = "the XMI file of its name is packed instead, without any edits made here";
    if (item->holder || xmi_create_leave_out(self->creating, item))
        return;
    if (item->is_inside)
        xmi_create_check_stray(self->creating, item);
    else if (is_of_data_sets || (self->folder->is_package && xmi_item_is_folder(item)))
        add_archive(self, item);
    else if (xmi_item_is_folder(item))
        xmi_report(self->creating->report, XMI_REMARK_PROBLEM, item->path, 0,
                   "is a folder, which a PDS cannot hold; to pack that folder, give it as SOURCE");
    else if (item->target)
        add_alias(self, item);
    else
        add_file(self, item);
}

void xmi_create_members(const XmiCreating *creating, const XmiCreateFolder *folder,
                        XmiPlannedDataSet *data_set)
{
    const XmiScan *scan = folder->scan;
    g_autofree char *dsname =
        xmi_name_decode_value(folder->page, xmi_span_of_bytes(data_set->name));
    g_autoptr(GHashTable) shared = g_hash_table_new(g_str_hash, g_str_equal);
    g_autoptr(GHashTable) names = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Library self = {
        creating, folder, xmi_directory_builder_new(data_set, creating->report, scan->path),
        dsname,   shared, names};
    /* A member goes before those that share its data. */
    for (int shares = 0; shares <= 1; shares++) {
        for (guint i = 0; i < scan->items->len; i++) {
            XmiItem *item = scan->items->pdata[i];
            if ((item->line && item->line->same) == shares)
                add_item(&self, item);
        }
    }
    xmi_directory_builder_finish(self.directory);
}
