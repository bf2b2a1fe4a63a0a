#include <errno.h>

#include "fuse/server.h"
#include "tree/populate.h"
#include "tree/xattrs.h"

XmiNode *xmi_server_node(const XmiServer *server, fuse_ino_t inode, XmiPin **pin, GError **error)
{
    return inode == FUSE_ROOT_ID ? server->tree->root
                                 : xmi_handle_resolve(server->tree, inode, pin, error);
}

fuse_ino_t xmi_server_inode(const XmiServer *server, const XmiNode *node)
{
    return node == server->tree->root ? FUSE_ROOT_ID : xmi_handle_of(server->tree, node);
}

double xmi_server_name_timeout(const XmiServer *server, const char *name)
{
    return server->options.is_writable && g_str_has_suffix(name, XMI_INSIDE_SUFFIX) ? 0
                                                                                    : XMI_FOREVER;
}

static XmiRequest begin(XmiServer *server, fuse_req_t handle, fuse_ino_t inode, bool changes)
{
    if (server->overlay)
        xmi_overlay_lock(server->overlay, changes);
    XmiRequest request = {
        .handle = handle, .server = server, .tree = server->tree, .overlay = server->overlay};
    request.node = xmi_server_node(server, inode, &request.pin, &request.error);
    return request;
}

XmiRequest xmi_request_begin(fuse_req_t handle, fuse_ino_t inode, bool changes)
{
    XmiRequest request = begin(fuse_req_userdata(handle), handle, inode, changes);
    if (!request.node)
        xmi_request_answer(&request);
    return request;
}

XmiRequest xmi_request_begin_own(XmiServer *server, fuse_ino_t inode)
{
    return begin(server, NULL, inode, false);
}

void xmi_request_end(XmiRequest *request)
{
    g_clear_error(&request->error);
    xmi_unpin(request->pin);
    if (request->overlay)
        xmi_overlay_unlock(request->overlay);
}

const XmiListing *xmi_request_listing(const XmiRequest *request)
{
    return request->node && xmi_node_type(request->node) == S_IFDIR ? request->node->listing : NULL;
}

static void log_once(const XmiRequest *request)
{
    XmiServer *server = request->server;
    g_autoptr(GMutexLocker) locker = g_mutex_locker_new(&server->log_lock);
    const XmiNode *node = request->node ? request->node : xmi_pin_root(request->pin);
    if (node && g_hash_table_add(server->logged, GUINT_TO_POINTER(node->number))) {
        g_autofree char *path = xmi_node_path(node);
        g_message("%s: %s: %s", server->options.source, path, request->error->message);
    }
}

void xmi_request_answer(XmiRequest *request)
{
    int number = request->error ? xmi_error_errno(request->error) : 0;
    if (number == EIO)
        log_once(request);
    fuse_reply_err(request->handle, number);
}

bool xmi_request_describe(XmiRequest *request, XmiNode *node, struct fuse_entry_param *entry)
{
    const XmiChange *change = node->change;
    *entry = (struct fuse_entry_param){
        .attr_timeout = XMI_FOREVER,
        .entry_timeout = xmi_server_name_timeout(request->server, xmi_node_name(node))};
    entry->ino = xmi_server_inode(request->server, node);
    entry->generation = request->server->generation + node->number;
    if (!xmi_tree_stat(request->tree, node, &entry->attr, &request->error))
        return false;
    entry->attr.st_uid =
        change && change->uid != XMI_NO_OWNER ? change->uid : request->server->options.uid;
    entry->attr.st_gid =
        change && change->gid != XMI_NO_OWNER ? change->gid : request->server->options.gid;
    return true;
}

void xmi_request_answer_entry(XmiRequest *request, XmiNode *node)
{
    struct fuse_entry_param entry;
    if (!node || !xmi_request_describe(request, node, &entry))
        xmi_request_answer(request);
    else if (fuse_reply_entry(request->handle, &entry) == 0)
        xmi_overlay_remember(node);
}

void xmi_request_answer_status(XmiRequest *request, XmiNode *node)
{
    struct fuse_entry_param entry;
    if (node && xmi_request_describe(request, node, &entry))
        fuse_reply_attr(request->handle, &entry.attr, XMI_FOREVER);
    else
        xmi_request_answer(request);
}

const char *xmi_request_attribute_name(XmiRequest *request, const char *name)
{
    if (g_str_has_prefix(name, XMI_ATTRIBUTE_NAMESPACE))
        return name + strlen(XMI_ATTRIBUTE_NAMESPACE);
    xmi_refuse(&request->error, EOPNOTSUPP);
    return NULL;
}
