/* What the handlers of FUSE requests share. The kernel knows an inode by its node's handle. */
#pragma once

#include "fuse/libfuse.h"
#include "fuse/mount.h"
#include "fuse/watchdog.h"
#include "tree/handle.h"

/* Nothing changes except through the kernel, so it may keep all that it is told. */
#define XMI_FOREVER 1e9

typedef struct XmiSizes XmiSizes;
typedef struct XmiPush XmiPush;

struct XmiServer {
    XmiTree *tree;
    XmiOverlay *overlay;
    XmiMountOptions options;
    struct fuse_session *session;
    unsigned offered;    /* the FUSE_CAP_ flags of the kernel */
    uint32_t generation; /* so that an NFS handle from an earlier mount finds nothing */
    uid_t process_uid;
    bool is_mounted;
    XmiWatchdog *unmounter;
    XmiSizes *sizes;
    XmiPush *push;
    GMutex log_lock;
    GHashTable *logged; /* the numbers of the nodes whose failure has been logged */
};

/* One request. It holds the overlay's lock, a pin for its node, and the error to answer with. */
typedef struct {
    fuse_req_t handle;
    XmiServer *server;
    XmiTree *tree;
    XmiOverlay *overlay;
    XmiNode *node;
    XmiPin *pin;
    GError *error;
} XmiRequest;

/* If the node's archive was evicted and cannot be opened again, `node` is NULL and the request has
 * been answered. */
XmiRequest xmi_request_begin(fuse_req_t handle, fuse_ino_t inode, bool changes);
/* The same hold on the tree for a thread that reads it of its own accord, and has none to answer.
 */
XmiRequest xmi_request_begin_own(XmiServer *server, fuse_ino_t inode);
void xmi_request_end(XmiRequest *request);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiRequest, xmi_request_end)

/* Starts a handler: declares `request`, and returns if there is no node to work on. */
#define XMI_REQUEST(request, handle, inode, changes)                                               \
    g_auto(XmiRequest)(request) = xmi_request_begin(handle, inode, changes);                       \
    if (!(request).node)                                                                           \
    return

/* See xmi_handle_resolve(). */
XmiNode *xmi_server_node(const XmiServer *server, fuse_ino_t inode, XmiPin **pin, GError **error);
fuse_ino_t xmi_server_inode(const XmiServer *server, const XmiNode *node);

/* How long the kernel may keep what a name stands for. A NAME.d follows its NAME unasked, and the
 * kernel cannot be told while it waits for the request that causes that. */
double xmi_server_name_timeout(const XmiServer *server, const char *name);

/* That of the request's node, if it is a folder that has been entered; else NULL. */
const XmiListing *xmi_request_listing(const XmiRequest *request);

/* Answers with the request's error, or with success if it has none. This is the one place where an
 * error becomes an errno; one that says more than the errno can is logged, once for each node. */
void xmi_request_answer(XmiRequest *request);

bool xmi_request_describe(XmiRequest *request, XmiNode *node, struct fuse_entry_param *entry);
/* If `node` is NULL, these answer with the error. */
void xmi_request_answer_entry(XmiRequest *request, XmiNode *node);
void xmi_request_answer_status(XmiRequest *request, XmiNode *node);

/* The name without "user.". NULL for another namespace, with the error that stops ls(1) asking. */
const char *xmi_request_attribute_name(XmiRequest *request, const char *name);

void xmi_server_add_reading(struct fuse_lowlevel_ops *handlers);
void xmi_server_add_writing(struct fuse_lowlevel_ops *handlers);
