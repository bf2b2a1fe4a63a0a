#include "pack/create/item.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>

#include "io/fd.h"
#include "io/file.h"

enum {
    SMALL_FILE = 256 * 1024,
    LARGEST_CHECKED_FILE = 16 * 1024 * 1024
};

XmiItem *xmi_item_new(const char *folder, const char *name)
{
    XmiItem *self = g_new0(XmiItem, 1);
    struct stat followed;
    self->path = g_str_equal(folder, ".") ? g_strdup(name) : g_build_filename(folder, name, NULL);
    self->name = self->path + strlen(self->path) - strlen(name);
    self->failure = lstat(self->path, &self->status) == 0 ? 0 : errno;
    self->is_link = S_ISLNK(self->status.st_mode);
    if (self->is_link && stat(self->path, &followed) == 0)
        self->status = followed;
    return self;
}

void xmi_item_free(XmiItem *self)
{
    xmi_manifest_line_unref(self->line);
    g_free(self->digests[0]);
    g_free(self->digests[1]);
    g_free(self->target);
    g_free(self->path);
    g_free(self);
}

char *xmi_item_link_text(const XmiItem *self)
{
    g_autofree char *text = NULL;
    gsize size;
    if (self->is_link)
        return g_file_read_link(self->path, NULL);
    bool is_short = S_ISREG(self->status.st_mode) && self->status.st_size > 0 &&
                    self->status.st_size <= NAME_MAX;
    return is_short && g_file_get_contents(self->path, &text, &size, NULL) &&
                   strcspn(text, "\n") == size
               ? g_steal_pointer(&text)
               : NULL;
}

const char *xmi_item_digest(XmiItem *self, XmiView view)
{
    char **digest = &self->digests[view == XMI_VIEW_TEXT];
    if (!*digest && S_ISREG(self->status.st_mode)) {
        g_autoptr(XmiSource) file = xmi_item_open(self->path, NULL);
        *digest = file ? xmi_manifest_digest(file, view, NULL) : NULL;
    }
    return *digest;
}

/* Git converts only a file that has neither NUL nor CR. */
char *xmi_item_unconverted_digest(const XmiItem *self)
{
    g_autoptr(XmiSource) file =
        S_ISREG(self->status.st_mode) && self->status.st_size <= LARGEST_CHECKED_FILE
            ? xmi_item_open(self->path, NULL)
            : NULL;
    g_autofree char *text = file ? g_malloc0((size_t)file->size + 1) : NULL;
    if (!text || !xmi_source_read(file, 0, text, (size_t)file->size, NULL) ||
        strlen(text) < file->size || !strstr(text, "\r\n"))
        return NULL;
    size_t size = 0;
    for (const char *from = text; *from; from++)
        if (from[0] != '\r' || from[1] != '\n')
            text[size++] = *from;
    g_autoptr(GBytes) bytes = g_bytes_new_static(text, size);
    g_autoptr(XmiSource) earlier = xmi_source_new_bytes(bytes);
    return xmi_manifest_digest(earlier, XMI_VIEW_BINARY, NULL);
}

XmiSource *xmi_item_open(const char *path, GError **error)
{
    struct stat status;
    g_auto(XmiFd) fd = open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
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
