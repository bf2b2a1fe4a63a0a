/* File descriptors: whole reads and writes, closing at scope exit, and temporary files. */
#pragma once

#include <sys/types.h>

#include "io/cursor.h"
#include "io/error.h"

/* `g_auto(XmiFd) fd = open(...)` closes it at the end of the scope. */
typedef int XmiFd;
void xmi_fd_close(XmiFd *fd);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiFd, xmi_fd_close)

/* Reads until `size` bytes or the end of the file. Returns the count, or -1 with errno set. */
ssize_t xmi_fd_read(int fd, uint64_t offset, void *buffer, size_t size);

/* Writes all the bytes. Returns false with errno set. */
bool xmi_fd_write(int fd, uint64_t offset, XmiSpan bytes);

/* fsync() for a folder, which some file systems do not have. Returns false with errno set. */
bool xmi_fd_sync_folder(int folder);

/* An unlinked file in $TMPDIR, or else in /var/tmp, which is seldom kept in memory; or, with
 * neither that nor /tmp to write to, in memory. */
int xmi_fd_temporary(GError **error);

/* The names in an open folder, sorted, without "." and "..". */
GPtrArray *xmi_fd_list(int folder, GError **error);

/* The bytes that have gone through xmi_fd_read() and xmi_fd_write(), for showing progress. */
typedef struct {
    uint64_t read, written;
} XmiTraffic;

XmiTraffic xmi_fd_traffic(void);
