/* The requests that change nothing. */
#include <errno.h>
#include <limits.h>

#include "fuse/push.h"
#include "fuse/sizes.h"
#include "tree/xattrs.h"

enum {
    DOT_ENTRIES = 2, /* "." and "..", whose offsets come before the cookies */
};

typedef struct {
    XmiRequest *request;
    bool has_status;
    char *buffer;
    size_t size, used;
} Entries;

static void on_init(void *context, struct fuse_conn_info *connection)
{
    XmiServer *server = context;
    server->offered = connection->capable;
    connection->want &= ~(unsigned)(FUSE_CAP_READDIRPLUS_AUTO | FUSE_CAP_AUTO_INVAL_DATA |
                                    FUSE_CAP_HANDLE_KILLPRIV | FUSE_CAP_SPLICE_READ);
    connection->want |= connection->capable & FUSE_CAP_CACHE_SYMLINKS;
}

static void on_lookup(fuse_req_t handle, fuse_ino_t folder, const char *name)
{
    XMI_REQUEST(request, handle, folder, false);
    XmiNode *node = NULL;
    if (strlen(name) > NAME_MAX)
        xmi_refuse(&request.error, ENAMETOOLONG);
    else
        node = xmi_tree_lookup(request.tree, request.node, name, &request.error);
    if (g_error_matches(request.error, XMI_ERRNO, ENOENT))
        fuse_reply_entry(handle,
                         &(struct fuse_entry_param){
                             .entry_timeout = xmi_server_name_timeout(request.server, name)});
    else
        xmi_request_answer_entry(&request, node);
}

static void on_getattr(fuse_req_t handle, fuse_ino_t inode,
                       struct fuse_file_info *file G_GNUC_UNUSED)
{
    XMI_REQUEST(request, handle, inode, false);
    xmi_request_answer_status(&request, request.node);
}

static void on_readlink(fuse_req_t handle, fuse_ino_t inode)
{
    XMI_REQUEST(request, handle, inode, false);
    fuse_reply_readlink(handle, xmi_node_target(request.node));
}

/* A kernel that offers it is told once to open and close on its own. It then keeps what it has
 * read, which any other is asked to do. */
static void answer_needless_open(fuse_req_t handle, struct fuse_file_info *file, unsigned feature)
{
    const XmiServer *server = fuse_req_userdata(handle);
    file->keep_cache = file->cache_readdir = true;
    xmi_libfuse_skip_flush(file);
    if (server->offered & feature)
        fuse_reply_err(handle, ENOSYS);
    else
        fuse_reply_open(handle, file);
}

static void on_open(fuse_req_t handle, fuse_ino_t inode G_GNUC_UNUSED, struct fuse_file_info *file)
{
    answer_needless_open(handle, file, FUSE_CAP_NO_OPEN_SUPPORT);
}

static void on_opendir(fuse_req_t handle, fuse_ino_t inode G_GNUC_UNUSED,
                       struct fuse_file_info *file)
{
    answer_needless_open(handle, file, FUSE_CAP_NO_OPENDIR_SUPPORT);
}

static void on_read(fuse_req_t handle, fuse_ino_t inode, size_t size, off_t offset,
                    struct fuse_file_info *file G_GNUC_UNUSED)
{
    XMI_REQUEST(request, handle, inode, false);
    g_autofree char *buffer = g_malloc(size);
    bool has_work = offset == 0 && xmi_push_note_read(request.server->push, &request);
    ssize_t got =
        xmi_tree_read(request.tree, request.node, (uint64_t)offset, buffer, size, &request.error);
    if (got >= 0)
        fuse_reply_buf(handle, buffer, (size_t)got);
    else
        xmi_request_answer(&request);
    if (has_work)
        xmi_push_wake(request.server->push);
}

/* False if there is no room. An entry whose status is not to be had is listed without it. */
static bool add_entry(Entries *self, const char *name, XmiNode *node, off_t next)
{
    fuse_req_t handle = self->request->handle;
    struct fuse_entry_param entry = {0};
    size_t size = self->has_status ? fuse_add_direntry_plus(handle, NULL, 0, name, NULL, 0)
                                   : fuse_add_direntry(handle, NULL, 0, name, NULL, 0);
    if (size > self->size - self->used)
        return false;
    if (self->has_status && next > DOT_ENTRIES && xmi_request_describe(self->request, node, &entry))
        xmi_overlay_remember(node);
    else
        entry = (struct fuse_entry_param){
            .attr = {.st_ino = node->number, .st_mode = xmi_node_type(node)}};
    g_clear_error(&self->request->error);
    if (self->has_status)
        fuse_add_direntry_plus(handle, self->buffer + self->used, size, name, &entry, next);
    else
        fuse_add_direntry(handle, self->buffer + self->used, size, name, &entry.attr, next);
    self->used += size;
    return true;
}

static void list_folder(fuse_req_t handle, fuse_ino_t inode, size_t size, off_t offset,
                        bool has_status)
{
    XMI_REQUEST(request, handle, inode, false);
    const XmiListing *listing = xmi_tree_list(request.tree, request.node, &request.error);
    if (!listing) {
        xmi_request_answer(&request);
        return;
    }
    g_autofree char *buffer = g_malloc(size);
    Entries entries = {&request, has_status, buffer, size, 0};
    XmiNode *parent = xmi_node_parent(request.node);
    if (offset == 0) {
        xmi_sizes_measure(request.server->sizes, request.node);
        add_entry(&entries, ".", request.node, 1);
    }
    if (offset <= 1)
        add_entry(&entries, "..", parent ? parent : request.node, DOT_ENTRIES);
    XmiNode *node = xmi_listing_read_after(listing, (uint64_t)MAX(offset - DOT_ENTRIES, 0));
    while (node && add_entry(&entries, xmi_node_name(node), node,
                             (off_t)xmi_listing_position(listing, node) + DOT_ENTRIES))
        node = xmi_listing_read_after(listing, xmi_listing_position(listing, node));
    fuse_reply_buf(handle, buffer, entries.used);
}

static void on_readdir(fuse_req_t handle, fuse_ino_t inode, size_t size, off_t offset,
                       struct fuse_file_info *file G_GNUC_UNUSED)
{
    list_folder(handle, inode, size, offset, false);
}

static void on_readdirplus(fuse_req_t handle, fuse_ino_t inode, size_t size, off_t offset,
                           struct fuse_file_info *file G_GNUC_UNUSED)
{
    list_folder(handle, inode, size, offset, true);
}

static void on_statfs(fuse_req_t handle, fuse_ino_t inode)
{
    XMI_REQUEST(request, handle, inode, false);
    XmiUsage usage = xmi_tree_usage(request.tree);
    struct statvfs below;
    struct statvfs space = {
        .f_bsize = XMI_STAT_BLOCK, .f_frsize = XMI_STAT_BLOCK, .f_namemax = NAME_MAX};
    if (request.server->options.is_writable && xmi_overlay_space(request.overlay, &below)) {
        space.f_bfree = space.f_bavail = below.f_bavail * below.f_frsize / XMI_STAT_BLOCK;
        space.f_ffree = space.f_favail = below.f_favail;
    }
    space.f_blocks = usage.blocks + space.f_bfree;
    space.f_files = usage.nodes + space.f_ffree;
    fuse_reply_statfs(handle, &space);
}

static void answer_value(fuse_req_t handle, XmiSpan value, size_t room)
{
    if (room == 0)
        fuse_reply_xattr(handle, value.size);
    else if (value.size > room)
        fuse_reply_err(handle, ERANGE);
    else
        fuse_reply_buf(handle, (const char *)value.data, value.size);
}

static void on_getxattr(fuse_req_t handle, fuse_ino_t inode, const char *whole_name, size_t room)
{
    XMI_REQUEST(request, handle, inode, false);
    const char *name = xmi_request_attribute_name(&request, whole_name);
    g_autoptr(GArray) attributes = name ? xmi_attributes_of(request.tree, request.node) : NULL;
    const XmiAttribute *attribute = name ? xmi_attributes_find(attributes, name) : NULL;
    if (attribute)
        answer_value(handle, xmi_span_of_bytes(attribute->value), room);
    else if (name)
        fuse_reply_err(handle, ENODATA);
    else
        xmi_request_answer(&request);
}

static void on_listxattr(fuse_req_t handle, fuse_ino_t inode, size_t room)
{
    XMI_REQUEST(request, handle, inode, false);
    g_autoptr(GArray) attributes = xmi_attributes_of(request.tree, request.node);
    g_autoptr(GString) names = g_string_new(NULL);
    for (guint i = 0; i < attributes->len; i++) {
        g_string_append(g_string_append(names, XMI_ATTRIBUTE_NAMESPACE),
                        g_array_index(attributes, XmiAttribute, i).name);
        g_string_append_c(names, '\0');
    }
    answer_value(handle, xmi_span(names->str, names->len), room);
}

void xmi_server_add_reading(struct fuse_lowlevel_ops *handlers)
{
    handlers->init = on_init;
    handlers->lookup = on_lookup;
    handlers->getattr = on_getattr;
    handlers->readlink = on_readlink;
    handlers->open = on_open;
    handlers->opendir = on_opendir;
    handlers->read = on_read;
    handlers->readdir = on_readdir;
    handlers->readdirplus = on_readdirplus;
    handlers->statfs = on_statfs;
    handlers->getxattr = on_getxattr;
    handlers->listxattr = on_listxattr;
}
