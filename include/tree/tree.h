/* The tree that every mode works on: an archive as folders and files. A folder is filled, and a
 * nested archive parsed, when it is first entered. Any number of threads may read the tree at once;
 * a caller that changes it must keep all others out. */
#pragma once

#include "format/receiver/target.h"
#include "text/index.h"
#include "tree/listing.h"

enum {
    XMI_MAX_NESTING = 16,
    XMI_STAT_BLOCK = 512 /* the unit of st_blocks */
};

#define XMI_CONTROL_NAME ".xmifs"

typedef struct {
    XmiView view;
    XmiTextOptions text;
    XmiDcb dcb; /* of records that state none; zero unless the user has said */
    bool suffixes, nonested, salvage, iebupdte;
    bool is_quiet; /* no warning when a damaged archive is salvaged */
    mode_t umask;
    const char *encoding; /* borrowed; see text/line_reader.h */
    XmiTarget target;     /* for what is written from the tree */
} XmiTreeOptions;

typedef struct XmiEviction XmiEviction;
typedef struct XmiNumbering XmiNumbering;

typedef struct {
    XmiTreeOptions options;
    char *name; /* the archive's file name */
    XmiSource *source;
    XmiArchive *archive;
    XmiNode *root, *control;
    int content_folder; /* where changes keep their content; borrowed */
    GPtrArray *hidden;  /* each NAME.d with a change that an option keeps out of its listing */

    _Atomic uint32_t last_number;
    GMutex lock;        /* for what follows, and for the counts in changes */
    GHashTable *nested; /* the outermost, by the body or entry that holds each */
    GBytes *info;

    XmiEviction *eviction;
    XmiNumbering *numbering;
} XmiTree;

/* `path` is a file, a folder, or "-" for standard input. Errors do not name it. */
XmiTree *xmi_tree_open(const char *path, const XmiTreeOptions *options, GError **error);

/* Takes over the source. `name` and `time` stand in where the archive has none. */
XmiTree *xmi_tree_new(XmiSource *source, const char *name, int64_t time,
                      const XmiTreeOptions *options, GError **error);

void xmi_tree_free(XmiTree *tree);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiTree, xmi_tree_free)

/* Enters a folder. A failure is final, unless it is the system's. */
XmiListing *xmi_tree_list(XmiTree *tree, XmiNode *folder, GError **error);

/* Finds .xmifs too. Fails with ENOENT. */
XmiNode *xmi_tree_lookup(XmiTree *tree, XmiNode *folder, const char *name, GError **error);

/* The root of the archive as it is, in one of the views under .xmifs. */
XmiNode *xmi_tree_view_root(XmiTree *tree, XmiView view);

/* Fills in all but the owner. A text file's size takes one pass over it, the first time.
 * A file that cannot be read has size 1, so that programs do read it and meet the error. */
bool xmi_tree_stat(XmiTree *tree, const XmiNode *node, struct stat *status, GError **error);

/* The same for what costs nothing. */
mode_t xmi_tree_mode(const XmiTree *tree, const XmiNode *node);
XmiTime xmi_tree_time(const XmiTree *tree, const XmiNode *node);

/* Returns the count, which is short only at the end of the file; or -1. */
ssize_t xmi_tree_read(XmiTree *tree, const XmiNode *file, uint64_t offset, void *buffer,
                      size_t size, GError **error);

typedef struct {
    uint64_t blocks, nodes;
} XmiUsage;

/* Counts all but the nested archives, and the folders on disk, that have not been entered or have
 * been evicted. */
XmiUsage xmi_tree_usage(XmiTree *tree);

/* The page that names are in. */
static inline const XmiCodepage *xmi_tree_name_page(const XmiTree *tree)
{
    return xmi_text_default_page(&tree->options.text);
}

/* In a folder on disk, the outermost NAME.d that a node is or lies in; else NULL, as for NULL.
 * See tree/eviction.h. */
static inline XmiNode *xmi_tree_evictable_root(const XmiTree *tree, const XmiNode *node)
{
    const XmiNode *root = NULL;
    for (; !tree->source && node && node->home; node = node->home)
        if (node->role == XMI_ROLE_ARCHIVE && node->home->role == XMI_ROLE_ENTRY)
            root = node;
    return (XmiNode *)root;
}

/* A node that is in no listing yet. */
void xmi_tree_init_node(XmiTree *tree, XmiNode *node, XmiNode *home, XmiRole role);
