/* An NFS client keeps a file's handle for as long as it likes, but an inode here is an address that
 * means nothing once the kernel has forgotten it. So the mount declines to be exported. */
#pragma once

#include "fuse/libfuse.h"

/* Serves the session's first request, while no other thread uses it. Linux before 6.9 cannot be
 * told; there a forgotten handle is stale. */
void xmi_no_export_handshake(struct fuse_session *session);
