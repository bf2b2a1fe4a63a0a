#include "fuse/sizes.h"

#include <stdatomic.h>

#include "fuse/worker.h"
#include "tree/content.h"

enum {
    WORTHWHILE_MEMBERS = 16,
    NO_FOLDER = 0
};

struct XmiSizes {
    XmiServer *server;
    XmiWorker *worker;
    _Atomic fuse_ino_t folder;
    _Atomic bool is_ending;
};

/* The tree is held for one member at a time, so that a change does not wait for them all. */
static bool measure_from_end(XmiServer *server, fuse_ino_t folder, size_t done)
{
    g_auto(XmiRequest) access = xmi_request_begin_own(server, folder);
    const XmiListing *listing = xmi_request_listing(&access);
    uint64_t size;
    if (!listing || done >= listing->original_count)
        return false;
    const XmiNode *node = &listing->originals[listing->original_count - 1 - done];
    if (node->role == XMI_ROLE_MEMBER)
        xmi_content_size(access.tree, node, &size, NULL);
    return true;
}

static void measure_members(void *context)
{
    XmiSizes *self = context;
    fuse_ino_t folder = atomic_exchange(&self->folder, NO_FOLDER);
    size_t done = 0;
    while (folder != NO_FOLDER && !self->is_ending && measure_from_end(self->server, folder, done))
        done++;
}

XmiSizes *xmi_sizes_new(XmiServer *server)
{
    g_autofree XmiSizes *self = g_new0(XmiSizes, 1);
    self->server = server;
    if (g_get_num_processors() > 1)
        self->worker = xmi_worker_new("xmifs-sizes", measure_members, self);
    return self->worker ? g_steal_pointer(&self) : NULL;
}

void xmi_sizes_free(XmiSizes *self)
{
    if (!self)
        return;
    self->is_ending = true;
    xmi_worker_free(self->worker);
    g_free(self);
}

void xmi_sizes_measure(XmiSizes *self, XmiNode *folder)
{
    if (self && folder->role == XMI_ROLE_LIBRARY &&
        folder->listing->original_count >= WORTHWHILE_MEMBERS) {
        self->folder = xmi_server_inode(self->server, folder);
        xmi_worker_wake(self->worker);
    }
}
