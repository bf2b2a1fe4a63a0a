#include "fuse/push.h"

#include <signal.h>
#include <unistd.h>

#include "fuse/walks.h"
#include "fuse/watchdog.h"
#include "fuse/worker.h"
#include "tree/content.h"

enum {
    MAX_BYTES = 256 * 1024 /* a longer file has the kernel's readahead */
};

struct XmiPush {
    XmiServer *server;
    XmiWatchdog *watchdog;
    XmiWorker *worker;
    _Atomic bool is_storing, is_halted, is_ending;

    GMutex walks_lock;
    XmiWalks walks;

    GMutex store_lock;
    GHashTable *withheld; /* inodes */
    char *content;        /* the worker's */
};

/* Returns the size of what it has put in `content`, or 0. An error is left for a READ to find. */
static size_t load(XmiPush *self, fuse_ino_t folder, size_t index, fuse_ino_t *inode)
{
    g_auto(XmiRequest) access = xmi_request_begin_own(self->server, folder);
    const XmiListing *listing = xmi_request_listing(&access);
    XmiNode *file = listing && index < listing->original_count ? &listing->originals[index] : NULL;
    uint64_t size;
    if (!file || file->change || xmi_node_type(file) != S_IFREG ||
        (xmi_node_body(file) && xmi_node_body(file)->bytes > MAX_BYTES) ||
        !xmi_content_size(access.tree, file, &size, NULL) || size > MAX_BYTES ||
        xmi_content_read(access.tree, file, 0, self->content, (size_t)size, NULL) != (ssize_t)size)
        return 0;
    *inode = xmi_server_inode(self->server, file);
    return (size_t)size;
}

/* False if the kernel refuses, as it does a file that has not been listed or looked up. */
static bool store(XmiPush *self, fuse_ino_t inode, size_t size)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->store_lock);
    struct fuse_bufvec bytes = {.count = 1, .buf = {{.size = size, .mem = self->content}}};
    int result = 0;
    self->is_storing = true;
    if (!self->is_halted && !g_hash_table_contains(self->withheld, GSIZE_TO_POINTER(inode)))
        result =
            fuse_lowlevel_notify_store(self->server->session, inode, 0, &bytes, FUSE_BUF_NO_SPLICE);
    self->is_storing = false;
    if (self->is_halted)
        kill(getpid(), SIGTERM);
    return result == 0;
}

static bool take(XmiPush *self, fuse_ino_t *folder, size_t *index)
{
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->walks_lock);
    return !self->is_ending && xmi_walks_take(&self->walks, folder, index);
}

static void push_batches(void *context)
{
    XmiPush *self = context;
    fuse_ino_t folder, inode;
    for (size_t index; take(self, &folder, &index);) {
        size_t size = load(self, folder, index, &inode);
        if (size > 0 && !store(self, inode, size)) {
            g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->walks_lock);
            xmi_walks_drop(&self->walks, folder);
        }
    }
}

XmiPush *xmi_push_new(XmiServer *server)
{
    XmiPush *self = g_new(XmiPush, 1);
    *self = (XmiPush){.server = server,
                      .watchdog = xmi_watchdog_abort(server->options.point),
                      .withheld = g_hash_table_new(NULL, NULL),
                      .content = g_malloc(MAX_BYTES)};
    g_mutex_init(&self->walks_lock);
    g_mutex_init(&self->store_lock);
    if (self->watchdog)
        self->worker = xmi_worker_new("xmifs-push", push_batches, self);
    if (!self->worker)
        g_clear_pointer(&self, xmi_push_free);
    return self;
}

void xmi_push_free(XmiPush *self)
{
    if (!self)
        return;
    self->is_ending = true;
    xmi_worker_free(self->worker);
    xmi_watchdog_dismiss(self->watchdog);
    g_mutex_clear(&self->walks_lock);
    g_mutex_clear(&self->store_lock);
    g_hash_table_unref(self->withheld);
    g_free(self->content);
    g_free(self);
}

bool xmi_push_note_read(XmiPush *self, const XmiRequest *request)
{
    const XmiNode *home = request->node->home;
    const XmiListing *listing = home && xmi_node_type(home) == S_IFDIR ? home->listing : NULL;
    if (!self || !listing)
        return false;
    size_t index = ((uintptr_t)request->node - (uintptr_t)listing->originals) / sizeof(XmiNode);
    if (index >= listing->original_count)
        return false;
    fuse_ino_t folder = xmi_server_inode(self->server, home);
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->walks_lock);
    return xmi_walks_note(&self->walks, folder, index, listing->original_count);
}

void xmi_push_wake(XmiPush *self)
{
    xmi_worker_wake(self->worker);
}

void xmi_push_withhold(XmiPush *self, fuse_ino_t file)
{
    if (!self)
        return;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&self->store_lock);
    g_hash_table_add(self->withheld, GSIZE_TO_POINTER(file));
}

bool xmi_push_halt(XmiPush *self)
{
    if (!self)
        return true;
    self->is_halted = true;
    return !self->is_storing;
}
