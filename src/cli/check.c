#include "cli/input.h"
#include "cli/modes.h"
#include "cli/terminal.h"
#include "format/receiver/rules.h"
#include "io/parallel.h"
#include "pack/commit.h"
#include "pack/output.h"
#include "tree/content.h"
#include "tree/eviction.h"

enum {
    STEP = 1 << 20
};

typedef struct {
    const XmiOptions *options;
    XmiTree *tree;
    size_t file_count, fault_count;
} Checker;

typedef struct {
    XmiTree *tree;
    GPtrArray *files;
    GError **failures;
} Batch;

static bool read_whole(size_t index, void *context, GError **error G_GNUC_UNUSED)
{
    const Batch *batch = context;
    g_autofree void *buffer = g_malloc(STEP);
    for (uint64_t offset = 0; xmi_content_read(batch->tree, batch->files->pdata[index], offset,
                                               buffer, STEP, &batch->failures[index]) == STEP;)
        offset += STEP;
    return true;
}

static void say(const Checker *self, const XmiNode *node, const char *what)
{
    g_autofree char *subject = xmi_input_subject(self->options, node);
    g_message("%s: %s", subject, what);
}

static void check_files(Checker *self, const GPtrArray *nodes)
{
    g_autoptr(GPtrArray) files = g_ptr_array_new();
    g_autoptr(GHashTable) bodies = g_hash_table_new(NULL, NULL); /* entries may share one */
    for (guint i = 0; i < nodes->len; i++) {
        const XmiNode *node = nodes->pdata[i];
        const XmiBody *body = node->change ? NULL : xmi_node_body(node);
        self->file_count += xmi_node_type(node) == S_IFREG;
        if (xmi_node_type(node) == S_IFREG && (!body || g_hash_table_add(bodies, (void *)body)))
            g_ptr_array_add(files, (void *)node);
    }
    g_autofree GError **failures = g_new0(GError *, files->len);
    xmi_parallel_for(files->len, read_whole, &(Batch){self->tree, files, failures}, NULL);
    for (guint i = 0; i < files->len; i++) {
        g_autoptr(GError) failure = failures[i];
        const XmiDataSet *data_set = xmi_node_data_set(files->pdata[i]);
        if (failure)
            say(self, files->pdata[i], failure->message);
        self->fault_count += failure && !(data_set && data_set->is_partial);
    }
}

static void check_archive(Checker *self, const XmiNode *root)
{
    const XmiArchive *archive = root->listing->archive;
    for (guint i = 0; i < archive->damage->len; i++) {
        g_autofree char *damage = xmi_archive_describe_damage(archive, i);
        g_autofree char *line = g_strconcat(damage, i == 0 ? ", or use -o salvage" : "", NULL);
        say(self, root, line);
    }
    if (archive->damage_count > archive->damage->len)
        say(self, root, "has more damage than is listed here");
    self->fault_count += archive->damage_count;
}

static void note(const Checker *self, const XmiNode *node, const char *what)
{
    g_autofree char *line = g_strconcat("note: ", what, NULL);
    say(self, node, line);
}

/* Such an archive is mere data to the RECEIVE of the one that holds it. */
static bool lies_in_transmission(const XmiNode *root)
{
    for (const XmiNode *node = root->home; node; node = node->home)
        if (xmi_node_data_set(node) && xmi_node_data_set(node)->is_transmitted)
            return true;
    return false;
}

static void note_cautions(const Checker *self, const XmiNode *root)
{
    const XmiArchive *archive = root->listing->archive;
    const char *caution = NULL;
    size_t count = 0;
    for (guint i = 0; i < archive->data_sets->len && !caution; i++) {
        const XmiDataSet *data_set = archive->data_sets->pdata[i];
        const XmiDataSet *before = i > 0 ? archive->data_sets->pdata[i - 1] : data_set;
        count =
            (before->transmission == data_set->transmission ? count : 0) + !data_set->is_message;
        caution =
            data_set->is_transmitted
                ? xmi_rules_caution(self->options->tree.target, count, data_set->is_message)
                : "RECEIVE takes only XMI files, so only the data sets in this one are judged";
    }
    if (caution)
        note(self, root, caution);
}

static bool checks_commit(const XmiOptions *options, const XmiTree *tree)
{
    return options->cow && xmi_pack_is_possible(tree->archive, NULL);
}

static void check_target(Checker *self, const XmiNode *root)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) breaches =
        xmi_rules_breaches(root->listing->archive, self->options->tree.target, &error);
    /* With cow, it is what --commit would write that has to pass. */
    bool is_excused = lies_in_transmission(root) ||
                      (root == self->tree->root && checks_commit(self->options, self->tree));
    if (!breaches)
        say(self, root, error->message);
    for (guint i = 0; breaches && i < breaches->len; i++)
        (is_excused ? note : say)(self, root, breaches->pdata[i]);
    self->fault_count += !breaches || (breaches->len > 0 && !is_excused);
    note_cautions(self, root);
}

static void note_limits(const Checker *self, const XmiNode *node)
{
    const XmiDataSet *data_set = xmi_node_member(node) ? NULL : xmi_node_data_set(node);
    if (data_set && data_set->is_partial)
        note(self, node, "is partial; it continues on another volume");
    if (data_set && data_set->opaque_because) {
        g_autofree char *line =
            g_strconcat("is served as binary, because ", data_set->opaque_because, NULL);
        note(self, node, line);
    }
}

static void check_folder(Checker *self, XmiNode *folder)
{
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, folder);
    g_autoptr(GError) error = NULL;
    g_autoptr(GPtrArray) nodes = xmi_input_children(self->tree, folder, &error);
    if (!nodes) {
        say(self, folder, error->message);
        self->fault_count++;
        return;
    }
    if (folder->role == XMI_ROLE_ARCHIVE)
        check_archive(self, folder);
    if (folder->role == XMI_ROLE_ARCHIVE && self->options->tree.target != XMI_TARGET_UNSTATED &&
        folder->listing->archive->damage_count == 0)
        check_target(self, folder);
    check_files(self, nodes);
    for (guint i = 0; i < nodes->len; i++) {
        note_limits(self, nodes->pdata[i]);
        if (xmi_node_type(nodes->pdata[i]) == S_IFDIR)
            check_folder(self, nodes->pdata[i]);
    }
}

/* Does all that --commit would, into nothing. */
static bool check_changes(const XmiOptions *options, XmiTree *tree)
{
    g_autoptr(GError) error = NULL;
    XmiReport report = {xmi_terminal_say, 0};
    g_autoptr(XmiPlan) plan = xmi_pack(tree, &report, &error);
    return (plan && xmi_output_write(plan, &report, (XmiOutput){0}, &error)) ||
           xmi_terminal_fail(options->input, error);
}

bool xmi_mode_check(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    options->tree.salvage = options->tree.is_quiet = true;
    options->tree.nonested &= !options->cow; /* --commit would write the changes in NAME.d */
    xmi_terminal_show_progress("checking");
    if (!xmi_input_open(&input, options, XMI_ACCESS_READ))
        return false;
    Checker self = {options, input.tree, 0, 0};
    check_folder(&self, input.tree->root);
    if (checks_commit(options, input.tree) && !check_changes(options, input.tree))
        return false;
    if (self.fault_count == 0)
        xmi_terminal_print("%s: OK, %zu file%s", options->input, self.file_count,
                           self.file_count == 1 ? "" : "s");
    return self.fault_count == 0;
}
