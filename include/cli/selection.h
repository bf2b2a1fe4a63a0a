/* The part of a tree that the PATH operands name: all of it, if there are none. */
#pragma once

#include "cli/options.h"
#include "cli/paths.h"

typedef struct {
    XmiTree *tree;
    GHashTable *named, *above; /* node numbers: the matches, and the folders on the way to them */
    bool has_failed;           /* a PATH matched nothing, which has been reported */
} XmiSelection;

/* False if nothing at all is selected. It must be cleared either way. */
bool xmi_selection_init(XmiSelection *selection, const XmiOptions *options, XmiTree *tree);
void xmi_selection_clear(XmiSelection *selection);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(XmiSelection, xmi_selection_clear)

/* Whether it is a match; and whether it is one or lies in one. */
bool xmi_selection_names(const XmiSelection *selection, const XmiNode *node);
bool xmi_selection_covers(const XmiSelection *selection, const XmiNode *node);

/* The nodes of a folder that are covered, or lead to one that is. */
GPtrArray *xmi_selection_children(const XmiSelection *selection, XmiNode *folder, GError **error);

/* Like xmi_path_visit(), and reports a PATH that matches nothing. */
size_t xmi_selection_visit(const XmiOptions *options, XmiTree *tree, const char *path,
                           XmiNodeFunc visit, void *context);
