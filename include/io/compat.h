/* What GLib 2.66 and musl lack, under its usual names. The Makefile puts this before every file. */
#pragma once

#include <fcntl.h>
#include <glib.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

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

#ifndef __GLIBC__
#include <sys/syscall.h>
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
