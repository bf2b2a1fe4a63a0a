/* Finds out what SOURCE is, and plans its envelope. The rest is in pack/create/. */
#include "pack/create.h"

#include <errno.h>

#include "pack/adapt.h"
#include "pack/create/parts.h"
#include "pack/manifest/syntax.h"
#include "pack/xattrs.h"
#include "pack/zigi/repository.h"
#include "tree/names.h"

/* A folder's own manifest, or else what zigi says of it. False if that has wrong lines. */
static bool find_manifest(const XmiCreating *self, const char *folder, XmiManifest **manifest,
                          GError **error)
{
    size_t problems = self->report->problem_count;
    *manifest = xmi_manifest_load(folder, self->report);
    if (!*manifest && self->report->problem_count == problems)
        *manifest = xmi_zigi_load(folder, self->report);
    return self->report->problem_count == problems ||
           xmi_fail(error, XMI_ERROR_INVALID, "cannot be packed until the lines above are right");
}

/* A library has the same name whether it is packed alone or from the folder above. */
static bool is_renamed_library(const XmiCreateSource *source)
{
    g_autofree char *whole = g_canonicalize_filename(source->path, NULL);
    g_autofree char *parent = g_path_get_dirname(whole);
    g_autofree char *name = g_path_get_basename(whole);
    g_autoptr(XmiManifest) archive = xmi_manifest_load(parent, &(XmiReport){0});
    return xmi_create_is_renamed_library(archive, name, source->manifest);
}

/* A zigi repository of one data set needs no package around it. */
static bool plan_folder(const XmiCreating *self, XmiCreateSource source, GError **error)
{
    g_autoptr(XmiManifest) found = NULL;
    if (!source.manifest && !find_manifest(self, source.path, &found, error))
        return false;
    source.manifest = found ? found : source.manifest;
    if (source.manifest && source.manifest->kind == XMI_MANIFEST_ARCHIVE &&
        (!source.manifest->head->is_foreign || source.manifest->lines->len == 1))
        return xmi_create_data_sets(self, &source, error);
    source.is_renamed = found && is_renamed_library(&source);
    return xmi_create_data_set(self, &source, error) != NULL;
}

static bool plan_file(const XmiCreating *self, XmiCreateSource source, GError **error)
{
    g_autofree char *folder = g_path_get_dirname(source.path);
    g_autofree char *name = g_path_get_basename(source.path);
    g_autoptr(XmiManifest) manifest = NULL;
    if (!find_manifest(self, folder, &manifest, error))
        return false;
    g_autoptr(XmiScan) scan = xmi_scan_new(folder, manifest, name, self->report, error);
    source.scan = scan;
    source.item = scan->items->pdata[0];
    const char *target = source.item->target;
    g_autoptr(XmiScan) members =
        target ? xmi_scan_new(folder, manifest, target, self->report, error) : NULL;
    if (members && !((XmiItem *)members->items->pdata[0])->failure) {
        source.scan = members;
        source.item = members->items->pdata[0];
    }
    source.is_renamed = source.item->is_renamed;
    g_autoptr(XmiManifestLine) around =
        manifest ? NULL : xmi_extracted_read(folder, &source.item->status, self->report).line;
    source.around = around;
    return xmi_create_data_set(self, &source, error) != NULL;
}

static bool plan_source(const XmiCreating *self, XmiCreateSource source, GError **error)
{
    struct stat status;
    source.is_alone = true;
    if (source.item)
        return xmi_create_data_set(self, &source, error) != NULL;
    if (stat(source.path, &status) != 0)
        return xmi_refuse(error, errno);
    if (status.st_ino == self->output->st_ino && status.st_dev == self->output->st_dev)
        return xmi_fail(error, XMI_ERROR_INVALID, "is also the file to be written");
    return (S_ISDIR(status.st_mode) ? plan_folder : plan_file)(self, source, error);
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

static void set_address(const XmiCreating *self, const char *address, const char **node,
                        const char **user)
{
    g_autofree char *given_node = NULL;
    g_autofree char *given_user = NULL;
    if (!address || !xmi_create_parse_address(address, &given_node, &given_user)) {
        given_node = g_strdup(XMI_NOBODY);
        given_user = self->options.is_reproducible ? g_strdup(XMI_NOBODY) : xmi_name_of_user();
    }
    *node = g_string_chunk_insert(self->plan->store, given_node);
    *user = g_string_chunk_insert(self->plan->store, given_user);
}

/* A package has not the block size that was asked for its libraries. */
static bool has_blksize(const XmiPlan *plan, uint32_t blksize)
{
    for (guint i = 0; blksize > 0 && i < plan->data_sets->len; i++) {
        const XmiPlannedDataSet *data_set = plan->data_sets->pdata[i];
        if (!data_set->is_message && data_set->dcb.blksize == blksize)
            return true;
    }
    return false;
}

static XmiPlan *make_plan(XmiCreating self, const XmiCreateSource *source, int64_t time,
                          GError **error)
{
    g_autoptr(XmiPlan) plan = self.plan = xmi_plan_new(source->origin);
    plan->time = time;
    set_address(&self, self.options.from, &plan->from_node, &plan->from_user);
    set_address(&self, self.options.to, &plan->to_node, &plan->to_user);
    if (self.options.message)
        xmi_create_message(&self, self.options.message);
    if (!plan_source(&self, *source, error))
        return NULL;
    xmi_plan_settle(plan);
    xmi_pack_adapt(plan, self.tree_options->target, has_blksize(plan, self.options.dcb.blksize),
                   self.report);
    return g_steal_pointer(&plan);
}

/* The options for a format reach the libraries of a package, but not an archive that had its own.
 */
static XmiPlan *nest(const XmiCreating *outer, const XmiCreateSource *source)
{
    XmiCreating self = *outer;
    XmiPlan *plan = NULL;
    GError *failure = NULL;
    self.options.dsname = self.options.message = NULL;
    if (source->origin)
        self.options.dcb = (XmiDcb){0};
    if (++self.depth > XMI_MAX_NESTING)
        xmi_fail(&failure, XMI_ERROR_LIMIT, "is nested past the limit of %d archives deep",
                 XMI_MAX_NESTING);
    else
        plan = make_plan(self, source, outer->plan->time, &failure);
    if (failure)
        xmi_report_error(self.report, source->path, &failure);
    return plan;
}

XmiPlan *xmi_create(const char *source, const XmiCreateOptions *options,
                    const XmiTreeOptions *tree_options, XmiReport *report, GError **error)
{
    struct stat output = {0};
    XmiCreating self = {*options, tree_options, report, NULL, &output, 0, nest};
    if (options->output)
        stat(options->output, &output);
    return make_plan(self, &(XmiCreateSource){.path = source},
                     options->is_reproducible ? options->epoch : g_get_real_time() / G_USEC_PER_SEC,
                     error);
}
