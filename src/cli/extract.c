/* Everything is made relative to an open folder, and no link is followed, so neither a name in the
 * archive nor a link already in DIR can lead outside it. */
#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "cli/disk_names.h"
#include "cli/extractor.h"
#include "cli/input.h"
#include "cli/insides.h"
#include "cli/modes.h"
#include "cli/terminal.h"
#include "format/folder/read.h"
#include "io/fd.h"
#include "pack/manifest/save.h"
#include "pack/xattrs.h"
#include "tree/eviction.h"

static int enter(int parent, const char *name)
{
    return openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
}

/* Those that are not extracted count too, or a PATH would give its file the name of another. */
static GHashTable *choose_names(const XmiExtractor *self, XmiNode *folder, int fd)
{
    g_autoptr(GPtrArray) all = xmi_input_children(self->tree, folder, NULL);
    return xmi_disk_names(self->tree, all, fd);
}

static bool write_folder(const XmiExtractFolder *parent, XmiNode *folder, GError **error);

/* .xmifs is no part of the archive, so it has neither a manifest nor a line in one. */
static bool save_manifest(const XmiExtractFolder *place, XmiNode *folder, GError **error)
{
    XmiTree *tree = place->extractor->tree;
    g_autofree char *path = xmi_extract_path(place->extractor, folder);
    g_autoptr(GPtrArray) nodes = g_ptr_array_copy((GPtrArray *)place->nodes, NULL, NULL);
    g_ptr_array_remove(nodes, tree->control);
    return folder == tree->control ||
           xmi_manifest_save(
               tree, &(XmiExtractedFolder){folder, place->fd, path, nodes, place->names}, error);
}

static bool fill_folder(XmiExtractor *self, XmiNode *folder, const GPtrArray *nodes, int fd,
                        GError **error)
{
    g_autoptr(GHashTable) names = choose_names(self, folder, fd);
    XmiExtractFolder place = {self, nodes, names, fd};
    if (!xmi_extract_files(&place, error))
        return false;
    for (guint i = 0; i < nodes->len; i++) {
        if (g_hash_table_contains(names, nodes->pdata[i]))
            self->has_lost[XMI_LOSS_NAMES] = true;
        xmi_insides_mention(self->options, self->left_out, nodes->pdata[i]);
    }
    for (guint i = 0; i < nodes->len; i++)
        if (xmi_node_type(nodes->pdata[i]) == S_IFDIR &&
            !write_folder(&place, nodes->pdata[i], error))
            return false;
    if (!self->options->noxattr)
        xmi_extracted_note_brackets(self->tree, nodes, fd);
    return !self->options->manifest || save_manifest(&place, folder, error);
}

static bool write_folder(const XmiExtractFolder *parent, XmiNode *folder, GError **error)
{
    XmiExtractor *self = parent->extractor;
    const char *name = xmi_disk_name(parent->names, folder);
    mode_t permissions = xmi_extract_permissions(self, folder) | S_IRWXU;
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, folder);
    g_autoptr(GError) failure = NULL;
    g_autoptr(GPtrArray) nodes = xmi_selection_children(&self->selection, folder, &failure);
    if (!nodes) {
        xmi_extract_skip(self, folder, failure, folder->role == XMI_ROLE_ARCHIVE);
        return true;
    }
    if (self->options->force)
        unlinkat(parent->fd, name, 0); /* a file or a link that is in the way */
    g_auto(XmiFd) fd = mkdirat(parent->fd, name, permissions) == 0 || errno == EEXIST
                           ? enter(parent->fd, name)
                           : -1;
    if (fd < 0)
        return xmi_extract_fail(self, folder, error);
    return fill_folder(self, folder, nodes, fd, error) &&
           (xmi_extract_set_status(self, folder, fd, S_IRWXU) ||
            xmi_extract_fail(self, folder, error));
}

static bool check_vacant(const XmiExtractor *self, XmiNode *folder, int fd, GError **error)
{
    g_autoptr(XmiPin) pin = xmi_pin(self->tree, folder);
    g_autoptr(GPtrArray) nodes = xmi_selection_children(&self->selection, folder, NULL);
    g_autoptr(GHashTable) names = nodes ? choose_names(self, folder, fd) : NULL;
    for (guint i = 0; nodes && i < nodes->len; i++) {
        XmiNode *node = nodes->pdata[i];
        const char *name = xmi_disk_name(names, node);
        struct stat status;
        if (fstatat(fd, name, &status, AT_SYMLINK_NOFOLLOW) != 0)
            continue;
        g_auto(XmiFd) inner = xmi_node_type(node) == S_IFDIR ? enter(fd, name) : -1;
        g_autofree char *path = xmi_extract_path(self, node);
        if (inner < 0)
            return xmi_fail(error, XMI_ERROR_INVALID,
                            "%s: already exists, so nothing was extracted; -o force replaces it",
                            path);
        if (!check_vacant(self, node, inner, error))
            return false;
    }
    return true;
}

static bool extract(XmiExtractor *self, XmiInput *input, GError **error)
{
    const char *path = self->options->output;
    XmiNode *root = self->tree->root;
    bool is_new = !g_file_test(path, G_FILE_TEST_EXISTS);
    g_auto(XmiFd) fd = g_mkdir_with_parents(path, ACCESSPERMS) == 0
                           ? open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC)
                           : -1;
    if (fd < 0)
        return xmi_extract_fail(self, root, error);
    xmi_folder_exclude(self->tree->archive, path);
    if (!xmi_input_open_changes(input, self->options, XMI_ACCESS_READ) ||
        !xmi_selection_init(&self->selection, self->options, self->tree)) {
        if (is_new)
            rmdir(path);
        return false;
    }
    g_autoptr(GPtrArray) left_out = xmi_insides_left_out(self->tree, &self->selection);
    self->left_out = left_out;
    g_autoptr(GPtrArray) nodes = xmi_selection_children(&self->selection, root, error);
    if (!nodes || !(is_new || self->options->force || check_vacant(self, root, fd, error)) ||
        !fill_folder(self, root, nodes, fd, error))
        return false;
    /* A FAT driver may show a time from before 1980 for as long as it remembers the file. */
    if (self->has_early_time && xmi_disk_is_like_fat(fd))
        self->has_lost[XMI_LOSS_TIMES] = true;
    return !is_new || xmi_extract_set_status(self, root, fd, 0) ||
           xmi_extract_fail(self, root, error);
}

bool xmi_mode_extract(XmiOptions *options)
{
    g_auto(XmiInput) input = {0};
    g_autoptr(GError) error = NULL;
    xmi_terminal_show_progress("extracting");
    if (!xmi_input_open_archive(&input, options))
        return false;
    XmiExtractor self = {.options = options, .tree = input.tree, .umask = umask(0)};
    umask(self.umask);
    bool is_done = extract(&self, &input, &error) && !self.has_failed && !self.selection.has_failed;
    xmi_extract_report_losses(&self);
    if (error)
        g_message("%s", error->message);
    xmi_selection_clear(&self.selection);
    return is_done;
}
