#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/copies.h"
#include "cli/disk_names.h"
#include "cli/extractor.h"
#include "cli/input.h"
#include "io/draft.h"
#include "io/fd.h"
#include "io/parallel.h"
#include "pack/aliases.h"
#include "tree/content.h"

enum {
    STEP = 1 << 20
};

/* A file to write. */
typedef struct {
    XmiNode *node;
    XmiNode *content; /* the node itself; for a link, what it leads to, or NULL for its own text */
} Job;

typedef struct {
    const XmiExtractFolder *folder;
    const GArray *jobs;
} Batch;

/* An alias names its member, even if that was renamed. */
static const char *text_of(const XmiNode *link)
{
    return xmi_node_role(link) == XMI_ROLE_ALIAS ? xmi_alias_of_link(link).target
                                                 : xmi_node_target(link);
}

/* Sets *failure if the archive is at fault, and otherwise errno. */
static bool fill_file(XmiExtractor *self, const Job *job, int fd, GError **failure)
{
    if (!job->content)
        return xmi_fd_write(fd, 0, xmi_span_of_text(xmi_node_target(job->node)));
    g_autofree uint8_t *buffer = g_malloc(STEP);
    for (uint64_t offset = 0;; offset += STEP) {
        ssize_t size = xmi_tree_read(self->tree, job->content, offset, buffer, STEP, failure);
        if (size < 0 || !xmi_fd_write(fd, offset, xmi_span(buffer, (size_t)size)))
            return false;
        if (size < STEP)
            return xmi_extract_set_status(self, job->content, fd, S_IWUSR);
    }
}

static bool write_file(size_t index, void *context, GError **error)
{
    const Batch *batch = context;
    const Job *job = &g_array_index(batch->jobs, Job, index);
    XmiExtractor *self = batch->folder->extractor;
    g_autoptr(GError) failure = NULL;
    g_auto(XmiDraft) draft = XMI_NO_DRAFT;
    if (job->content && !xmi_content_check(job->content, &failure)) {
        xmi_extract_skip(self, job->node, failure,
                         xmi_input_expects_loss(self->tree, job->content));
        return true;
    }
    mode_t permissions = job->content ? xmi_extract_permissions(self, job->content) : DEFFILEMODE;
    if (xmi_draft_start(&draft, batch->folder->fd, permissions | S_IWUSR) &&
        fill_file(self, job, draft.fd, &failure) &&
        xmi_draft_publish(&draft, xmi_disk_name(batch->folder->names, job->node),
                          self->options->force))
        return true;
    if (!failure)
        return xmi_extract_fail(self, job->node, error);
    xmi_extract_skip(self, job->node, failure, false);
    return true;
}

static bool make_link(const XmiExtractFolder *folder, const XmiNode *link)
{
    const XmiExtractor *self = folder->extractor;
    const char *name = xmi_disk_name(folder->names, link);
    struct timespec time = xmi_time_for_system(xmi_tree_time(self->tree, link));
    if (self->options->force)
        unlinkat(folder->fd, name, 0);
    if (symlinkat(text_of(link), folder->fd, name) != 0)
        return false;
    utimensat(folder->fd, name, (struct timespec[]){time, time}, AT_SYMLINK_NOFOLLOW);
    return true;
}

/* A link to a file becomes a copy of it if it cannot be made, or would not find the file. */
static bool place_link(const XmiExtractFolder *folder, XmiNode *link, GArray *jobs, GError **error)
{
    XmiExtractor *self = folder->extractor;
    XmiNode *named = xmi_listing_find(xmi_node_parent(link)->listing, text_of(link));
    XmiNode *target = xmi_path_follow(self->tree, named ? named : link);
    XmiNode *file = target && xmi_node_type(target) == S_IFREG ? target : NULL;
    if (file && g_hash_table_contains(folder->names, file)) {
        self->has_lost[XMI_LOSS_LINKS] = true;
    } else if (!file || xmi_selection_covers(&self->selection, file)) {
        if (make_link(folder, link))
            return true;
        if (!xmi_extract_excuse(self, XMI_LOSS_LINKS))
            return xmi_extract_fail(self, link, error);
    }
    /* In a library, a file that only says where a folder is would pass for a member. */
    if (xmi_node_role(link) != XMI_ROLE_SAME_ARCHIVE)
        g_array_append_val(jobs, ((Job){link, file}));
    return true;
}

static bool is_copy(const Job *job)
{
    return job->content && (job->content != job->node || xmi_copies_is_repeat(job->node));
}

/* All are paid for before any is written, or the disk would fill up to the limit first. */
static void drop_copies_past_limit(XmiExtractor *self, GArray *jobs)
{
    g_autoptr(GError) failure = NULL;
    guint kept = 0;
    for (guint i = 0; i < jobs->len && !failure; i++) {
        const Job *job = &g_array_index(jobs, Job, i);
        if (is_copy(job))
            xmi_copies_charge(job->content, &failure);
    }
    if (!failure)
        return;
    g_autofree char *subject =
        xmi_input_subject(self->options, xmi_node_parent(g_array_index(jobs, Job, 0).node));
    for (guint i = 0; i < jobs->len; i++)
        if (!is_copy(&g_array_index(jobs, Job, i)))
            g_array_index(jobs, Job, kept++) = g_array_index(jobs, Job, i);
    g_message("%s: %u copies were not extracted: %s", subject, jobs->len - kept, failure->message);
    g_array_set_size(jobs, kept);
    self->has_failed = true;
}

bool xmi_extract_files(const XmiExtractFolder *folder, GError **error)
{
    g_autoptr(GArray) jobs = g_array_sized_new(false, false, sizeof(Job), folder->nodes->len);
    for (guint i = 0; i < folder->nodes->len; i++) {
        XmiNode *node = folder->nodes->pdata[i];
        if (xmi_node_type(node) == S_IFREG)
            g_array_append_val(jobs, ((Job){node, node}));
        else if (xmi_node_type(node) == S_IFLNK && !place_link(folder, node, jobs, error))
            return false;
    }
    drop_copies_past_limit(folder->extractor, jobs);
    return xmi_parallel_for(jobs->len, write_file, &(Batch){folder, jobs}, error);
}
