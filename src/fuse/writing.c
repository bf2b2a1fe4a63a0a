/* The requests of a copy-on-write mount. Each write goes straight to the changes folder, so a file
 * that has been closed is safe from the death of this process. */
#include <errno.h>
#include <sys/xattr.h>

#include "fuse/push.h"
#include "tree/xattrs.h"

/* Only the user's own nodes are counted, so no evicted archive is opened to be forgotten. */
static void on_forget(fuse_req_t handle, fuse_ino_t inode, uint64_t count)
{
    if (xmi_handle_is_address(inode)) {
        g_auto(XmiRequest) request = xmi_request_begin(handle, inode, true);
        xmi_overlay_forget(request.overlay, request.node, count);
    }
    fuse_reply_none(handle);
}

static void refresh_status(const XmiRequest *request, fuse_ino_t inode)
{
    fuse_lowlevel_notify_inval_inode(request->server->session, inode, -1, 0);
}

/* Has the kernel forget the listing too. */
static void refresh_stale_folder(const XmiRequest *request)
{
    const XmiNode *folder = xmi_overlay_take_stale_folder(request->overlay);
    if (folder)
        fuse_lowlevel_notify_inval_inode(request->server->session,
                                         xmi_server_inode(request->server, folder), 0, 0);
}

/* Under allow_other, what someone makes is theirs. */
static XmiNode *make(XmiRequest *request, const char *name, mode_t mode, const char *target,
                     XmiWriter **writer)
{
    const struct fuse_ctx *caller = fuse_req_ctx(request->handle);
    XmiNode *node = xmi_overlay_make(request->overlay, request->node, name, mode, target, writer,
                                     &request->error);
    if (node && caller->uid != request->server->process_uid)
        xmi_overlay_set_status(request->overlay, node,
                               (XmiStatusChange){.uid = &caller->uid, .gid = &caller->gid}, NULL);
    return node;
}

static void on_mknod(fuse_req_t handle, fuse_ino_t folder, const char *name, mode_t mode,
                     dev_t device G_GNUC_UNUSED)
{
    XMI_REQUEST(request, handle, folder, true);
    XmiWriter *writer = NULL;
    XmiNode *file = S_ISREG(mode) || xmi_refuse(&request.error, EPERM)
                        ? make(&request, name, mode, NULL, &writer)
                        : NULL;
    if (file)
        xmi_overlay_close_writer(request.overlay, writer);
    xmi_request_answer_entry(&request, file);
}

static void on_mkdir(fuse_req_t handle, fuse_ino_t folder, const char *name, mode_t mode)
{
    XMI_REQUEST(request, handle, folder, true);
    xmi_request_answer_entry(&request,
                             make(&request, name, S_IFDIR | (mode & ALLPERMS), NULL, NULL));
}

static void on_symlink(fuse_req_t handle, const char *target, fuse_ino_t folder, const char *name)
{
    XMI_REQUEST(request, handle, folder, true);
    xmi_request_answer_entry(&request, make(&request, name, S_IFLNK | ACCESSPERMS, target, NULL));
}

/* As on other file systems without hard links; git and others then rename instead. */
static void on_link(fuse_req_t handle, fuse_ino_t inode G_GNUC_UNUSED,
                    fuse_ino_t folder G_GNUC_UNUSED, const char *name G_GNUC_UNUSED)
{
    fuse_reply_err(handle, EPERM);
}

static void on_unlink(fuse_req_t handle, fuse_ino_t folder, const char *name)
{
    XMI_REQUEST(request, handle, folder, true);
    xmi_overlay_remove(request.overlay, request.node, name, false, &request.error);
    xmi_request_answer(&request);
}

static void on_rmdir(fuse_req_t handle, fuse_ino_t folder, const char *name)
{
    XMI_REQUEST(request, handle, folder, true);
    xmi_overlay_remove(request.overlay, request.node, name, true, &request.error);
    xmi_request_answer(&request);
}

static void on_rename(fuse_req_t handle, fuse_ino_t folder, const char *name, fuse_ino_t new_folder,
                      const char *new_name, unsigned flags)
{
    XMI_REQUEST(request, handle, folder, true);
    g_autoptr(XmiPin) pin = NULL;
    XmiNode *target = xmi_server_node(request.server, new_folder, &pin, &request.error);
    if (target)
        xmi_overlay_rename(request.overlay, (XmiPlace){request.node, name},
                           (XmiPlace){target, new_name}, flags, &request.error);
    refresh_stale_folder(&request);
    xmi_request_answer(&request);
}

/* NULL for a reader, of which nothing is kept. */
static XmiWriter *writer_of(const struct fuse_file_info *file)
{
    return GSIZE_TO_POINTER((size_t)file->fh);
}

static void describe_opening(const XmiNode *node, XmiWriter *writer, struct fuse_file_info *file)
{
    file->fh = GPOINTER_TO_SIZE(writer);
    if (!writer)
        xmi_libfuse_skip_flush(file);
    file->keep_cache = !node->change; /* a failed write may have taken its content back */
}

static void withhold(fuse_req_t handle, fuse_ino_t inode)
{
    xmi_push_withhold(((XmiServer *)fuse_req_userdata(handle))->push, inode);
}

static void on_open(fuse_req_t handle, fuse_ino_t inode, struct fuse_file_info *file)
{
    bool is_writer = (file->flags & O_ACCMODE) != O_RDONLY || (file->flags & O_TRUNC);
    if (is_writer)
        withhold(handle, inode);
    XMI_REQUEST(request, handle, inode, is_writer);
    XmiWriter *writer =
        is_writer ? xmi_overlay_open_writer(request.overlay, request.node, &request.error) : NULL;
    if (writer && (file->flags & O_TRUNC))
        xmi_overlay_truncate(request.overlay, request.node, writer, 0, &request.error);
    describe_opening(request.node, writer, file);
    if (request.error)
        xmi_request_answer(&request);
    if ((request.error || fuse_reply_open(handle, file) != 0) && writer)
        xmi_overlay_close_writer(request.overlay, writer);
}

static void on_create(fuse_req_t handle, fuse_ino_t folder, const char *name, mode_t mode,
                      struct fuse_file_info *file)
{
    XMI_REQUEST(request, handle, folder, true);
    XmiWriter *writer = NULL;
    XmiNode *node = make(&request, name, S_IFREG | (mode & ALLPERMS), NULL, &writer);
    struct fuse_entry_param entry;
    if (!node || !xmi_request_describe(&request, node, &entry)) {
        xmi_request_answer(&request);
        return;
    }
    describe_opening(node, writer, file);
    if (fuse_reply_create(handle, &entry, file) == 0)
        xmi_overlay_remember(node);
    else
        xmi_overlay_close_writer(request.overlay, writer);
}

/* close() waits for this request, but not for the release. */
static void on_flush(fuse_req_t handle, fuse_ino_t inode, struct fuse_file_info *file)
{
    if (!writer_of(file)) {
        fuse_reply_err(handle, 0);
        return;
    }
    XMI_REQUEST(request, handle, inode, true);
    xmi_overlay_flush(request.overlay, writer_of(file), &request.error);
    refresh_stale_folder(&request);
    xmi_request_answer(&request);
}

static void on_release(fuse_req_t handle, fuse_ino_t inode, struct fuse_file_info *file)
{
    if (writer_of(file)) {
        XMI_REQUEST(request, handle, inode, true);
        xmi_overlay_close_writer(request.overlay, writer_of(file));
        refresh_stale_folder(&request);
    }
    fuse_reply_err(handle, 0);
}

static void on_write(fuse_req_t handle, fuse_ino_t inode, const char *bytes, size_t size,
                     off_t offset, struct fuse_file_info *file)
{
    XMI_REQUEST(request, handle, inode, true);
    if ((writer_of(file) || xmi_refuse(&request.error, EBADF)) &&
        xmi_overlay_write(request.overlay, writer_of(file), (uint64_t)offset, xmi_span(bytes, size),
                          &request.error)) {
        fuse_reply_write(handle, size);
        return;
    }
    /* Only the status: the kernel holds the pages locked until the write is answered. */
    refresh_status(&request, inode);
    xmi_request_answer(&request);
}

static void on_fsync(fuse_req_t handle, fuse_ino_t inode, int only_data G_GNUC_UNUSED,
                     struct fuse_file_info *file G_GNUC_UNUSED)
{
    XMI_REQUEST(request, handle, inode, true);
    xmi_overlay_sync(request.overlay, request.node, &request.error);
    refresh_stale_folder(&request);
    xmi_request_answer(&request);
}

static void on_setattr(fuse_req_t handle, fuse_ino_t inode, struct stat *wanted, int fields,
                       struct fuse_file_info *file)
{
    if (fields & FUSE_SET_ATTR_SIZE)
        withhold(handle, inode);
    XMI_REQUEST(request, handle, inode, true);
    if (fields & FUSE_SET_ATTR_MTIME_NOW)
        clock_gettime(CLOCK_REALTIME, &wanted->st_mtim);
    XmiTime time = xmi_time_of(wanted->st_mtim);
    XmiStatusChange status = {fields & FUSE_SET_ATTR_MODE ? &wanted->st_mode : NULL,
                              fields & FUSE_SET_ATTR_UID ? &wanted->st_uid : NULL,
                              fields & FUSE_SET_ATTR_GID ? &wanted->st_gid : NULL,
                              fields & FUSE_SET_ATTR_MTIME ? &time : NULL};
    if (fields & FUSE_SET_ATTR_SIZE)
        xmi_overlay_truncate(request.overlay, request.node, file ? writer_of(file) : NULL,
                             (uint64_t)wanted->st_size, &request.error);
    refresh_stale_folder(&request);
    if (!request.error && (status.permissions || status.uid || status.gid || status.time))
        xmi_overlay_set_status(request.overlay, request.node, status, &request.error);
    xmi_request_answer_status(&request, request.error ? NULL : request.node);
}

static bool has_attribute(XmiRequest *request, const char *name)
{
    g_autoptr(GArray) attributes = xmi_attributes_of(request->tree, request->node);
    return xmi_attributes_find(attributes, name) != NULL;
}

static void on_setxattr(fuse_req_t handle, fuse_ino_t inode, const char *whole_name,
                        const char *value, size_t size, int flags)
{
    xmi_libfuse_mend_setxattr(&whole_name, &value, size, flags);
    XMI_REQUEST(request, handle, inode, true);
    const char *name = xmi_request_attribute_name(&request, whole_name);
    if (name && flags != 0 && has_attribute(&request, name) != (flags == XATTR_REPLACE))
        xmi_refuse(&request.error, flags == XATTR_REPLACE ? ENODATA : EEXIST);
    else if (name)
        xmi_overlay_set_attribute(request.overlay, request.node, name, xmi_span(value, size),
                                  &request.error);
    refresh_status(&request, inode); /* ispf.modified is its time */
    xmi_request_answer(&request);
}

static void on_removexattr(fuse_req_t handle, fuse_ino_t inode, const char *whole_name)
{
    XMI_REQUEST(request, handle, inode, true);
    const char *name = xmi_request_attribute_name(&request, whole_name);
    if (name && (has_attribute(&request, name) || xmi_refuse(&request.error, ENODATA)))
        xmi_overlay_remove_attribute(request.overlay, request.node, name, &request.error);
    refresh_status(&request, inode);
    xmi_request_answer(&request);
}

void xmi_server_add_writing(struct fuse_lowlevel_ops *handlers)
{
    handlers->forget = on_forget;
    handlers->mknod = on_mknod;
    handlers->mkdir = on_mkdir;
    handlers->symlink = on_symlink;
    handlers->link = on_link;
    handlers->unlink = on_unlink;
    handlers->rmdir = on_rmdir;
    handlers->rename = on_rename;
    handlers->open = on_open;
    handlers->create = on_create;
    handlers->flush = on_flush;
    handlers->release = on_release;
    handlers->write = on_write;
    handlers->fsync = on_fsync;
    handlers->fsyncdir = on_fsync;
    handlers->setattr = on_setattr;
    handlers->setxattr = on_setxattr;
    handlers->removexattr = on_removexattr;
}
