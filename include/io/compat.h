/* What GLib 2.66, glibc 2.31 and musl lack, under the usual names. Every file starts with this. */
#pragma once

#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>

static inline int xmi_steal_fd(int *fd)
{
    int taken = *fd;
    *fd = -1;
    return taken;
}

static inline void *xmi_memdup(const void *bytes, size_t size)
{
    return bytes && size > 0 ? memcpy(g_malloc(size), bytes, size) : NULL;
}

#undef g_steal_fd
#define g_steal_fd xmi_steal_fd
#define g_memdup2 xmi_memdup

#ifndef SYS_openat2
#define SYS_openat2 __NR_openat2
#endif

#ifndef __GLIBC__
#include <unistd.h>

#ifndef ACCESSPERMS
#define ACCESSPERMS 0777
#define ALLPERMS 07777
#define DEFFILEMODE 0666
#endif

#ifndef RENAME_NOREPLACE
#define RENAME_NOREPLACE 1
#define RENAME_EXCHANGE 2
#define renameat2(...) ((int)syscall(SYS_renameat2, __VA_ARGS__))
#endif

#define PTHREAD_RWLOCK_WRITER_NONRECURSIVE_INITIALIZER_NP PTHREAD_RWLOCK_INITIALIZER

#ifndef STATX_TYPE
#include <linux/stat.h>
#define statx(...) ((int)syscall(SYS_statx, __VA_ARGS__))
#endif
#endif
