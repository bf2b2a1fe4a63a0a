/* Everything is made relative to an open folder, and no link is followed, so neither a name in the
 * archive nor a link already in DIR can lead outside it. */
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "cli/input.h"
#include "cli/modes.h"
#include "cli/terminal.h"
#include "format/folder/read.h"
#include "io/fd.h"
#include "io/parallel.h"
#include "tree/content.h"
#include "tree/xattrs.h"

enum {
    STEP = 1 << 20
};

typedef struct {
    const XmiOptions *options;
    XmiTree *tree;
    mode_t umask;
    _Atomic bool has_failed, lacks_attributes;
} Extractor;

typedef struct {
    Extractor *extractor;
    const GPtrArray *nodes;
    int folder;
} Batch;

static char *path_of(const Extractor *self, const XmiNode *node)
{
    g_autofree char *path = xmi_node_path(node);
    return g_build_filename(self->options->output, xmi_node_parent(node) ? path : NULL, NULL);
}

static bool fail_writing(const Extractor *self, const XmiNode *node, GError **error)
{
    int number = errno;
    g_autofree char *path = path_of(self, node);
    return xmi_fail_errno(error, number, "%s", path);
}

/* What is lost in a damaged archive that the user has chosen to open, or in a nested one, is only
 * warned of. */
static void warn(Extractor *self, const XmiNode *node, const GError *failure, bool is_expected)
{
    g_autofree char *subject = xmi_input_subject(self->options, node);
    g_message("%s: not extracted: %s", subject, failure->message);
    if (!is_expected)
        self->has_failed = true;
}

static bool set_status(Extractor *self, XmiNode *node, int fd)
{
    g_autoptr(GArray) attributes =
        self->lacks_attributes ? NULL : xmi_attributes_of(self->tree, node);
    for (guint i = 0; attributes && i < attributes->len; i++) {
        const XmiAttribute *attribute = &g_array_index(attributes, XmiAttribute, i);
        XmiSpan value = xmi_span_of_bytes(attribute->value);
        g_autofree char *name = g_strconcat(XMI_ATTRIBUTE_NAMESPACE, attribute->name, NULL);
        if (fsetxattr(fd, name, value.data, value.size, 0) == 0)
            continue;
        /* A file system may have less room for a file's attributes than an archive has units. */
        if (errno == ENOSPC || errno == E2BIG) {
            g_autofree char *path = path_of(self, node);
            g_message("%s: there is no room for its attribute %s, or for those after it", path,
                      name);
            self->has_failed = true;
            break;
        }
        if (errno != EOPNOTSUPP)
            return false;
        if (!atomic_exchange(&self->lacks_attributes, true))
            g_message("%s: has no extended attributes, so statistics and data set attributes are "
                      "not kept",
                      self->options->output);
        break;
    }
    struct timespec time = xmi_time_for_system(xmi_tree_time(self->tree, node));
    return futimens(fd, (struct timespec[]){time, time}) == 0;
}

static mode_t permissions_of(const Extractor *self, const XmiNode *node)
{
    return xmi_tree_mode(self->tree, node) & ACCESSPERMS & ~self->umask;
}

/* Sets *failure if the archive is at fault, and otherwise errno. */
static bool fill_file(Extractor *self, XmiNode *file, int fd, GError **failure)
{
    g_autofree uint8_t *buffer = g_malloc(STEP);
    for (uint64_t offset = 0;; offset += STEP) {
        ssize_t size = xmi_content_read(self->tree, file, offset, buffer, STEP, failure);
        if (size < 0 || !xmi_fd_write(fd, offset, xmi_span(buffer, (size_t)size)))
            return false;
        if (size < STEP)
            break;
    }
    mode_t permissions = permissions_of(self, file);
    return set_status(self, file, fd) && ((permissions & S_IWUSR) || fchmod(fd, permissions) == 0);
}

/* What is replaced stays until its successor is whole. */
static bool write_file(Extractor *self, XmiNode *file, int folder, GError **error)
{
    const char *name = xmi_node_name(file);
    int flags = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC;
    mode_t permissions = permissions_of(self, file) | S_IWUSR;
    g_autoptr(GError) failure = NULL;
    g_autofree char *draft = NULL;
    if (!xmi_content_check(file, &failure)) {
        warn(self, file, failure, file->role != XMI_ROLE_ENTRY);
        return true;
    }
    g_auto(XmiFd) fd = openat(folder, name, flags, permissions);
    if (fd < 0 && errno == EEXIST && self->options->force) {
        draft = g_strdup_printf(".xmifs-%d-%u", getpid(), file->number);
        fd = openat(folder, draft, flags, permissions);
    }
    if (fd < 0)
        return fail_writing(self, file, error);
    if (fill_file(self, file, fd, &failure) && close(g_steal_fd(&fd)) == 0 &&
        (!draft || renameat(folder, draft, folder, name) == 0))
        return true;
    if (failure)
        warn(self, file, failure, false);
    else
        fail_writing(self, file, error);
    unlinkat(folder, draft ? draft : name, 0);
    return failure != NULL;
}

static bool write_link(Extractor *self, XmiNode *link, int folder, GError **error)
{
    const char *name = xmi_node_name(link);
    struct timespec time = xmi_time_for_system(xmi_tree_time(self->tree, link));
    if (self->options->force)
        unlinkat(folder, name, 0);
    if (symlinkat(xmi_node_target(link), folder, name) != 0)
        return fail_writing(self, link, error);
    utimensat(folder, name, (struct timespec[]){time, time}, AT_SYMLINK_NOFOLLOW);
    return true;
}

static bool write_leaf(size_t index, void *context, GError **error)
{
    const Batch *batch = context;
    XmiNode *node = batch->nodes->pdata[index];
    return xmi_node_type(node) == S_IFDIR ||
           (xmi_node_type(node) == S_IFREG ? write_file : write_link)(batch->extractor, node,
                                                                      batch->folder, error);
}

static int enter(int parent, const char *name)
{
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

static bool write_folder(Extractor *self, XmiNode *folder, int parent, GError **error);

static bool fill_folder(Extractor *self, const GPtrArray *nodes, int fd, GError **error)
{
    if (!xmi_parallel_for(nodes->len, write_leaf, &(Batch){self, nodes, fd}, error))
        return false;
    for (guint i = 0; i < nodes->len; i++)
        if (xmi_node_type(nodes->pdata[i]) == S_IFDIR &&
            !write_folder(self, nodes->pdata[i], fd, error))
            return false;
    return true;
}

static bool write_folder(Extractor *self, XmiNode *folder, int parent, GError **error)
{
    const char *name = xmi_node_name(folder);
    mode_t permissions = permissions_of(self, folder);
    g_autoptr(GError) failure = NULL;
    g_autoptr(GPtrArray) nodes = xmi_input_children(self->tree, folder, &failure);
    if (!nodes) {
        warn(self, folder, failure, folder->role == XMI_ROLE_ARCHIVE);
        return true;
    }
    if (self->options->force)
        unlinkat(parent, name, 0); /* a file or a link that is in the way */
    g_auto(XmiFd) fd = mkdirat(parent, name, permissions | S_IRWXU) == 0 || errno == EEXIST
                           ? enter(parent, name)
                           : -1;
    if (fd < 0)
        return fail_writing(self, folder, error);
    return fill_folder(self, nodes, fd, error) &&
           ((set_status(self, folder, fd) &&
             ((permissions & S_IRWXU) == S_IRWXU || fchmod(fd, permissions) == 0)) ||
            fail_writing(self, folder, error));
}

static bool check_vacant(const Extractor *self, XmiNode *folder, int fd, GError **error)
{
    g_autoptr(GPtrArray) nodes = xmi_input_children(self->tree, folder, NULL);
    for (guint i = 0; nodes && i < nodes->len; i++) {
        XmiNode *node = nodes->pdata[i];
        struct stat status;
        if (fstatat(fd, xmi_node_name(node), &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        g_auto(XmiFd) inner = xmi_node_type(node) == S_IFDIR ? enter(fd, xmi_node_name(node)) : -1;
        g_autofree char *path = path_of(self, node);
        if (inner < 0)
            return xmi_fail(error, XMI_ERROR_INVALID,
                            "%s: already exists, so nothing was extracted; -o force replaces it",
                            path);
        if (!check_vacant(self, node, inner, error))
            return false;
    }
    return true;
}

static bool extract(Extractor *self, XmiInput *input, GError **error)
{
    const char *path = self->options->output;
    XmiNode *root = self->tree->root;
    bool is_new = !g_file_test(path, G_FILE_TEST_EXISTS);
    g_auto(XmiFd) fd = g_mkdir_with_parents(path, ACCESSPERMS) == 0
                           ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
                           : -1;
    if (fd < 0)
        return fail_writing(self, root, error);
    xmi_folder_exclude(self->tree->archive, path);
    if (!xmi_input_open_changes(input, self->options, XMI_ACCESS_READ)) {
        if (is_new)
            rmdir(path);
        return false;
    }
    g_autoptr(GPtrArray) nodes = xmi_input_children(self->tree, root, error);
    return nodes && (is_new || self->options->force || check_vacant(self, root, fd, error)) &&
           fill_folder(self, nodes, fd, error) &&
           (!is_new || set_status(self, root, fd) || fail_writing(self, root, error));
}

bool xmi_mode_extract(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GError) error = NULL;
    xmi_terminal_show_progress("extracting");
    if (!xmi_input_open_archive(&input, options))
        return false;
    Extractor self = {.options = options, .tree = input.tree, .umask = umask(0)};
    umask(self.umask);
    bool is_done = extract(&self, &input, &error);
    if (error)
        g_message("%s", error->message);
    return is_done && !self.has_failed;
}
