/* A folder on disk as an archive. All paths are relative to its descriptor, which was opened before
 * anything was mounted, so it still works when the mount covers the folder itself. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <linux/openat2.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "format/folder/read.h"
#include "io/fd.h"
#include "io/file.h"

/* Known by its parent and its name, since its own identity changes when it is mounted on. */
typedef struct {
    struct stat parent;
    char name[NAME_MAX + 1];
} Excluded;

typedef struct {
    int fd;
    GArray *excluded;
} Folder;

/* Asking a mount point for its status would ask xmifs itself, if it is mounted there. Without
 * leave to refresh it, the kernel answers from what it knows. */
static bool status_of(int folder, const char *name, struct stat *status)
{
    struct statx found;
    if (statx(folder, name, AT_SYMLINK_NOFOLLOW | AT_NO_AUTOMOUNT | AT_STATX_DONT_SYNC, STATX_TYPE,
              &found) != 0)
        return false;
    if (!S_ISDIR(found.stx_mode))
        return fstatat(folder, name, status, AT_SYMLINK_NOFOLLOW) == 0;
    *status = (struct stat){.st_mode = found.stx_mode,
                            .st_mtim = xmi_time_for_system(
                                (XmiTime){found.stx_mtime.tv_sec, (long)found.stx_mtime.tv_nsec})};
    return true;
}

static bool is_excluded(const Folder *self, int parent, const char *name)
{
    struct stat status;
    for (guint i = 0; i < self->excluded->len; i++) {
        const Excluded *place = &g_array_index(self->excluded, Excluded, i);
        if (g_str_equal(place->name, name) && fstat(parent, &status) == 0 &&
            place->parent.st_dev == status.st_dev && place->parent.st_ino == status.st_ino)
            return true;
    }
    return false;
}

/* A link to an archive can be entered too, unless it leads through a mount point, such as ours. */
static void follow_link(const Folder *self, int parent, const char *path, XmiEntry *entry)
{
    struct open_how how = {.flags = O_PATH | O_CLOEXEC, .resolve = RESOLVE_NO_XDEV};
    g_auto(XmiFd) target = (int)syscall(SYS_openat2, parent, entry->name, &how, sizeof how);
    struct stat status;
    if (target >= 0 && fstat(target, &status) == 0 && S_ISREG(status.st_mode))
        entry->source = xmi_file_pooled(self->fd, path, &status);
}

/* NULL for what has no place in the tree: devices, pipes, sockets, and the excluded folders. */
static XmiEntry *make_entry(const Folder *self, const XmiEntry *folder, int parent,
                            const char *name)
{
    struct stat status;
    char target[PATH_MAX];
    if (is_excluded(self, parent, name) || !status_of(parent, name, &status) ||
        !(S_ISDIR(status.st_mode) || S_ISREG(status.st_mode) || S_ISLNK(status.st_mode)))
        return NULL;
    XmiEntry *entry =
        xmi_entry_new(name, status.st_mode & (S_IFMT | ACCESSPERMS), xmi_time_of(status.st_mtim));
    g_autofree char *path = g_build_filename(folder->path, name, NULL);
    if (S_ISDIR(status.st_mode)) {
        entry->path = g_steal_pointer(&path);
    } else if (S_ISREG(status.st_mode)) {
        entry->source = xmi_file_pooled(self->fd, path, &status);
    } else {
        ssize_t size = readlinkat(parent, name, target, sizeof target);
        entry->target = g_strndup(target, (size_t)MAX(size, 0));
        follow_link(self, parent, path, entry);
    }
    if (entry->source)
        entry->format = xmi_format_sniff(entry->source);
    return entry;
}

static bool list_folder(XmiArchive *archive, XmiEntry *folder, GError **error)
{
    const Folder *self = archive->state;
    g_auto(XmiFd) fd =
        openat(self->fd, folder->path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    if (fd < 0)
        return xmi_refuse(error, errno);
    g_autoptr(GPtrArray) names = xmi_fd_list(fd, error);
    for (guint i = 0; names && i < names->len; i++) {
        XmiEntry *entry = make_entry(self, folder, fd, names->pdata[i]);
        if (entry)
            g_ptr_array_add(folder->children, entry);
    }
    return names != NULL;
}

static void free_folder(void *state)
{
    Folder *self = state;
    xmi_fd_close(&self->fd);
    g_array_unref(self->excluded);
    g_free(self);
}

const XmiFormat xmi_format_folder = {.name = "folder", .title = "a folder"};

XmiArchive *xmi_folder_open(int fd, GError **error)
{
    struct stat status;
    if (fstat(fd, &status) != 0) {
        xmi_refuse(error, errno);
        xmi_fd_close(&fd);
        return NULL;
    }
    Folder *self = g_new(Folder, 1);
    *self = (Folder){fd, g_array_new(false, false, sizeof(Excluded))};
    XmiArchive *archive = xmi_archive_new(NULL, status.st_mtime);
    archive->format = &xmi_format_folder;
    archive->list = list_folder;
    archive->state = self;
    archive->free_state = free_folder;
    archive->root = xmi_entry_new(NULL, S_IFDIR | ACCESSPERMS, xmi_time_of(status.st_mtim));
    archive->root->path = g_strdup(".");
    return archive;
}

void xmi_folder_exclude(XmiArchive *archive, const char *path)
{
    Excluded place;
    g_autofree char *real = realpath(path, NULL);
    g_autofree char *parent = real ? g_path_get_dirname(real) : NULL;
    if (archive->format != &xmi_format_folder || !real || stat(parent, &place.parent) != 0)
        return;
    g_strlcpy(place.name, strrchr(real, '/') + 1, sizeof place.name);
    g_array_append_val(((Folder *)archive->state)->excluded, place);
}
