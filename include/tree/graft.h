/* A graft is the NAME.d of an archive that the user has put into the tree. Its nodes are like those
 * of any nested archive; their holder is an entry that no folder lists. */
#pragma once

#include "tree/tree.h"

typedef struct {
    XmiNode holder, inside;
    XmiEntry entry;
    XmiBudget budget;
    XmiTree *tree;
} XmiGraft;

/* Takes over the source. `name` stands in for that of a data set which has none. */
XmiGraft *xmi_graft_new(XmiTree *tree, XmiSource *source, const char *name);

/* Its nodes must have no changes left. */
void xmi_graft_free(XmiGraft *graft);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(XmiGraft, xmi_graft_free)
