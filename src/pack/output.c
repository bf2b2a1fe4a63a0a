#include "pack/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "format/netdata/write.h"
#include "io/draft.h"
#include "io/fd.h"
#include "io/file.h"
#include "pack/verify.h"

typedef struct {
    XmiDraft file;
    int folder;
    char *name;
} Draft;

static void clear_draft(Draft *draft)
{
    xmi_draft_clear(&draft->file);
    xmi_fd_close(&draft->folder);
    g_free(draft->name);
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
    draft->folder = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (draft->folder < 0 || !xmi_draft_start(&draft->file, draft->folder, DEFFILEMODE))
        return xmi_refuse(error, errno);
    if (real && stat(real, &old) == 0)
        fchmod(draft->file.fd, old.st_mode & ACCESSPERMS);
    return true;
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
    g_auto(Draft) draft = {.file = XMI_NO_DRAFT, .folder = -1};
    if (path && report->problem_count == 0 && !start_draft(&draft, path, error))
        return false;
    g_autoptr(XmiSink) sink =
        xmi_sink_new(draft.file.fd >= 0 ? draft.file.fd : XMI_SINK_DISCARD, true);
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
    if (!xmi_sink_flush(sink, error) || !verify(plan, draft.file.fd, error))
        return false;
    if (fsync(draft.file.fd) != 0 || !xmi_draft_publish(&draft.file, draft.name, output.force))
        return errno == EEXIST ? fail_exists(error) : xmi_refuse(error, errno);
    return xmi_fd_sync_folder(draft.folder) ||
           xmi_fail_errno(error, errno, "was written, but its name may not be on the disk");
}
