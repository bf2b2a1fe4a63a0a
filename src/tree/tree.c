#include "tree/tree.h"

#include <errno.h>
#include <fcntl.h>
#include <unistd.h>

#include "format/folder/read.h"
#include "format/stated.h"
#include "io/fd.h"
#include "io/file.h"
#include "tree/eviction.h"
#include "tree/nested.h"
#include "tree/numbering.h"
#include "tree/populate.h"

static XmiTree *new_tree(XmiSource *source, XmiArchive *archive, const char *name,
                         const XmiTreeOptions *options, GError **error)
{
    g_autoptr(XmiTree) tree = g_new0(XmiTree, 1);
    tree->options = *options;
    tree->name = g_path_get_basename(name);
    tree->source = source;
    tree->archive = archive;
    tree->content_folder = -1;
    tree->hidden = g_ptr_array_new();
    tree->nested = xmi_nested_table_new();
    tree->eviction = xmi_eviction_new();
    tree->numbering = xmi_numbering_new();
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
    XmiHints hints = {.time = time,
                      .dcb = options->dcb,
                      .may_be_download = xmi_stated_is_given(&options->dcb) ||
                                         (options->iebupdte && xmi_format_is_stream(source))};
    return new_tree(source, xmi_archive_open_with(source, &hints, error), name, options, error);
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
    g_ptr_array_unref(tree->hidden);
    g_hash_table_unref(tree->nested);
    xmi_eviction_free(tree->eviction);
    xmi_numbering_free(tree->numbering);
    xmi_archive_free(tree->archive);
    xmi_source_free(tree->source);
    g_bytes_unref(tree->info);
    g_mutex_clear(&tree->lock);
    g_free(tree->name);
    g_free(tree);
}

static XmiListing *fill(XmiTree *tree, XmiNode *folder)
{
    XmiNode *root = xmi_tree_evictable_root(tree, folder);
    if (root == folder)
        xmi_eviction_admit(tree, root);
    XmiListing *listing = xmi_populate(tree, folder);
    if (root)
        xmi_numbering_apply(tree, root, folder, listing);
    return listing;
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
        XmiListing *made = fill(tree, folder);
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
