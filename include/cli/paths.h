/* Finds what a PATH operand names. */
#pragma once

#include "tree/tree.h"

typedef void (*XmiNodeFunc)(XmiNode *node, void *context);

/* Visits each match, in the tree's order, but none that lies in another. Returns how many.
 *
 * Each part of `path` is a name or a shell pattern. Case counts only in that a name which is spelt
 * exactly hides its other spellings. A pattern of one part, or a name that the root lacks, is
 * looked for at every depth. DSNAME(MEMBER) stands for DSNAME/MEMBER, and its DSNAME is looked for
 * in the same way.
 *
 * *obstacle is set to why the first folder that could not be searched could not. */
size_t xmi_path_visit(XmiTree *tree, const char *path, XmiNodeFunc visit, void *context,
                      GError **obstacle);

/* What a link leads to in the end, or NULL if that is not in the tree. Any other node is itself. */
XmiNode *xmi_path_follow(XmiTree *tree, XmiNode *node);

/* Names that differ only in case have one such form. */
char *xmi_path_fold(const char *name);
