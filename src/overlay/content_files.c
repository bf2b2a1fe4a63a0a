#include "overlay/content_files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "io/fd.h"
#include "io/sink.h"

static bool copy_into(int fd, XmiSource *source, uint64_t size, GError **error)
{
    g_autoptr(XmiSink) sink = xmi_sink_new(fd, false);
    return xmi_sink_copy(sink, source, 0, size, error) && xmi_sink_flush(sink, error);
}

int xmi_content_files_create(XmiOverlay *overlay, const char *name, XmiSource *source,
                             uint64_t size, char **content, GError **error)
{
    g_autofree char *made = xmi_changes_folder_file_name(++overlay->last_number, name);
    g_auto(XmiFd) fd =
        xmi_changes_folder_open_file(overlay->folder.files, made, O_RDWR | O_CREAT | O_EXCL);
    if (fd < 0) {
        xmi_refuse(error, errno);
        return -1;
    }
    if (size > 0 && !copy_into(fd, source, size, error)) {
        unlinkat(overlay->folder.files, made, 0);
        return -1;
    }
    *content = g_steal_pointer(&made);
    return g_steal_fd(&fd);
}

/* A second name, as in a copy made of hard links, would let a write reach outside the folder. */
bool xmi_content_files_open(const XmiOverlay *overlay, XmiChange *change)
{
    struct stat status;
    if (change->content && change->fd < 0)
        change->fd = xmi_changes_folder_open_file(overlay->folder.files, change->content, O_RDWR);
    return change->fd >= 0 && fstat(change->fd, &status) == 0 && status.st_nlink <= 1 &&
           (uint64_t)status.st_size == change->size;
}

bool xmi_content_files_sync(const XmiOverlay *overlay, XmiOwnChange *own, GError **error)
{
    const XmiChange *change = &own->change;
    if (change->content && change->size > 0) {
        int files = overlay->folder.files;
        g_auto(XmiFd) opened =
            change->fd < 0 ? xmi_changes_folder_open_file(files, change->content, O_RDONLY) : -1;
        int fd = MAX(change->fd, opened);
        if (fd < 0 || fdatasync(fd) != 0 || !xmi_fd_sync_folder(files))
            return xmi_refuse(error, errno);
    }
    *own->unsynced = '\0';
    return true;
}

static bool has_content(const XmiOwnChange *version, const char *content)
{
    return version && g_strcmp0(version->change.content, content) == 0;
}

void xmi_content_files_release(XmiOverlay *overlay, const XmiOwnChange *own, char *content,
                               bool is_recorded)
{
    g_autofree char *name = content;
    if (!name || (own && (has_content(own, name) || has_content(own->saved, name) ||
                          has_content(own->earlier, name))))
        return;
    if (is_recorded)
        g_ptr_array_add(overlay->retired, g_steal_pointer(&name));
    else
        unlinkat(overlay->folder.files, name, 0);
}

/* An empty version does not need its file. */
void xmi_content_files_release_version(XmiOverlay *overlay, XmiOwnChange *own,
                                       XmiOwnChange **version)
{
    XmiChange *gone = (XmiChange *)g_steal_pointer(version);
    if (!gone)
        return;
    xmi_content_files_release(overlay, own, g_steal_pointer(&gone->content), gone->size > 0);
    xmi_change_free(gone);
}

void xmi_content_files_bury(XmiOverlay *overlay, XmiOwnChange *own)
{
    xmi_content_files_open(overlay, &own->change);
    xmi_content_files_release_version(overlay, own, &own->saved);
    xmi_content_files_release_version(overlay, own, &own->earlier);
    xmi_content_files_release(overlay, NULL, g_strdup(own->change.content), own->change.size > 0);
}

/* If the journal cannot be synced the files stay, for the next mount to set aside. */
void xmi_content_files_purge(XmiOverlay *overlay)
{
    if (overlay->retired->len > 0 && xmi_journal_sync(&overlay->journal))
        for (guint i = 0; i < overlay->retired->len; i++)
            unlinkat(overlay->folder.files, overlay->retired->pdata[i], 0);
    g_ptr_array_set_size(overlay->retired, 0);
}

/* A failure does no harm. */
void xmi_content_files_relabel(const XmiOverlay *overlay, XmiOwnChange *own)
{
    XmiChange *change = &own->change;
    if (!change->content || !change->parent || own->saved)
        return;
    g_autofree char *name =
        xmi_changes_folder_file_name(xmi_changes_folder_file_number(change->content), change->name);
    if (g_ascii_strcasecmp(name, change->content) != 0 &&
        !has_content(own->earlier, change->content) &&
        renameat(overlay->folder.files, change->content, overlay->folder.files, name) == 0) {
        g_free(change->content);
        change->content = g_steal_pointer(&name);
    }
}
