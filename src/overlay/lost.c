#include "overlay/lost.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "io/fd.h"
#include "io/file.h"
#include "io/sink.h"

static const char lost_name[] = "lost";

/* Opens lost/, and finds a name that is free in it. */
static int open_lost(const XmiChangesFolder *self, const char *wanted, char **name)
{
    struct stat status;
    mkdirat(self->folder, lost_name, S_IRWXU);
    int lost = openat(self->folder, lost_name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
    *name = g_strdup(wanted);
    for (unsigned number = 2; lost >= 0 && fstatat(lost, *name, &status, AT_SYMLINK_NOFOLLOW) == 0;
         number++) {
        g_free(*name);
        *name = g_strdup_printf("%s.%u", wanted, number);
    }
    return lost;
}

static void tell_of_lost(const char *name, const char *what)
{
    g_message("note: %s/%s in the changes folder has %s", lost_name, name, what);
}

void xmi_lost_set_aside(const XmiChangesFolder *self, const char *file_name)
{
    struct stat status;
    g_autofree char *name = NULL;
    if (fstatat(self->files, file_name, &status, AT_SYMLINK_NOFOLLOW) == 0 && status.st_size == 0) {
        unlinkat(self->files, file_name, 0);
        return;
    }
    g_auto(XmiFd) lost = open_lost(self, file_name, &name);
    if (lost >= 0 && renameat(self->files, file_name, lost, name) == 0)
        tell_of_lost(name, "content that is not in the mount: it was being written or replaced "
                           "when a mount ended, or its record is lost");
}

bool xmi_lost_keep_copy(const XmiChangesFolder *self, int folder, const char *name,
                        const char *what, GError **error)
{
    g_autofree char *kept = NULL;
    g_auto(XmiFd) lost = open_lost(self, name, &kept);
    g_auto(XmiFd) from = lost < 0 ? -1 : xmi_changes_folder_open_file(folder, name, O_RDONLY);
    g_auto(XmiFd) to =
        from < 0 ? -1 : xmi_changes_folder_open_file(lost, kept, O_WRONLY | O_CREAT | O_EXCL);
    if (to < 0)
        return xmi_fail_errno(error, errno, "%s/%s", lost_name, kept);
    g_autoptr(XmiSource) source = xmi_file_adopt(g_steal_fd(&from), error);
    g_autoptr(XmiSink) sink = xmi_sink_new(to, true);
    if (!source || !xmi_sink_copy(sink, source, 0, source->size, error) ||
        !xmi_sink_flush(sink, error) ||
        !((fdatasync(to) == 0 && xmi_fd_sync_folder(lost)) || xmi_refuse(error, errno))) {
        unlinkat(lost, kept, 0);
        return false;
    }
    tell_of_lost(kept, what);
    return true;
}
