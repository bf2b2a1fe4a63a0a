#include "pack/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "format/netdata/write.h"
#include "io/fd.h"
#include "io/file.h"
#include "pack/verify.h"

/* The file has no name until it is whole, so a kill leaves nothing behind. Where the file system
 * cannot do that, it has a hidden name. */
typedef struct {
    int folder, fd;
    char *name, *hidden_name;
    bool has_hidden_name;
} Draft;

static void clear_draft(Draft *draft)
{
    if (draft->has_hidden_name)
        unlinkat(draft->folder, draft->hidden_name, 0);
    xmi_fd_close(&draft->fd);
    xmi_fd_close(&draft->folder);
    g_free(draft->name);
    g_free(draft->hidden_name);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Draft, clear_draft)

static bool fail_exists(GError **error)
{
    return xmi_fail(error, XMI_ERROR_INVALID, "already exists; -o force replaces it");
}

bool xmi_output_check(const char *path, bool force, GError **error)
{
    struct stat status;
    if (g_str_equal(path, "-") || (stat(path, &status) == 0 && !S_ISREG(status.st_mode)))
        return xmi_fail(error, XMI_ERROR_INVALID,
                        "is not a regular file, which an archive must be to be read back");
    return force || lstat(path, &status) != 0 || fail_exists(error);
}

/* A link is written through, as by a shell's redirection. */
static bool start_draft(Draft *draft, const char *path, GError **error)
{
    g_autofree char *real = realpath(path, NULL);
    g_autofree char *folder = g_path_get_dirname(real ? real : path);
    struct stat old;
    draft->name = g_path_get_basename(real ? real : path);
    draft->hidden_name = g_strdup_printf(".xmifs-%08x", g_random_int());
    draft->folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (draft->folder < 0)
        return xmi_refuse(error, errno);
    if (g_file_test("/proc/self/fd", G_FILE_TEST_IS_DIR))
        draft->fd = openat(draft->folder, ".", O_RDWR | O_TMPFILE | O_CLOEXEC, DEFFILEMODE);
    if (draft->fd < 0) {
        draft->fd = openat(draft->folder, draft->hidden_name, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC,
                           DEFFILEMODE);
        draft->has_hidden_name = draft->fd >= 0;
    }
    if (draft->fd >= 0 && real && stat(real, &old) == 0)
        fchmod(draft->fd, old.st_mode & ACCESSPERMS);
    return draft->fd >= 0 || xmi_refuse(error, errno);
}

static bool give_name(const Draft *draft, const char *name)
{
    g_autofree char *handle = g_strdup_printf("/proc/self/fd/%d", draft->fd);
    return linkat(AT_FDCWD, handle, draft->folder, name, AT_SYMLINK_FOLLOW) == 0;
}

static bool move_into_place(Draft *draft, bool force)
{
    if (!draft->has_hidden_name) {
        if (give_name(draft, draft->name))
            return true;
        if (errno != EEXIST || !force || !give_name(draft, draft->hidden_name))
            return false;
        draft->has_hidden_name = true;
    }
    if (!force && faccessat(draft->folder, draft->name, F_OK, AT_SYMLINK_NOFOLLOW) == 0) {
        errno = EEXIST;
        return false;
    }
    draft->has_hidden_name =
        renameat(draft->folder, draft->hidden_name, draft->folder, draft->name) != 0;
    return !draft->has_hidden_name;
}

static bool verify(const XmiPlan *plan, int fd, GError **error)
{
    int copy = fcntl(fd, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        return xmi_refuse(error, errno);
    g_autoptr(XmiSource) written = xmi_file_adopt(copy, error);
    return written && xmi_pack_verify(plan, written, error);
}

bool xmi_output_write(XmiPlan *plan, const XmiReport *report, XmiOutput output, GError **error)
{
    const char *path = output.path;
    g_auto(Draft) draft = {.folder = -1, .fd = -1};
    if (path && report->problem_count == 0 && !start_draft(&draft, path, error))
        return false;
    g_autoptr(XmiSink) sink = xmi_sink_new(draft.fd >= 0 ? draft.fd : XMI_SINK_DISCARD, true);
    if (!xmi_netdata_write(plan, sink, error))
        return false;
    if (output.changes && !xmi_overlay_is_current(output.changes))
        return xmi_fail(error, XMI_ERROR_CHANGED,
                        "was not written, because files kept changing in the mount; try again when "
                        "they are saved");
    if (report->problem_count > 0)
        return xmi_fail(error, XMI_ERROR_INVALID, "%s, because of the %s above",
                        path ? "was not written" : "cannot be committed",
                        report->problem_count == 1 ? "problem" : "problems");
    if (!path)
        return true;
    if (!xmi_sink_flush(sink, error) || !verify(plan, draft.fd, error))
        return false;
    if (fsync(draft.fd) != 0 || !move_into_place(&draft, output.force))
        return errno == EEXIST ? fail_exists(error) : xmi_refuse(error, errno);
    fsync(draft.folder);
    return true;
}
