/* libfuse from 3.10 on, and what differs between its versions. */
#pragma once

#define FUSE_USE_VERSION 312
#include <fuse_lowlevel.h>
#include <stdbool.h>

/* Serves requests until the session ends, and returns 0 or a negative errno. A thread is added
 * whenever all are busy, so a handler may wait for the answer to a later request. */
int xmi_libfuse_loop(struct fuse_session *session);

/* Asks for no FLUSH when this opening is closed. One may come all the same. */
void xmi_libfuse_skip_flush(struct fuse_file_info *file);

/* Call it on the arguments of SETXATTR before using them. */
void xmi_libfuse_mend_setxattr(const char **name, const char **value, size_t size, int flags);
