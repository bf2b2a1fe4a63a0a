/* Spills grow side by side, so each is a list of pages. A page takes SPILL_PAGE of the file's
 * offsets, but only its bytes on the disk. */
#include "io/spill.h"

#include <errno.h>
#include <fcntl.h>
#include <stdatomic.h>

#include "io/fd.h"

enum {
    ALLOWANCE = 1 << 30,
    SPILL_PAGE = 1 << 20
};

static struct {
    GMutex lock;
    int fd;
    uint32_t page_count;
    GArray *free_pages;
    _Atomic uint64_t used;
} file = {.fd = -1};

static bool take_page(XmiSpill *self, GError **error)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&file.lock);
    if (file.fd < 0) {
        file.fd = xmi_fd_temporary(error);
        if (file.fd < 0)
            return false;
        file.free_pages = g_array_new(false, false, sizeof(uint32_t));
    }
    uint32_t page = file.page_count;
    if (file.free_pages->len > 0) {
        page = g_array_index(file.free_pages, uint32_t, file.free_pages->len - 1);
        g_array_set_size(file.free_pages, file.free_pages->len - 1);
    } else {
        file.page_count++;
    }
    g_array_append_val(self->pages, page);
    return true;
}

static uint64_t file_offset(const XmiSpill *self, uint64_t offset)
{
    uint64_t page = g_array_index(self->pages, uint32_t, offset / SPILL_PAGE);
    return page * SPILL_PAGE + offset % SPILL_PAGE;
}

bool xmi_spill_append(XmiSpill *self, XmiSpan bytes, GError **error)
{
    if (!self->pages)
        self->pages = g_array_new(false, false, sizeof(uint32_t));
    for (size_t done = 0; done < bytes.size;) {
        XmiSpan part = xmi_span_slice(bytes, done, SPILL_PAGE - self->size % SPILL_PAGE);
        if (self->size / SPILL_PAGE == self->pages->len && !take_page(self, error))
            return false;
        if (!xmi_fd_write(file.fd, file_offset(self, self->size), part))
            return xmi_fail_errno(error, errno, "cannot keep inflated data in a temporary file");
        self->size += part.size;
        file.used += part.size;
        done += part.size;
    }
    return true;
}

bool xmi_spill_read(const XmiSpill *self, uint64_t offset, void *buffer, size_t size,
                    GError **error)
{
    for (size_t done = 0; done < size;) {
        size_t part = MIN(size - done, SPILL_PAGE - (offset + done) % SPILL_PAGE);
        if (xmi_fd_read(file.fd, file_offset(self, offset + done), (char *)buffer + done, part) !=
            (ssize_t)part)
            return xmi_fail_errno(error, EIO, "cannot read the temporary file");
        done += part;
    }
    return true;
}

void xmi_spill_clear(XmiSpill *self)
{
    if (!self->pages)
        return;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&file.lock);
    for (guint i = 0; i < self->pages->len; i++) {
        fallocate(file.fd, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE,
                  (off_t)file_offset(self, (uint64_t)i * SPILL_PAGE), SPILL_PAGE);
        g_array_append_val(file.free_pages, g_array_index(self->pages, uint32_t, i));
    }
    file.used -= self->size;
    g_array_unref(self->pages);
    *self = (XmiSpill){0};
}

bool xmi_spill_is_full(void)
{
    return file.used > ALLOWANCE;
}
