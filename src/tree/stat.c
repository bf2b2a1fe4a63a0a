/* What stat(), statfs() and read() give for any node. */
#include "io/parallel.h"
#include "tree/content.h"
#include "tree/eviction.h"
#include "tree/info.h"

enum {
    NODES_PER_JOB = 64,
    GOOD_READ_SIZE = 128 * 1024
};

typedef struct {
    XmiTree *tree;
    GPtrArray *nodes, *pins;
    _Atomic uint64_t blocks;
} Count;

ssize_t xmi_tree_read(XmiTree *tree, const XmiNode *file, uint64_t offset, void *buffer,
                      size_t size, GError **error)
{
    if (file->role != XMI_ROLE_INFO)
        return xmi_content_read(tree, file, offset, buffer, size, error);
    XmiSpan json;
    if (!xmi_info(tree, &json, error))
        return -1;
    XmiSpan wanted = xmi_span_slice(json, offset, size);
    xmi_span_copy(wanted, buffer);
    return (ssize_t)wanted.size;
}

static bool size_of(XmiTree *tree, const XmiNode *node, uint64_t *size, GError **error)
{
    mode_t type = xmi_node_type(node);
    *size = type == S_IFLNK ? strlen(xmi_node_target(node)) : type == S_IFREG;
    XmiSpan json;
    if (node->role == XMI_ROLE_INFO && xmi_info(tree, &json, NULL))
        *size = json.size;
    return type != S_IFREG || node->role == XMI_ROLE_INFO || !xmi_content_check(node, NULL) ||
           xmi_content_size(tree, node, size, error);
}

static uint64_t blocks_of(const XmiNode *node, uint64_t size)
{
    return xmi_node_type(node) == S_IFREG ? (size + XMI_STAT_BLOCK - 1) / XMI_STAT_BLOCK : 0;
}

static bool is_costly(const XmiTree *tree, const XmiNode *folder)
{
    return folder != tree->root && (folder->role == XMI_ROLE_ARCHIVE ||
                                    (folder->role == XMI_ROLE_ENTRY && folder->entry->path));
}

static const XmiListing *list_if_cheap(XmiTree *tree, XmiNode *folder)
{
    return is_costly(tree, folder) ? folder->listing : xmi_tree_list(tree, folder, NULL);
}

/* A folder's one link tells find(1) not to guess how many folders it holds. Where folders can be
 * made they are counted, unless that would open an archive or read a folder on disk. */
static nlink_t links_of(XmiTree *tree, const XmiNode *node)
{
    if (node != tree->root && !xmi_node_parent(node))
        return 0;
    bool is_counted = tree->content_folder >= 0 && xmi_node_type(node) == S_IFDIR &&
                      (node->change || xmi_tree_evictable_root(tree, node) != node);
    const XmiListing *listing = is_counted ? list_if_cheap(tree, (XmiNode *)node) : NULL;
    return listing ? 2 + listing->folder_count : 1;
}

bool xmi_tree_stat(XmiTree *tree, const XmiNode *node, struct stat *status, GError **error)
{
    mode_t mode = xmi_tree_mode(tree, node);
    struct timespec time = xmi_time_for_system(xmi_tree_time(tree, node));
    uint64_t size;
    if (!size_of(tree, node, &size, error))
        return false;
    *status = (struct stat){.st_ino = node->number,
                            .st_mode = mode,
                            .st_nlink = links_of(tree, node),
                            .st_size = (off_t)size,
                            .st_blksize = GOOD_READ_SIZE,
                            .st_blocks = (blkcnt_t)blocks_of(node, size),
                            .st_atim = time,
                            .st_mtim = time,
                            .st_ctim = node->change ? xmi_time_for_system(node->change->status_time)
                                                    : time};
    return true;
}

static void gather(Count *count, XmiNode *folder)
{
    if (is_costly(count->tree, folder) && !folder->listing)
        return;
    if (is_costly(count->tree, folder))
        g_ptr_array_add(count->pins, xmi_pin(count->tree, folder));
    const XmiListing *listing = list_if_cheap(count->tree, folder);
    XMI_FOREACH_NODE (node, listing) {
        g_ptr_array_add(count->nodes, node);
        if (xmi_node_type(node) == S_IFDIR)
            gather(count, node);
    }
}

static bool count_blocks(size_t job, void *context, GError **error G_GNUC_UNUSED)
{
    Count *count = context;
    uint64_t blocks = 0, size;
    for (size_t i = job * NODES_PER_JOB; i < MIN((job + 1) * NODES_PER_JOB, count->nodes->len); i++)
        if (size_of(count->tree, count->nodes->pdata[i], &size, NULL))
            blocks += blocks_of(count->nodes->pdata[i], size);
    count->blocks += blocks;
    return true;
}

XmiUsage xmi_tree_usage(XmiTree *tree)
{
    g_autoptr(GPtrArray) nodes = g_ptr_array_new();
    g_autoptr(GPtrArray) pins = g_ptr_array_new_with_free_func((GDestroyNotify)xmi_unpin);
    Count count = {.tree = tree, .nodes = nodes, .pins = pins};
    gather(&count, tree->root);
    xmi_parallel_for((nodes->len + NODES_PER_JOB - 1) / NODES_PER_JOB, count_blocks, &count, NULL);
    return (XmiUsage){count.blocks, nodes->len + 1};
}
