#include "io/file.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "io/digest.h"
#include "io/fd.h"

enum {
    CHUNK = 32 * 1024,
    POOL_SIZE = 32,
    NO_SUM = 0
};

/* A new ctime may mean a rename, or a rewrite that put the mtime back. To tell them apart, each
 * chunk's digest is noted when the chunk is first read whole, and compared once the ctime moves. */
typedef struct {
    XmiSource source;
    XmiBudget budget;
    struct timespec modified, changed;
    ino_t inode;
    _Atomic uint64_t *sums;

    int fd;
    int folder;
    char *path; /* NULL unless pooled */
    unsigned users;
    GList idle_link;
} FileSource;

static GMutex pool_lock;
static GQueue idle_files = G_QUEUE_INIT; /* open and not being read, oldest first */

static bool same_time(struct timespec a, struct timespec b)
{
    return a.tv_sec == b.tv_sec && a.tv_nsec == b.tv_nsec;
}

static bool fail_changed(GError **error)
{
    return xmi_fail(error, XMI_ERROR_CHANGED,
                    "the archive was cut or rewritten after it was opened; open it again");
}

/* FAT, exFAT and some network file systems number a file anew once the kernel has forgotten it. */
static bool is_same_file(const FileSource *self, const struct stat *status)
{
    return status->st_ino == self->inode || ((uint64_t)status->st_size == self->source.size &&
                                             same_time(status->st_mtim, self->modified) &&
                                             same_time(status->st_ctim, self->changed));
}

static bool reopen(FileSource *self, GError **error)
{
    struct stat status;
    self->fd = openat(self->folder, self->path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (self->fd < 0 && errno != ENOENT)
        return xmi_refuse(error, errno);
    if (self->fd >= 0 && fstat(self->fd, &status) == 0 && is_same_file(self, &status))
        return true;
    xmi_fd_close(&self->fd);
    return xmi_fail(error, XMI_ERROR_CHANGED, "the file was moved or replaced after it was listed");
}

static bool acquire(FileSource *self, GError **error)
{
    if (!self->path)
        return true;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool_lock);
    if (self->fd >= 0 && self->users == 0)
        g_queue_unlink(&idle_files, &self->idle_link);
    if (self->fd < 0 && !reopen(self, error))
        return false;
    self->users++;
    return true;
}

static void release(FileSource *self)
{
    if (!self->path)
        return;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&pool_lock);
    if (--self->users == 0)
        g_queue_push_tail_link(&idle_files, &self->idle_link);
    if (idle_files.length > POOL_SIZE)
        xmi_fd_close(&((FileSource *)g_queue_pop_head_link(&idle_files)->data)->fd);
}

static size_t chunk_size(const FileSource *self, uint64_t start)
{
    return MIN(CHUNK, self->source.size - start);
}

static uint64_t sum_of(const uint8_t *chunk, size_t size)
{
    return xmi_digest_of(xmi_span(chunk, size)) | 1;
}

static void note_sums(FileSource *self, uint64_t offset, const uint8_t *data, size_t size)
{
    uint64_t end = offset + size;
    for (uint64_t start = (offset + CHUNK - 1) / CHUNK * CHUNK;
         start < end && start + chunk_size(self, start) <= end; start += CHUNK)
        if (self->sums[start / CHUNK] == NO_SUM)
            self->sums[start / CHUNK] = sum_of(data + (start - offset), chunk_size(self, start));
}

/* A chunk without a digest is believed only if the file's size and mtime are as they were. */
static bool read_compared(FileSource *self, uint64_t offset, uint8_t *buffer, size_t size,
                          bool looks_same, GError **error)
{
    g_autofree uint8_t *chunk = g_malloc(CHUNK);
    for (size_t done = 0; done < size;) {
        uint64_t start = (offset + done) / CHUNK * CHUNK;
        uint64_t sum = self->sums[start / CHUNK];
        size_t length = chunk_size(self, start);
        if (xmi_fd_read(self->fd, start, chunk, length) != (ssize_t)length ||
            (sum == NO_SUM ? !looks_same : sum != sum_of(chunk, length)))
            return fail_changed(error);
        XmiSpan part = xmi_span_slice(xmi_span(chunk, length), offset + done - start, size - done);
        xmi_span_copy(part, buffer + done);
        done += part.size;
    }
    return true;
}

static bool read_checked(FileSource *self, uint64_t offset, void *buffer, size_t size,
                         GError **error)
{
    struct stat status;
    ssize_t got = xmi_fd_read(self->fd, offset, buffer, size);
    if (got < 0 || fstat(self->fd, &status) != 0)
        return xmi_refuse(error, errno);
    if ((size_t)got < size || (uint64_t)status.st_size < self->source.size)
        return fail_changed(error);
    bool looks_same =
        (uint64_t)status.st_size == self->source.size && same_time(status.st_mtim, self->modified);
    if (!looks_same || !same_time(status.st_ctim, self->changed))
        return read_compared(self, offset, buffer, size, looks_same, error);
    note_sums(self, offset, buffer, size);
    return true;
}

static bool file_read(XmiSource *source, uint64_t offset, void *buffer, size_t size, GError **error)
{
    FileSource *self = (FileSource *)source;
    if (!acquire(self, error))
        return false;
    bool done = read_checked(self, offset, buffer, size, error);
    release(self);
    return done;
}

static void file_clear(XmiSource *source)
{
    FileSource *self = (FileSource *)source;
    g_mutex_lock(&pool_lock);
    if (self->path && self->fd >= 0)
        g_queue_unlink(&idle_files, &self->idle_link);
    g_mutex_unlock(&pool_lock);
    xmi_fd_close(&self->fd);
    g_free((void *)self->sums);
    g_free(self->path);
}

static FileSource *file_new(int fd, const struct stat *status)
{
    static const XmiSourceClass class = {file_read, file_clear};
    FileSource *self = g_new0(FileSource, 1);
    self->source = (XmiSource){&class, (uint64_t)status->st_size, &self->budget};
    xmi_budget_init(&self->budget, self->source.size);
    self->modified = status->st_mtim;
    self->changed = status->st_ctim;
    self->inode = status->st_ino;
    self->sums = g_malloc0_n(self->source.size / CHUNK + 1, sizeof *self->sums);
    self->fd = fd;
    self->idle_link.data = self;
    return self;
}

static int spool(int stream, GError **error)
{
    g_auto(XmiFd) copy = xmi_fd_temporary(error);
    g_autofree uint8_t *buffer = g_malloc(CHUNK);
    for (uint64_t size = 0; copy >= 0;) {
        ssize_t got = read(stream, buffer, CHUNK);
        if (got == 0)
            return g_steal_fd(&copy);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0 || !xmi_fd_write(copy, size, xmi_span(buffer, (size_t)got))) {
            xmi_fail_errno(error, errno, "cannot copy it to a temporary file");
            break;
        }
        size += (uint64_t)got;
    }
    return -1;
}

XmiSource *xmi_file_adopt(int fd, GError **error)
{
    g_auto(XmiFd) owned = fd;
    struct stat status;
    if (fstat(fd, &status) == 0 && !S_ISREG(status.st_mode)) {
        int copy = spool(fd, error);
        if (copy < 0)
            return NULL;
        xmi_fd_close(&owned);
        owned = copy;
    }
    if (fstat(owned, &status) != 0) {
        xmi_refuse(error, errno);
        return NULL;
    }
    return &file_new(g_steal_fd(&owned), &status)->source;
}

XmiSource *xmi_file_pooled(int folder, const char *path, const struct stat *status)
{
    FileSource *self = file_new(-1, status);
    self->folder = folder;
    self->path = g_strdup(path);
    return &self->source;
}
