#include "tree/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "format/folder/read.h"
#include "io/fd.h"
#include "io/file.h"
#include "io/parallel.h"
#include "tree/content.h"
#include "tree/nested.h"
#include "tree/populate.h"

enum {
    NODES_PER_JOB = 64,
    GOOD_READ_SIZE = 128 * 1024
};

typedef struct {
    XmiTree *tree;
    GPtrArray *nodes;
    _Atomic uint64_t blocks;
} Count;

void xmi_tree_init_node(XmiTree *tree, XmiNode *node, XmiNode *home, XmiRole role)
{
    node->home = home;
    node->role = (uint8_t)role;
    node->view = home ? home->view : (uint8_t)tree->options.view;
    node->number = ++tree->last_number;
}

static XmiTree *new_tree(XmiSource *source, XmiArchive *archive, const char *name,
                         const XmiTreeOptions *options, GError **error)
{
    g_autoptr(XmiTree) tree = g_new0(XmiTree, 1);
    tree->options = *options;
    tree->name = g_path_get_basename(name);
    tree->source = source;
    tree->archive = archive;
    tree->content_folder = -1;
    tree->nested = g_hash_table_new(NULL, NULL);
    tree->nested_order = g_ptr_array_new();
    g_mutex_init(&tree->lock);
    tree->root = g_new0(XmiNode, 1);
    tree->control = g_new0(XmiNode, 1);
    xmi_tree_init_node(tree, tree->root, NULL, XMI_ROLE_ARCHIVE);
    xmi_tree_init_node(tree, tree->control, tree->root, XMI_ROLE_CONTROL);
    tree->root->name = "";
    tree->control->name = XMI_CONTROL_NAME;
    return archive && xmi_nested_judge(tree, archive, name, error) ? g_steal_pointer(&tree) : NULL;
}

XmiTree *xmi_tree_new(XmiSource *source, const char *name, int64_t time,
                      const XmiTreeOptions *options, GError **error)
{
    return new_tree(source, xmi_archive_open(source, time, error), name, options, error);
}

XmiTree *xmi_tree_open(const char *path, const XmiTreeOptions *options, GError **error)
{
    bool is_stdin = g_str_equal(path, "-");
    struct stat status;
    g_auto(XmiFd) fd = is_stdin ? fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0)
                                : open(path, O_RDONLY | O_NOCTTY | O_CLOEXEC);
    if (fd < 0 || fstat(fd, &status) != 0) {
        xmi_refuse(error, errno);
        return NULL;
    }
    if (S_ISDIR(status.st_mode))
        return new_tree(NULL, xmi_folder_open(g_steal_fd(&fd), error), path, options, error);
    XmiSource *source = xmi_file_adopt(g_steal_fd(&fd), error);
    return source ? xmi_tree_new(source, is_stdin ? "stdin" : path, status.st_mtime, options, error)
                  : NULL;
}

void xmi_tree_free(XmiTree *tree)
{
    if (!tree)
        return;
    xmi_listing_free(tree->control->listing);
    xmi_listing_free(tree->root->listing);
    g_free(tree->control);
    g_free(tree->root);
    xmi_nested_close_all(tree);
    g_hash_table_unref(tree->nested);
    g_ptr_array_unref(tree->nested_order);
    xmi_archive_free(tree->archive);
    xmi_source_free(tree->source);
    g_bytes_unref(tree->info);
    g_mutex_clear(&tree->lock);
    g_free(tree->name);
    g_free(tree);
}

/* Two threads may fill one folder at once. That is rare, and it spares a lock for each node. */
XmiListing *xmi_tree_list(XmiTree *tree, XmiNode *folder, GError **error)
{
    if (xmi_node_type(folder) != S_IFDIR) {
        xmi_refuse(error, ENOTDIR);
        return NULL;
    }
    XmiListing *listing = folder->listing;
    if (!listing) {
        XmiListing *made = xmi_populate(tree, folder);
        if (made->failure && made->failure->domain == XMI_ERRNO) {
            g_propagate_error(error, g_steal_pointer(&made->failure));
            xmi_listing_free(made);
            return NULL;
        }
        if (atomic_compare_exchange_strong(&folder->listing, &listing, made))
            listing = made;
        else
            xmi_listing_free(made);
    }
    if (!listing->failure)
        return listing;
    xmi_fail_copy(error, listing->failure);
    return NULL;
}

XmiNode *xmi_tree_lookup(XmiTree *tree, XmiNode *folder, const char *name, GError **error)
{
    if (folder == tree->root && g_str_equal(name, XMI_CONTROL_NAME))
        return tree->control;
    const XmiListing *listing = xmi_tree_list(tree, folder, error);
    XmiNode *node = listing ? xmi_listing_find(listing, name) : NULL;
    if (listing && !node)
        xmi_refuse(error, ENOENT);
    return node;
}

XmiNode *xmi_tree_view_root(XmiTree *tree, XmiView view)
{
    return xmi_tree_lookup(tree, tree->control, xmi_view_name(view), NULL);
}

const XmiCodepage *xmi_tree_name_page(const XmiTree *tree)
{
    return xmi_text_default_page(&tree->options.text);
}

mode_t xmi_tree_mode(const XmiTree *tree, const XmiNode *node)
{
    mode_t type = xmi_node_type(node);
    if (node->change)
        return node->change->mode;
    if (type == S_IFLNK)
        return type | ACCESSPERMS;
    if (node->role == XMI_ROLE_ENTRY)
        return node->entry->mode & ~tree->options.umask;
    return type | ((type == S_IFDIR ? ACCESSPERMS : DEFFILEMODE) & ~tree->options.umask);
}

/* NAME.d has the time of NAME, so that it can be listed without being opened. */
static struct timespec original_time(const XmiTree *tree, const XmiNode *node)
{
    XmiIspfStats stats;
    switch ((XmiRole)node->role) {
    case XMI_ROLE_LIBRARY:
    case XMI_ROLE_SEQUENTIAL:
        return (struct timespec){.tv_sec = node->data_set->time};
    case XMI_ROLE_ENTRY:
        return node->entry->time;
    case XMI_ROLE_MEMBER:
    case XMI_ROLE_ALIAS:
        if (xmi_ispf_decode(xmi_member_user_data(node->member), &stats))
            return (struct timespec){.tv_sec = xmi_civil_to_unix(stats.modified)};
        break;
    default:
        break;
    }
    return node->home ? original_time(tree, node->home)
                      : (struct timespec){.tv_sec = tree->archive->time};
}

struct timespec xmi_tree_time(const XmiTree *tree, const XmiNode *node)
{
    return node->change ? node->change->time : original_time(tree, node);
}

static bool size_of(XmiTree *tree, const XmiNode *node, uint64_t *size, GError **error)
{
    mode_t type = xmi_node_type(node);
    *size = type == S_IFLNK ? strlen(xmi_node_target(node)) : type == S_IFREG;
    return type != S_IFREG || !xmi_content_check(node, NULL) ||
           xmi_content_size(tree, node, size, error);
}

static uint64_t blocks_of(const XmiNode *node, uint64_t size)
{
    return xmi_node_type(node) == S_IFREG ? (size + XMI_STAT_BLOCK - 1) / XMI_STAT_BLOCK : 0;
}

bool xmi_tree_stat(XmiTree *tree, const XmiNode *node, struct stat *status, GError **error)
{
    mode_t mode = xmi_tree_mode(tree, node);
    struct timespec time = xmi_tree_time(tree, node);
    uint64_t size;
    if (!size_of(tree, node, &size, error))
        return false;
    /* A folder's one link tells find(1) not to guess how many folders it holds. */
    *status = (struct stat){.st_ino = node->number,
                            .st_mode = mode,
                            .st_nlink = node == tree->root || xmi_node_parent(node),
                            .st_size = (off_t)size,
                            .st_blksize = GOOD_READ_SIZE,
                            .st_blocks = (blkcnt_t)blocks_of(node, size),
                            .st_atim = time,
                            .st_mtim = time,
                            .st_ctim = time};
    return true;
}

static void gather(Count *count, XmiNode *folder)
{
    bool is_costly =
        folder != count->tree->root && (folder->role == XMI_ROLE_ARCHIVE ||
                                        (folder->role == XMI_ROLE_ENTRY && folder->entry->path));
    const XmiListing *listing =
        is_costly ? folder->listing : xmi_tree_list(count->tree, folder, NULL);
    for (XmiNode *node = listing ? xmi_listing_after(listing, 0) : NULL; node;
         node = xmi_listing_after(listing, node->cookie)) {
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
    Count count = {.tree = tree, .nodes = nodes};
    gather(&count, tree->root);
    xmi_parallel_for((nodes->len + NODES_PER_JOB - 1) / NODES_PER_JOB, count_blocks, &count, NULL);
    return (XmiUsage){count.blocks, nodes->len + 1};
}
