#include "pack/create.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>

#include "io/fd.h"
#include "io/file.h"
#include "pack/adapt.h"
#include "pack/directory_builder.h"
#include "pack/planned_file.h"
#include "pack/xattrs.h"
#include "tree/ispf_attributes.h"
#include "tree/names.h"
#include "tree/populate.h"

enum {
    SMALL_FILE = 256 * 1024,
    MESSAGE_LRECL = 255,
    MESSAGE_BLKSIZE = 3120,
    ZONE_STEP = 15 * 60,
    WIDEST_ZONE_GAP = 26 * 60 * 60
};

typedef struct {
    const XmiCreateOptions *options;
    const XmiTreeOptions *tree_options;
    const XmiCodepage *page;
    XmiReport *report;
    XmiPlan *plan;
    struct stat output;
} Creating;

static XmiSource *open_file(XmiPlannedFile *planned, GError **error)
{
    struct stat status;
    g_auto(XmiFd) fd = open(planned->path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (fd < 0 || fstat(fd, &status) != 0) {
        xmi_refuse(error, errno);
        return NULL;
    }
    if (!S_ISREG(status.st_mode) || status.st_size == 0 || status.st_size > SMALL_FILE)
        return xmi_file_adopt(g_steal_fd(&fd), error);
    size_t size = (size_t)status.st_size;
    void *data = g_malloc(size);
    g_autoptr(GBytes) bytes = g_bytes_new_take(data, size);
    errno = EIO;
    if (xmi_fd_read(fd, 0, data, size) != (ssize_t)size) {
        xmi_refuse(error, errno);
        return NULL;
    }
    return xmi_source_new_bytes(bytes);
}

/* An option wins over an attribute. */
static XmiPlannedFile *plan_file(Creating *self, const char *path, GHashTable *attributes,
                                 const XmiDcb *dcb)
{
    XmiPlannedFile *planned = xmi_planned_file_add(self->plan, sizeof *planned, self->report, path);
    XmiForm form = {.view = XMI_VIEW_AUTO, .page = self->page};
    GError *failure = NULL;
    const char *records = xmi_extracted_get(attributes, "xmi.records");
    const char *not_signs = xmi_extracted_get(attributes, "xmi.not_signs");
    planned->open = open_file;
    planned->extracted_records = records ? g_ascii_strtoull(records, NULL, 10) : 0;
    if (!xmi_extracted_form(attributes, &form, &failure))
        xmi_report_error(self->report, path, &failure);
    if (self->tree_options->view != XMI_VIEW_AUTO)
        form.view = self->tree_options->view;
    if (self->tree_options->text.page)
        form.page = self->tree_options->text.page;
    planned->import =
        (XmiImport){.form = form, .dcb = *dcb, .encoding = self->tree_options->encoding};
    if (not_signs)
        planned->import.not_signs = g_string_chunk_insert(self->plan->store, not_signs);
    return planned;
}

static XmiCivilTime time_of(const Creating *self, const struct stat *status)
{
    bool is_reproducible = self->options->is_reproducible;
    return xmi_civil_from_unix(is_reproducible ? MIN(status->st_mtime, self->options->epoch)
                                               : status->st_mtime,
                               is_reproducible);
}

/* The file may have been extracted in another time zone. */
static bool was_edited(const XmiIspfStats *stats, const struct stat *status)
{
    int64_t gap = status->st_mtime - xmi_civil_to_unix(stats->modified);
    return gap % ZONE_STEP != 0 || ABS(gap) > WIDEST_ZONE_GAP;
}

static void set_user_data(Creating *self, XmiMember *entry, XmiPlannedFile *planned,
                          GHashTable *attributes, const struct stat *status)
{
    uint8_t user_data[XMI_MAX_USER_DATA];
    size_t size = xmi_extracted_user_data(attributes, user_data);
    XmiIspfStats stats = xmi_stats_new(time_of(self, status), self->plan->from_user);
    bool has_stats = xmi_ispf_decode(xmi_span(user_data, size), &stats);
    GError *failure = NULL;
    if (!xmi_extracted_stats(attributes, self->page, &stats, &has_stats, &failure))
        xmi_report_error(self->report, planned->path, &failure);
    if (!has_stats && xmi_extracted_get(attributes, "xmi.ttr")) {
        entry->user_size = (uint8_t)size;
        entry->user_data = (uint8_t *)g_string_chunk_insert_len(self->plan->store,
                                                                (char *)user_data, (gssize)size);
        return;
    }
    bool is_edited = xmi_extracted_get(attributes, "ispf.modified") && was_edited(&stats, status);
    bool needs_count = is_edited || !xmi_extracted_get(attributes, "ispf.lines");
    if (is_edited) {
        stats.modified = time_of(self, status);
        xmi_stats_note_edit(&stats, self->plan->from_user);
    }
    if (needs_count && status->st_size > XMI_ISPF_MAX_SHORT_COUNT &&
        xmi_planned_file_is_long(planned))
        stats.lines = XMI_ISPF_MAX_SHORT_COUNT + 1; /* makes room for the true count */
    xmi_planned_file_set_stats(self->plan, entry, &stats);
    if (needs_count)
        xmi_planned_file_count_into(planned, entry,
                                    !xmi_extracted_get(attributes, "ispf.initial_lines"));
}

/* The name in the same folder that a link leads to; NULL if it leads elsewhere. */
static char *sibling_of(const char *folder, const char *path)
{
    g_autofree char *target = g_file_read_link(path, NULL);
    g_autofree char *real_folder = realpath(folder, NULL);
    if (!target || !real_folder)
        return NULL;
    g_autofree char *whole =
        g_path_is_absolute(target) ? g_strdup(target) : g_build_filename(real_folder, target, NULL);
    g_autofree char *parent = g_path_get_dirname(whole);
    g_autofree char *real_parent = realpath(parent, NULL);
    return g_strcmp0(real_parent, real_folder) == 0 ? g_path_get_basename(whole) : NULL;
}

static const char *reason_to_skip(const Creating *self, const char *name, const char *path,
                                  const struct stat *status)
{
    g_autofree char *holder = g_str_has_suffix(name, XMI_INSIDE_SUFFIX)
                                  ? g_strndup(path, strlen(path) - strlen(XMI_INSIDE_SUFFIX))
                                  : NULL;
    if (xmi_name_is_ignored(name))
        return XMI_IGNORED_REASON;
    if (holder && !S_ISREG(status->st_mode) && g_file_test(holder, G_FILE_TEST_IS_REGULAR))
        return "what is inside a nested archive, which is packed as it is";
    if (status->st_ino == self->output.st_ino && status->st_dev == self->output.st_dev)
        return "the file that is being written";
    return NULL;
}

static void add_member(Creating *self, XmiDirectoryBuilder *directory, const XmiDcb *dcb,
                       const char *folder, const char *name)
{
    g_autofree char *path = g_strdup(xmi_directory_builder_path(directory, name));
    struct stat status;
    if (lstat(path, &status) != 0) {
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0, "%s", g_strerror(errno));
        return;
    }
    const char *reason = reason_to_skip(self, name, path, &status);
    g_autoptr(GHashTable) attributes = reason ? NULL : xmi_extracted_read(path);
    g_autofree char *target = S_ISLNK(status.st_mode) ? sibling_of(folder, path) : NULL;
    XmiMember odd;
    XmiMemberName member_name = {.file_name = name, .page = self->page};
    if (!target && xmi_extracted_name(attributes, name, self->page, &odd))
        member_name.kept = odd.name;
    if (reason) {
        xmi_report(self->report, XMI_REMARK_NOTE, path, 0, "skipped: %s", reason);
    } else if (target) {
        xmi_directory_builder_add_alias(directory, member_name, target, NULL);
    } else if (S_ISLNK(status.st_mode) && stat(path, &status) != 0) {
        xmi_report(self->report, XMI_REMARK_PROBLEM, path, 0, "is a link that leads nowhere");
    } else if (!S_ISREG(status.st_mode)) {
        xmi_report(
            self->report, XMI_REMARK_PROBLEM, path, 0, "%s",
            S_ISDIR(status.st_mode)
                ? "is a folder, which a PDS cannot hold; to pack that folder, give it as SOURCE"
                : "is not a regular file");
    } else {
        XmiPlannedFile *planned = plan_file(self, path, attributes, dcb);
        XmiPlannedMember *member = xmi_directory_builder_add(directory, member_name);
        member->content = &planned->content;
        set_user_data(self, &member->entry, planned, attributes, &status);
    }
}

static bool add_members(Creating *self, XmiPlannedDataSet *data_set, const char *folder,
                        GError **error)
{
    g_auto(XmiFd) fd = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd < 0)
        return xmi_refuse(error, errno);
    g_autoptr(GPtrArray) names = xmi_fd_list(fd, error);
    if (!names)
        return false;
    XmiDirectoryBuilder *directory = xmi_directory_builder_new(data_set, self->report, folder);
    for (guint i = 0; i < names->len; i++)
        add_member(self, directory, &data_set->dcb, folder, names->pdata[i]);
    xmi_directory_builder_finish(directory);
    return true;
}

/* An extracted size that suits no longer, or that no new data set may have, gives way to a default.
 */
static bool choose_dcb(const Creating *self, GHashTable *attributes, XmiDcb *dcb, GError **error)
{
    const XmiDcb *given = &self->options->dcb;
    if (!xmi_extracted_dcb(attributes, dcb, error))
        return false;
    if (given->recfm && (given->recfm & XMI_RECFM_KIND) != (dcb->recfm & XMI_RECFM_KIND))
        *dcb = (XmiDcb){0};
    dcb->recfm = given->recfm ? given->recfm : dcb->recfm;
    dcb->lrecl = given->lrecl ? given->lrecl : dcb->lrecl;
    XmiDcb trial = *dcb;
    if (given->blksize || !xmi_dcb_complete(&trial, NULL))
        dcb->blksize = given->blksize;
    return xmi_dcb_complete(dcb, error);
}

static void choose_name(Creating *self, XmiPlannedDataSet *data_set, const char *source,
                        GHashTable *attributes)
{
    const char *extracted = xmi_extracted_get(attributes, "xmi.dsname");
    g_autofree char *whole = g_canonicalize_filename(source, NULL);
    g_autofree char *file_name = g_path_get_basename(whole);
    g_autoptr(GError) failure = NULL;
    if (!self->options->dsname && extracted && !xmi_extracted_get(attributes, "xmi.ttr"))
        data_set->name = xmi_name_encode_data_set(self->page, extracted, NULL);
    if (!data_set->name)
        data_set->name = xmi_name_encode_data_set(
            self->page, self->options->dsname ? self->options->dsname : file_name, &failure);
    if (failure)
        xmi_report(self->report, XMI_REMARK_PROBLEM, source, 0,
                   "%s; give another with -o dsname=", failure->message);
}

static bool add_data_set(Creating *self, const char *source, GError **error)
{
    struct stat status;
    if (stat(source, &status) != 0)
        return xmi_refuse(error, errno);
    if (status.st_ino == self->output.st_ino && status.st_dev == self->output.st_dev)
        return xmi_fail(error, XMI_ERROR_INVALID, "is also the file to be written");
    g_autoptr(GHashTable) attributes = xmi_extracted_read(source);
    XmiPlannedDataSet *data_set = xmi_plan_add_data_set(self->plan, S_ISDIR(status.st_mode));
    if (!choose_dcb(self, attributes, &data_set->dcb, error))
        return false;
    if (data_set->members && xmi_dcb_capacity(&data_set->dcb) > XMI_MAX_UNLOADED_BLOCK)
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "lrecl %u is over %d, the most that a PDS can be sent with",
                        data_set->dcb.lrecl, XMI_MAX_UNLOADED_BLOCK);
    choose_name(self, data_set, source, attributes);
    data_set->is_pdse = g_strcmp0(xmi_extracted_get(attributes, "xmi.dsntype"), "LIBRARY") == 0;
    if (data_set->members)
        return add_members(self, data_set, source, error);
    data_set->content = &plan_file(self, source, attributes, &data_set->dcb)->content;
    return true;
}

static void add_message(Creating *self, const char *path)
{
    XmiPlannedDataSet *message = xmi_plan_add_data_set(self->plan, false);
    message->is_message = true;
    message->dcb = (XmiDcb){XMI_RECFM_V | XMI_RECFM_BLOCKED, MESSAGE_LRECL, MESSAGE_BLKSIZE};
    XmiPlannedFile *planned = plan_file(self, path, NULL, &message->dcb);
    planned->import.form.view = XMI_VIEW_TEXT;
    planned->import.form.page = xmi_codepage_or_1047(planned->import.form.page);
    message->content = &planned->content;
}

bool xmi_create_parse_address(const char *address, char **node, char **user)
{
    g_autofree char *upper = g_ascii_strup(address, -1);
    if (!g_regex_match_simple("\\A[A-Z0-9@#$]{1,8}\\.[A-Z0-9@#$]{1,8}\\z", upper, G_REGEX_RAW, 0))
        return false;
    *node = g_strndup(upper, strcspn(upper, "."));
    *user = g_strdup(strchr(upper, '.') + 1);
    return true;
}

static void set_address(const Creating *self, const char *address, const char **node,
                        const char **user)
{
    g_autofree char *given_node = NULL;
    g_autofree char *given_user = NULL;
    if (!address || !xmi_create_parse_address(address, &given_node, &given_user)) {
        given_node = g_strdup(XMI_NOBODY);
        given_user = self->options->is_reproducible ? g_strdup(XMI_NOBODY) : xmi_name_of_user();
    }
    *node = g_string_chunk_insert(self->plan->store, given_node);
    *user = g_string_chunk_insert(self->plan->store, given_user);
}

XmiPlan *xmi_create(const char *source, const XmiCreateOptions *options,
                    const XmiTreeOptions *tree_options, XmiReport *report, GError **error)
{
    g_autoptr(XmiPlan) plan = xmi_plan_new(NULL);
    Creating self = {.options = options,
                     .tree_options = tree_options,
                     .page = xmi_text_default_page(&tree_options->text),
                     .report = report,
                     .plan = plan};
    if (options->output)
        stat(options->output, &self.output);
    plan->time = options->is_reproducible ? options->epoch : g_get_real_time() / G_USEC_PER_SEC;
    set_address(&self, options->from, &plan->from_node, &plan->from_user);
    set_address(&self, options->to, &plan->to_node, &plan->to_user);
    if (options->message)
        add_message(&self, options->message);
    if (!add_data_set(&self, source, error))
        return NULL;
    xmi_plan_settle(plan);
    xmi_pack_adapt(plan, tree_options->target, options->dcb.blksize > 0, report);
    return g_steal_pointer(&plan);
}
