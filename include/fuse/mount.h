/* Serves a tree through FUSE. */
#pragma once

#include "overlay/overlay.h"

typedef struct {
    const char *source; /* as findmnt shows it */
    const char *point;  /* absolute */
    GPtrArray *options; /* for libfuse and the kernel, each without escapes */
    uid_t uid;
    gid_t gid;
    bool is_writable, is_single_threaded, is_debugged;
} XmiMountOptions;

typedef struct XmiServer XmiServer;

/* `overlay` is NULL without copy-on-write. Requests wait until xmi_mount_serve() is called. */
XmiServer *xmi_mount(XmiTree *tree, XmiOverlay *overlay, const XmiMountOptions *options,
                     GError **error);

/* Returns in a new process, without a terminal; the calling one exits with status 0. */
bool xmi_mount_detach(GError **error);

/* Returns when the tree is unmounted, or on SIGINT, SIGTERM or SIGHUP. */
bool xmi_mount_serve(XmiServer *server, GError **error);

/* Unmounts, if that is still to be done. */
void xmi_mount_free(XmiServer *server);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiServer, xmi_mount_free)
