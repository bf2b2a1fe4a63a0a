/* The names that a folder's nodes get on disk. They are the tree's, unless the disk knows no letter
 * case, where the second of two names becomes NAME~2, or is like FAT, where a character that it
 * refuses becomes %XX. */
#pragma once

#include "tree/tree.h"

/* A table from node to name, of those that differ. `fd` is the folder on disk, in which a hidden
 * file is made for a moment if there are names that it may not hold. */
GHashTable *xmi_disk_names(const XmiTree *tree, const GPtrArray *nodes, int fd);

bool xmi_disk_is_like_fat(int folder);

static inline const char *xmi_disk_name(GHashTable *names, const XmiNode *node)
{
    const char *name = g_hash_table_lookup(names, node);
    return name ? name : xmi_node_name(node);
}
