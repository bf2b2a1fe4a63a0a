/* Whole trees in memory, for the fuzzers and the unit tests. A broken promise aborts. */
#pragma once

#include "tree/tree.h"

XmiTree *tree_of(XmiSpan archive, XmiTreeOptions options, GError **error);

/* NULL if there is none. */
XmiNode *node_at(XmiTree *tree, const char *path);

/* Calls `visit` for all below the folder, until that returns false. */
typedef bool (*Visitor)(XmiTree *tree, XmiNode *node, void *context);
bool visit_tree(XmiTree *tree, XmiNode *folder, Visitor visit, void *context);

/* The whole file, or NULL if it cannot be read. */
GBytes *content_of(XmiTree *tree, const XmiNode *file);

/* The content of each file that can be read, by its path. */
GHashTable *readable_files(XmiTree *tree);

/* Uses all that the tree offers, in every view, and checks what must hold for any archive: names
 * are harmless, sizes are exact, text is UTF-8 with a line for each record, and a read in the
 * middle of a file agrees with one from its start. It stops early in an enormous tree. */
void exercise_tree(XmiTree *tree);
