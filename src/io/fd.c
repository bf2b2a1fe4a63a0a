#include "io/fd.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

static _Atomic uint64_t bytes_read, bytes_written;

XmiTraffic xmi_fd_traffic(void)
{
    return (XmiTraffic){bytes_read, bytes_written};
}

void xmi_fd_close(XmiFd *fd)
{
    int saved = errno;
    if (*fd >= 0)
        close(*fd);
    *fd = -1;
    errno = saved;
}

ssize_t xmi_fd_read(int fd, uint64_t offset, void *buffer, size_t size)
{
    size_t done = 0;
    while (done < size) {
        ssize_t got = pread(fd, (char *)buffer + done, size - done, (off_t)(offset + done));
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR)
            return -1;
        done += (size_t)MAX(got, 0);
    }
    bytes_read += done;
    return (ssize_t)done;
}

bool xmi_fd_write(int fd, uint64_t offset, XmiSpan bytes)
{
    size_t done = 0;
    while (done < bytes.size) {
        ssize_t put = pwrite(fd, bytes.data + done, bytes.size - done, (off_t)(offset + done));
        if (put < 0 && errno != EINTR)
            return false;
        done += (size_t)MAX(put, 0);
    }
    bytes_written += done;
    return true;
}

bool xmi_fd_sync_folder(int folder)
{
    return fsync(folder) == 0 || errno == EINVAL || errno == EOPNOTSUPP;
}

int xmi_fd_temporary(GError **error)
{
    const char *folder = g_getenv("TMPDIR");
    bool is_chosen = folder && *folder;
    if (!is_chosen)
        folder = access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
    g_autofree char *path = g_build_filename(folder, "xmifs-XXXXXX", NULL);
    int fd = g_mkstemp_full(path, O_RDWR | O_CLOEXEC, 0600);
    if (fd >= 0)
        unlink(path);
    else if (!is_chosen) /* as in a container with a read-only root */
        fd = memfd_create("xmifs", MFD_CLOEXEC);
    if (fd < 0)
        xmi_fail_errno(error, errno, "cannot make a temporary file in %s", folder);
    return fd;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

GPtrArray *xmi_fd_list(int folder, GError **error)
{
    int own = openat(folder, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    DIR *stream = own < 0 ? NULL : fdopendir(own);
    if (!stream) {
        xmi_refuse(error, errno);
        xmi_fd_close(&own);
        return NULL;
    }
    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const struct dirent *entry; errno = 0, (entry = readdir(stream));)
        if (!g_str_equal(entry->d_name, ".") && !g_str_equal(entry->d_name, ".."))
            g_ptr_array_add(names, g_strdup(entry->d_name));
    int failure = errno;
    closedir(stream);
    if (failure) {
        xmi_refuse(error, failure);
        return NULL;
    }
    g_ptr_array_sort(names, compare_names);
    return g_steal_pointer(&names);
}
